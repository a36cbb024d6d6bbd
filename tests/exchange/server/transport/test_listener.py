"""Taking a port."""

import pytest

from outcry.protocol.errors import OutcryError
from outcry.server.options import Options
from outcry.server.transport.listener import bind


def test_a_port_is_taken_from_the_moment_that_it_is_bound():
    with bind(Options(port=0)) as first, pytest.raises(OutcryError, match="the port is taken"):
        bind(Options(port=first.getsockname()[1])).close()

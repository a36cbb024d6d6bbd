from functools import partial

import pytest

pytest.register_assert_rewrite("tests.exchange.engine.ledger", "tests.exchange.engine.harness")

from tests.exchange.engine.harness import Pit  # noqa: E402


@pytest.fixture(params=["as_written", "mirrored"])
def market(request):
    """Opens a pit with the given class settings. The test runs once for each side of the market."""
    return partial(Pit, request.param == "mirrored")


@pytest.fixture
def plain_market():
    """For what has no mirror image, such as the tick table."""
    return partial(Pit, False)

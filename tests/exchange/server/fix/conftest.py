from contextlib import closing

import pytest

from tests.wire.quickfix.floor import Floor, Pit


@pytest.fixture(scope="session")
def floors(tmp_path_factory):
    """By version. Each is started when it is first wanted."""
    started = {}

    def floor(version):
        if version not in started:
            started[version] = Floor(tmp_path_factory.mktemp("floor"), version)
        return started[version]

    yield floor
    for each in started.values():
        each.close()


@pytest.fixture(params=["FIX.4.2", "FIX.4.4"])
def pit(floors, request):
    """A fresh class, and QuickFIX sessions to trade it. The test fails if QuickFIX rejects a message."""
    with closing(Pit(floors(request.param))) as pit:
        yield pit


@pytest.fixture
def pit44(floors):
    """For the messages that FIX 4.2 lacks."""
    with closing(Pit(floors("FIX.4.4"))) as pit:
        yield pit

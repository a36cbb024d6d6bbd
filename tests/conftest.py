from contextlib import closing
from pathlib import Path

import pytest

from tests.exchange.cluster.rig import Nats, OneUnit
from tests.wire import OUTCRY, Server, market_text

SERVER_TESTS = Path(__file__).parent / "exchange" / "server"


def pytest_generate_tests(metafunc):
    """The wire is the same whichever back end is behind it."""
    if "back_end" in metafunc.fixturenames and metafunc.definition.path.is_relative_to(SERVER_TESTS):
        is_basic = metafunc.definition.path.name in ("test_trading.py", "test_resume.py")
        metafunc.parametrize(
            "back_end", ["sqlite", pytest.param("nats", marks=() if is_basic else pytest.mark.long)]
        )


@pytest.fixture
def back_end():
    return "sqlite"


@pytest.fixture(scope="session")
def nats(tmp_path_factory):
    """A lone server. Its largest payload is small, so that everyday batches are cut into pieces."""
    with closing(Nats(tmp_path_factory.mktemp("nats"), settings="max_payload: 64KB")) as server:
        yield server.wait()


@pytest.fixture
def nats_url(back_end, request):
    return request.getfixturevalue("nats").new_url() if back_end == "nats" else None


@pytest.fixture
async def serve(tmp_path, nats_url):
    """Start an exchange on a free port. The arguments are those of `market_text`, and `flags`."""
    servers = []

    def start(flags=(), launcher=OUTCRY, **market):
        folder, text = tmp_path / f"server{len(servers)}", market_text(**market)
        if nats_url is None:
            servers.append(Server(folder, text, flags, launcher))
        else:
            servers.append(OneUnit(folder, text, f"{nats_url}-{len(servers)}", flags, launcher))
        return servers[-1].start()

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def exchange(serve):
    return serve()

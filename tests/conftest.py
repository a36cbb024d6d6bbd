import pytest

from tests.wire import OUTCRY, Server, market_text


@pytest.fixture
async def serve(tmp_path):
    """Start `outcry serve` on a free port. The arguments are those of `market_text`, and `flags`."""
    servers = []

    def start(flags=(), launcher=OUTCRY, **market):
        servers.append(Server(tmp_path / f"server{len(servers)}", market_text(**market), flags, launcher))
        return servers[-1].start()

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def exchange(serve):
    return serve()

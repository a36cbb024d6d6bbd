from contextlib import closing

import pytest

from tests.exchange.cluster.relay import Relay
from tests.exchange.cluster.rig import Cluster
from tests.exchange.cluster.traders import two_units


@pytest.fixture
async def cluster(tmp_path, nats):
    """XYZ in unit 1 and ABC in unit 2, on the lone server. Nothing is running yet."""
    with closing(Cluster(tmp_path, nats.new_url(), two_units())) as cluster:
        yield cluster
        print(cluster.logs())  # shown if the test failed


@pytest.fixture
def relay(cluster):
    with closing(Relay(cluster.url)) as relay:
        yield relay

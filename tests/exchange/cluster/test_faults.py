"""Three NATS servers that sync every write, two units and two gateways, all under load.

OUTCRY_FAULT_ROUNDS=N adds a run of N faults drawn at random, from the seed OUTCRY_FAULT_SEED.
"""

import asyncio
import os
import random
from contextlib import closing

import pytest

from tests.exchange.cluster.rig import Cluster, Nats, metric_at
from tests.exchange.cluster.traders import Trader, settle_and_check, two_units
from tests.wire import account_of, eventually, run_outcry, sum_of

ROUNDS = int(os.environ.get("OUTCRY_FAULT_ROUNDS", "0"))


class LoadedCluster:
    """Unit 1 has a standby. The first gateway has a maker who quoted once, and then only listens."""

    def __init__(self, nats, cluster):
        self.nats, self.cluster = nats, cluster

    async def open(self):
        cluster = self.cluster
        self.pair = [cluster.engine(1, "--snapshot-bytes", 100_000, "--gateway-timeout", 3) for _ in range(2)]
        cluster.engine(2)
        first, second = cluster.gateway(up=(1, 2)), cluster.gateway(up=(1, 2))
        self.traders = [
            Trader("B1", 1, [first, second]),
            Trader("MM1", 1, [first, second]),
            Trader("B2", 1, [second, first]),
            Trader("FB", 2, [second, first]),
        ]
        await self.trades_on()

    async def trades_on(self):
        await asyncio.gather(*[trader.trades_on() for trader in self.traders])

    async def roles(self):
        """The leader, and its standby, once that is following."""
        leader = await eventually(lambda: next((each for each in self.pair if each.is_leading()), None))
        (standby,) = [each for each in self.pair if each is not leader]
        batch = metric_at(standby.port, "outcry_standby_batch")
        await eventually(lambda: metric_at(standby.port, "outcry_standby_batch") > batch)
        return leader, standby

    async def kill_the_leader(self):
        leader, standby = await self.roles()
        told = self.traders[0].restarts
        leader.kill()
        await eventually(standby.is_leading)
        await self.trades_on()
        assert self.traders[0].restarts > told
        leader.start()

    async def pause_and_wake_the_leader(self):
        leader, standby = await self.roles()
        deposed = len(leader.logged("deposed"))
        leader.pause()
        await eventually(standby.is_leading)
        await self.trades_on()
        leader.wake()
        await eventually(lambda: len(leader.logged("deposed")) > deposed)

    async def kill_a_gateway(self):
        first, second = self.cluster.gateways
        maker, colleague = await first.login("MM2"), await second.login("MM2")
        entry = {"series": "XYZ300118C00055000", "bid": "1.00", "bid_qty": 5}
        await maker.do({"type": "quote", "id": "q", "class": "XYZ", "quotes": [entry]})
        first.kill()
        await colleague.expect("quotes_pulled", reason="disconnect", sides=1)
        await self.trades_on()
        await asyncio.to_thread(first.start)

    async def kill_a_nats_server(self):
        """The one that leads unit 1's stream, so that there must be an election."""
        stream = self.nats.stream(self.cluster.url, 1)
        assert stream["config"]["num_replicas"] == 3
        node = self.nats.nodes[int(stream["cluster"]["leader"][1:])]
        node.kill()
        await self.trades_on()
        node.start()

    async def pause_and_wake_a_nats_server(self):
        node = self.nats.nodes[int(self.nats.stream(self.cluster.url, 1)["cluster"]["leader"][1:])]
        node.pause()
        await self.trades_on()
        node.wake()

    async def check(self):
        await self.trades_on()
        await settle_and_check(self.cluster.url, self.traders)
        for trader in self.traders:
            fills = [event for event in trader.events if event["type"] == "fill"]
            assert account_of(self.cluster.gateways[1], trader.member) == sum_of(fills)
        audit = run_outcry("audit", self.cluster.url)
        assert audit.returncode == 0, audit.stdout + audit.stderr


@pytest.fixture
async def loaded(tmp_path):
    with (
        closing(Nats(tmp_path, 3, sync="always")) as nats,
        closing(Cluster(tmp_path, nats.new_url(), two_units(fees="maker_taker"))) as cluster,
    ):
        loaded = LoadedCluster(nats.wait(), cluster)
        await loaded.open()
        yield loaded
        print(cluster.logs())  # shown if the test failed


@pytest.mark.long
async def test_no_order_is_lost_or_doubled_through_each_fault_in_turn(loaded):
    await loaded.kill_the_leader()
    await loaded.pause_and_wake_the_leader()
    assert [trader.logins for trader in loaded.traders] == [1, 1, 1, 1]
    await loaded.kill_a_gateway()
    await loaded.kill_a_nats_server()
    await loaded.check()


@pytest.mark.skipif(not ROUNDS, reason="set OUTCRY_FAULT_ROUNDS")
async def test_faults_at_random(loaded):
    faults = [
        loaded.kill_the_leader,
        loaded.pause_and_wake_the_leader,
        loaded.kill_a_gateway,
        loaded.kill_a_nats_server,
        loaded.pause_and_wake_a_nats_server,
    ]
    for fault in random.Random(os.environ.get("OUTCRY_FAULT_SEED", "1")).choices(faults, k=ROUNDS):
        print(fault.__name__)
        await fault()
        await asyncio.to_thread(loaded.nats.wait)
        await loaded.trades_on()
    await loaded.check()

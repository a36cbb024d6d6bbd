"""A cluster beside one process. NATS, the engines, the gateway and the load all share this machine."""

import asyncio
import itertools
import statistics
import time
from contextlib import AsyncExitStack, closing, contextmanager

import uvloop

from benchmarks.rig import KEY, exchange, load, market_text, medians, scratch, series, show, status
from outcry.clients import Client
from outcry.clients.load import orders, quotes
from outcry.protocol.commands import Order, QuoteEntry
from outcry.protocol.errors import Refusal
from tests.exchange.cluster.rig import Cluster, Nats
from tests.wire import wait_for

ROUNDS = 3
LARGE = 50_000  # series
PRICES = dict.fromkeys(series(20), 200)
BATCHED = {"commands": 100_000, "per_frame": 50, "in_flight": 2000}
PLANS = [
    ("1 order to a frame", {"commands": 20_000, "per_frame": 1, "in_flight": 200}),
    ("50 orders to a frame", BATCHED),
    ("round trip", {"commands": 1000, "in_flight": 1}),
]


@contextmanager
def nats_servers(count, sync):
    with scratch() as folder, closing(Nats(folder, count, sync)) as nats:
        yield nats.wait()


@contextmanager
def one_unit(nats, count=20):
    with scratch() as folder, closing(Cluster(folder, nats.new_url(), market_text(count))) as cluster:
        cluster.engine()
        cluster.gateway()
        yield cluster


def figure(server, plan):
    report = load(server, orders(PRICES), "B1", **plan)
    return report.latency_ms.p50 if plan["in_flight"] == 1 else report.per_second


def cost(nats):
    for what, plan in PLANS:

        def alone(plan=plan):
            with exchange() as server:
                return figure(server, plan)

        def clustered(plan=plan):
            with one_unit(nats) as cluster:
                return figure(cluster.gateways[0], plan)

        one, many = medians(ROUNDS, alone, clustered)
        form = "{:.2f} ms" if plan["in_flight"] == 1 else "{:,.0f} a second"
        show(what, f"{form.format(many)}; one process {form.format(one)}", many / one)


async def longest_wait(url, fault):
    """The longest time between two accepted orders, in seconds, when a fault strikes among them."""
    async with Client(url, "B1", KEY) as client:
        times = []
        while len(times) < 400:
            if len(times) == 200:
                fault()
                times.append(time.perf_counter())
            order = Order(id=client.new_id(), series=series(1)[0], side="buy", qty=1, price="0.05", tif="ioc")
            try:
                await client.request(order)
                times.append(time.perf_counter())
            except Refusal as refusal:
                if refusal.reason != "unit_down":
                    raise
                await asyncio.sleep(0.01)
    return max(later - earlier for earlier, later in itertools.pairwise(times))


def outage(nats, strike):
    with one_unit(nats) as cluster:
        standby = cluster.engine()
        wait_for(lambda: standby.logged("standing by"))
        return uvloop.run(longest_wait(cluster.gateways[0].url, strike(cluster)))


def takeovers(nats):
    for what, signal in (("the leader is killed", "kill"), ("the leader is paused", "pause")):
        waits = [outage(nats, lambda each, s=signal: getattr(each.engines[0], s)) for _ in range(ROUNDS)]
        show(what, f"median wait {statistics.median(waits):.2f} s; the longest:", max(waits), at_most=5)

    def stream_leader(cluster):
        return nats.nodes[int(nats.stream(cluster.url, 1)["cluster"]["leader"][1:])].kill

    waits = []
    for _ in range(ROUNDS):
        with nats_servers(3, "always") as nats:
            waits.append(outage(nats, stream_leader))
    show(
        "the stream's leader is killed",
        f"median wait {statistics.median(waits):.2f} s; the longest:",
        max(waits),
    )


def journal_size(nats):
    with one_unit(nats) as cluster:
        figure(cluster.gateways[0], BATCHED)
        size = nats.stream(cluster.url, 1)["state"]["bytes"] / BATCHED["commands"]
    show("the journal", f"{size:.0f} bytes a command, in each replica")


async def quoted_takeover(cluster):
    leader, url = cluster.engines[0], cluster.gateways[0].url
    async with AsyncExitStack() as sessions:
        for number in range(5):
            maker = await sessions.enter_async_context(Client(url, f"MM{number}", KEY))
            entries = [QuoteEntry(each, f"4.{number}0", 50, f"5.{number}0", 50) for each in series(LARGE)]
            for start in range(0, LARGE, 500):
                await maker.quote("XYZ", entries[start : start + 500])
        megabytes = status(leader.process.pid, "VmRSS") / 1e6
        show("a large unit", f"{LARGE:,} series, 5 makers: {megabytes:.0f} MB in the leader")
        wait = await longest_wait(url, leader.kill)
        show("its leader is killed", "the wait, with every quote to pull:", wait, at_most=5)


def large_unit(nats):
    with one_unit(nats, LARGE) as cluster:
        standby = cluster.engine()
        wait_for(lambda: standby.logged("standing by"))
        uvloop.run(quoted_takeover(cluster))
    with one_unit(nats, 1000) as cluster:
        script, count = quotes("XYZ", dict.fromkeys(series(1000), 200)), 5000
        report = load(cluster.gateways[0], script, "MM0", commands=count, per_frame=1, in_flight=40)
        size = nats.stream(cluster.url, 1)["state"]["bytes"] / (50 * count)
        show(
            "50 quotes to a message", f"{50 * report.per_second:,.0f} series a second, {size:.0f} bytes each"
        )


def main():
    for count, sync in ((1, "always"), (3, "2m"), (3, "always")):
        print(f" {count} NATS, sync_interval {sync}", flush=True)
        with nats_servers(count, sync) as nats:
            cost(nats)
            if (count, sync) == (3, "always"):
                journal_size(nats)
                large_unit(nats)
                takeovers(nats)

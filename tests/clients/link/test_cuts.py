"""Seeded cuts of sessions, exchanges and the link. `FAULT_SEEDS=1000` runs it long."""

import os
import random
from collections import Counter
from itertools import permutations

import pytest

from outcry.protocol import events as e
from outcry.protocol.prices import dollars
from tests.clients.link.rig import Rig, S, T


def play(seed):
    rng = random.Random(seed)
    names = rng.choice(["AB", "ABC"])
    rig = Rig(names, **{name: {"linkage_timeout": 1, "trade_and_ship": rng.random() < 0.7} for name in names})
    for exchange in rig:
        exchange.is_late = lambda: rng.random() < 0.5
    for _ in range(250):
        name, draw, series = rng.choice(names), rng.random(), rng.choice([S, T])
        exchange = rig.exchanges[name]
        if draw < 0.02:
            rig.cut(name, rng.choice(names))
        elif draw < 0.03:
            rig.crash(name)
        elif draw < 0.05:
            rig.kill_link()
        elif draw < 0.08:
            rig.save()
        elif draw < 0.25:
            rig.wait(rng.choice([0, 0, 1]))
            mend(rig)
        elif exchange.is_down:
            pass
        elif draw < 0.65:
            exchange.quote(
                dollars(rng.randint(100, 110)), dollars(rng.randint(111, 120)), rng.randint(5, 40), series
            )
        else:
            exchange.order(rng.choice(["buy", "sell"]), rng.randint(1, 20), None, series)
        rig.wait(rng.random() * 0.06)
    mend(rig)
    rig.wait(10)
    return rig


def mend(rig):
    for name, exchange in rig.exchanges.items():
        if exchange.is_down:
            rig.restart(name)
    if rig.driver.is_stopped:
        rig.start_link()
    rig.reconnect()


def outcomes(rig):
    """Checks each remote fill against what the two exchanges stored, and counts how they ended."""
    counts = Counter()
    for here, there in permutations(rig.names, 2):
        origin, remote = rig.exchanges[here], rig.exchanges[there]
        orders = [each.id for each in remote.seen(here, e.Accepted) if each.command == "order"]
        assert len(orders) == len(set(orders))
        filled, delivered = Counter(), 0
        for fill in remote.seen(here, e.Fill):
            filled[fill.id] += fill.qty
        reports = Counter(each.id for each in origin.seen(there, e.Accepted))
        for id in orders:
            alerts = [sum(f"(id {id})" in text for text in each.alerts) for each in (origin, remote)]
            outcome = (reports[f"{id}:{filled[id]}"], *alerts)
            assert outcome in ([(1, 0, 0), (0, 1, 1)] if filled[id] else [(1, 0, 0), (0, 0, 0)]), id
            delivered += filled[id] * outcome[0]
            counts["reported" if outcome[0] else "alerted"] += filled[id] > 0
        assert delivered == sum(each.qty for each in origin.seen("B1", e.Fill) if each.venue == there)
        assert rig.link.state[here][there].shipments == {}
    return counts


@pytest.mark.parametrize("seed", range(int(os.environ.get("FAULT_SEEDS", 10))))
def test_every_remote_fill_is_reported_once_or_alerted_once(seed):
    rig = play(seed)
    outcomes(rig)
    for series in (S, T):  # and in the end, all see one national market
        tops = [each.top(series) for each in rig]
        bid = max((each.bid for each in tops if each.bid), default=None)
        ask = min((each.ask for each in tops if each.ask), default=None)
        assert {(each.national_bid, each.national_ask) for each in tops} == {(bid, ask)}


def test_the_cuts_bring_about_both_outcomes():
    counts = sum((outcomes(play(seed)) for seed in range(4)), Counter())
    assert counts["reported"] > counts["alerted"] > 0

"""A deep level is shared from an index. The plain allocation, which reads everyone, is its twin."""

import random

import pytest

from outcry.engine.book.allocation import Allocation, Policy
from outcry.engine.book.crowd import Crowd
from outcry.engine.book.deep_allocation import DeepAllocation
from outcry.engine.book.level import Level
from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.state.order import Order
from outcry.engine.state.quote import Quote
from outcry.protocol import record
from tests.exchange.engine.flows import CLASS_CHOICES
from tests.exchange.engine.harness import S, build_market


def random_crowd(rng):
    """Orders and quotes at one price, with some responses beside them and some left out."""
    market, engine = build_market(), Engine()
    engine.apply(0, EXCHANGE, 0, record.Adopt(market, market.date))
    xyz, level, responses = engine.state.classes["XYZ"], Level(100, "1.00"), []
    side, makers, largest = xyz.books[S].bids, ["MM1", "MM2", "MM3", "MM4"], rng.choice([2, 10, 1000])
    for number in range(rng.randint(35, 90)):
        qty, is_quote = rng.randint(1, largest), makers and rng.random() < 0.06
        member = makers.pop(rng.randrange(len(makers))) if is_quote else rng.choice(["B1", "B2", "B3", "FB1"])
        owner = xyz.state_of(engine.state.members.find(member))
        if is_quote:
            entry = Quote(owner.quotes, str(number), side, 100, qty)
        else:
            origin = "customer" if rng.random() < 0.1 else "firm"
            entry = Order(owner.orders, str(number), origin, side, 100, qty, "1.00")
        entry.take_priority()
        if is_quote or rng.random() < 0.9:
            entry.is_turner = rng.random() < 0.03
            level.change_size(entry, qty)
        else:
            entry.resting = qty
            responses.append(entry)
    return Crowd(level, responses, level.quotes() if rng.random() < 0.2 else [])


def outcome(allocation):
    allocation.run()
    return [(each.party.id, each.qty, each.rule) for each in allocation.shares.values()]


@pytest.mark.parametrize("algorithm", ["uma", "pro_rata", "price_time"])
def test_it_gives_the_same_shares_in_the_same_order(algorithm):
    rng = random.Random(algorithm)
    for _ in range(60):
        crowd = random_crowd(rng)
        for overlays in CLASS_CHOICES["overlays"]:  # on one index, which each must leave as it found it
            percents = {
                key: rng.choice(CLASS_CHOICES[key]) for key in ("uma_parity_percent", "turner_percent")
            }
            settings = build_market(algorithm=algorithm, dpm="MM1", **percents).classes[0]
            policy = Policy(settings, tuple(overlays))
            qty = rng.randint(1, rng.choice([3, 30, crowd.size() - 1]))
            assert outcome(DeepAllocation(crowd, qty, policy)) == outcome(
                Allocation(crowd.entries(), qty, policy)
            )


def test_its_working_lists_only_those_who_get_something(market):
    xyz = market(algorithm="pro_rata", hal=False)
    for _ in range(40):
        xyz.offer("B2", "1@1.20", origin="firm")
    xyz.offer("B3", "60@1.20", origin="firm", id="large")
    (step,) = xyz.buy("B1", 1).one("allocation").steps
    assert [(each.id, each.size, each.qty) for each in step.shares] == [("large", 60, 1)]
    assert (step.crowd, step.size, step.members) == (41, 100, 2)

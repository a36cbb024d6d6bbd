"""A market file that changes between runs."""

import pytest
from msgspec.structs import replace

from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.record import Adopt
from tests.exchange.engine.harness import (
    DATE,
    S,
    T,
    build_market,
)

ORDER = c.Order(id="a", series=S, side="buy", qty=1, price="1.00")


@pytest.fixture
def engine():
    """B1 has order "a" booked in S, and the operator has since changed the ticks."""
    engine = Engine()
    engine.apply(0, EXCHANGE, 0, Adopt(build_market(hal=False), DATE))
    engine.apply(0, "B1", 1, ORDER)
    engine.apply(0, "OPS", 2, c.SetClass(id="s", class_="XYZ", settings={"ticks": "penny"}))
    engine.take_events()
    return engine


def test_a_changed_market_file_is_applied_over_the_operators_changes(engine):
    engine.apply(0, EXCHANGE, 0, Adopt(build_market(hal=False, algorithm="pro_rata"), DATE))
    (status,) = [each for each in engine.take_events()[1] if isinstance(each, e.ClassStatus)]
    assert (status.settings["algorithm"], status.settings["ticks"]) == ("pro_rata", "penny")


@pytest.mark.parametrize("gone", ["series", "member", "class"])
def test_one_that_would_orphan_an_order_is_refused_by_name_and_changes_nothing(engine, gone):
    market = build_market(algorithm="pro_rata", series=[T] if gone == "series" else [S])
    if gone == "member":
        market = replace(market, members=tuple(each for each in market.members if each.id != "B1"))
    if gone == "class":
        market = replace(market, classes=())
    with pytest.raises(OutcryError, match="B1's order 'a'"):
        engine.apply(0, EXCHANGE, 0, Adopt(market, DATE))
    assert engine.take_events() == ([], [])

"""The engine as a library, and a market file that changes between runs."""

import pytest
from msgspec.structs import replace

from outcry.engine import Exchange
from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.record import Adopt
from tests.exchange.engine.harness import DATE, S, T, build_market

ORDER = c.Order(id="a", series=S, side="buy", qty=1, price="1.00")


def test_the_clock_starts_at_midnight_utc_and_a_deadline_keeps_its_own_time():
    exchange = Exchange(build_market())
    assert exchange.send("B1", ORDER, at=0.25)[0].event.time == 1_797_465_600_250_000
    assert ({each.at for each in exchange.advance(60)}, exchange.now) == ({1.25}, 60)


def test_the_callers_own_mistakes_raise():
    with pytest.raises(OutcryError, match="no date"):
        Exchange(replace(build_market(), date=None))
    exchange = Exchange(build_market())
    exchange.advance(2)
    with pytest.raises(OutcryError, match="cannot go back"):
        exchange.send("B1", ORDER, at=1)
    with pytest.raises(OutcryError, match="no member 'B9'"):
        exchange.send("B9", ORDER)


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (b"{", "malformed"),
        ({"type": "restart"}, "unknown_command"),
        (c.Subscribe(channel="top"), "not_permitted"),
    ],
)
def test_a_bad_command_is_an_event(command, reason):
    ((_, to, event),) = Exchange(build_market()).send("B1", command)
    assert (to, event.reason) == ("B1", reason)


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

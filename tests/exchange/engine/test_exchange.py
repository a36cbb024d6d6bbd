"""The engine as a library."""

import pytest
from msgspec.structs import replace

from outcry.engine import Exchange
from outcry.protocol import commands as c
from outcry.protocol.errors import OutcryError
from tests.exchange.engine.harness import S, build_market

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

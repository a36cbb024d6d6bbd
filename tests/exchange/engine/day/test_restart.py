"""Rule 13.5: a restart."""

import pytest

from outcry.engine.engine import EXCHANGE
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.errors import OutcryError
from outcry.protocol.terms import SECOND
from tests.exchange.engine.harness import entry, terms
from tests.exchange.engine.unit import ExampleUnit


def test_13_5_a_restart_drops_quotes_and_keeps_the_queue(market):
    xyz = market(algorithm="price_time")
    xyz.quote("MM1", "5@1.00")
    xyz.quote("AW1", "5@1.05")
    xyz.bid("B1", "5@1.00", id="grew")
    xyz.bid("B2", "5@1.00")
    xyz.replace("B1", "grew", "6@1.00")
    assert xyz.restart().one("top").national_bid == "1.00"
    assert xyz.sell("B3", 6).bought == {"B2": "5@1.00", "B1": "1@1.00"}


@pytest.mark.parametrize(("sender", "command"), [(EXCHANGE, record.Restart()), ("B1", record.Disconnect())])
def test_13_5_only_the_orders_of_a_cancel_on_disconnect_session_go(sender, command):
    unit = ExampleUnit()
    unit.send("B1", record.Connect())
    for session in (1, 2):
        unit.order("B1", f"s{session}", "buy", "1@1.00", session)
    assert list(unit.send(sender, command).cancelled) == ["s1"]
    unit.order("B1", "later", "buy", "1@1.00", session=1)  # a new session, which has not asked
    assert unit.send(sender, command).cancelled == {}


def test_13_5_a_restart_makes_no_new_trade_with_the_quotes_that_it_drops(quoted_legs):
    xyz = quoted_legs(hal=True)
    xyz.buy("B1", "10@1.15")
    xyz.quote("MM2", ask="10@1.15")
    xyz.quote("MM3", ask="10@1.15")
    xyz.quote("MM4", bid="10@1.15")
    out = xyz.restart()
    assert (out.bought, out.sold) == ({"B1": "10@1.15"}, {"MM2": "5@1.15", "MM3": "5@1.15"})


def respond(unit, member, size, **fields):
    return unit.send(member, c.Respond(id="r", class_="XYZ", auction=1, **terms(size), **fields), session=2)


def test_13_5_an_order_that_goes_with_its_session_does_not_first_meet_size_back_from_a_flash():
    unit = ExampleUnit()
    unit.order("B2", "lender", "sell", "20@1.20", session=2)
    unit.send("OPS", c.SetClass(id="on", class_="XYZ", settings={"hal": True}))
    unit.order("B1", "flashed", "buy", "10@1.15", session=3)
    respond(unit, "B2", "20@1.15", for_order="lender")
    unit.send("OPS", c.SetClass(id="off", class_="XYZ", settings={"hal": False}))
    unit.send("B3", record.Connect())
    unit.order("B3", "goes", "buy", "5@1.20")
    out = unit.send(EXCHANGE, record.Restart())
    assert (out.bought, out.cancelled) == ({"B1": "10@1.15"}, {"goes": (5, "disconnect")})


def test_13_5_a_flashed_order_that_goes_with_its_session_gets_its_print_and_loses_its_booked_part():
    unit = ExampleUnit(hal=True)
    unit.send("B1", record.Connect())
    unit.order("B1", "a", "buy", "30@1.10")
    respond(unit, "MM1", "10@1.10")
    assert unit.order("B2", "newcomer", "buy", "1@1.00", session=3).one("booked", id="a").qty == 20
    out = unit.send(EXCHANGE, record.Restart())
    assert (out.bought, out.cancelled) == ({"B1": "10@1.10"}, {"a": (20, "disconnect")})


def test_after_a_fault_a_flash_is_cancelled_with_its_prints():
    unit = ExampleUnit(hal=True)
    unit.order("B1", "a", "buy", "30@1.10")
    respond(unit, "MM1", "10@1.10")
    out = unit.send(EXCHANGE, record.Restart(abandon=True))
    assert (out.all("fill"), out.cancelled["a"]) == ([], (30, "abandon"))


def test_after_a_fault_what_comes_back_from_a_venue_is_cancelled():
    unit = ExampleUnit()
    unit.send("AW1", c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(**entry(ask="10@1.10"))]))
    unit.order("B1", "a", "buy", "10@1.10", booth=True)
    unit.send("B1", c.Release(id="a", class_="XYZ"))
    unit.send(EXCHANGE, record.Restart(abandon=True))
    unit.time = 3 * SECOND
    assert unit.send(EXCHANGE, record.Wake()).cancelled == {"a": (10, "abandon")}


def test_an_unknown_revision_of_the_rules_is_not_taken_up():
    with pytest.raises(OutcryError, match="999"):
        ExampleUnit().send(EXCHANGE, record.Rules(999))

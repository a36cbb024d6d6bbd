"""Rules 13.1, 13.3 and 13.4: the phases, a halt and the close."""

import datetime as dt

import pytest
from msgspec.structs import replace

from outcry.engine.engine import EXCHANGE
from outcry.protocol import commands as c
from outcry.protocol.settings import Hours
from tests.exchange.engine.harness import S, build_market, legs
from tests.exchange.engine.unit import ExampleUnit

EXPIRING = "XYZ261217C00050000"


@pytest.fixture
def xyz(market):
    return market(start="pre_open", algorithm="pro_rata", overlays=[], aim_min_quoters=0)


def test_13_1_before_the_opening_everything_rests_and_nothing_trades(xyz):
    xyz.quote("MM1", "10@1.00", "10@1.20")
    assert xyz.bid("B1", "5@1.20").one("expected_open", qty=5).price == "1.20"
    xyz.bid("B2", 5)
    for tif in ("ioc", "fok"):
        assert xyz.buy("B1", "1@1.20", tif=tif, id=tif).cancelled == {tif: (1, "not_open")}
    assert xyz.cross("aim", "50@1.20").refusal == "not_open"
    xyz.finish()
    assert xyz.log.sales == []


def test_13_1_a_closed_class_takes_only_cancels(xyz):
    xyz.bid("B1", "5@1.00", tif="gtc", id="a")
    xyz.phase("closed")
    assert xyz.buy("B1", "1@1.00").refusal == xyz.quote("MM1", "1@1.00").refusal == "closed"
    assert xyz.replace("B1", "a", "5@1.05").refusal == "closed"
    assert xyz.cancel("B1", "a").cancelled == {"a": (5, "requested")}


@pytest.fixture(params=["halt", "close", "restart"])
def interruption(xyz, request):
    """The cause, and a call that brings it about."""
    xyz.phase("open")
    phases = {"halt": "halted", "close": "closed"}
    return (
        request.param,
        lambda: xyz.phase(phases[request.param]) if request.param in phases else xyz.restart(),
    )


def test_13_1_an_ioc_order_that_is_too_early_cancels_nothing_else(xyz):
    xyz.offer("MM1", "5@1.10")
    assert xyz.buy("MM1", "5@1.10", tif="ioc", id="a").cancelled == {"a": (5, "not_open")}


def test_13_1_a_closed_class_cannot_be_halted(xyz):
    xyz.phase("closed")
    assert xyz.phase("halted").refusal == "bad_phase"


def test_13_1_opening_an_open_class_disturbs_nothing(market):
    xyz = market()
    xyz.buy("B1", "5@1.10")
    assert xyz.phase("open").ended == {}


def test_13_3_a_flash_allocates_its_prints_and_cancels_its_rest(xyz, interruption):
    cause, interrupt = interruption
    xyz.buy("B1", "30@1.10", id="a", tif="gtc")
    xyz.respond("MM1", "10@1.10")
    out = interrupt()
    assert (out.bought, out.cancelled) == ({"B1": "10@1.10"}, {"a": (20, cause)})


def test_13_3_aim_concludes_except_at_a_restart(xyz, interruption):
    cause, interrupt = interruption
    xyz.cross("aim", "50@1.10")
    xyz.respond("MM1", "10@1.08")
    out = interrupt()
    assert (out.ended, out.sales) == ({1: cause}, [] if cause == "restart" else ["10@1.08", "40@1.10"])


def test_13_3_sam_and_size_quote_are_cancelled(xyz, interruption):
    cause, interrupt = interruption
    xyz.cross("sam", "500@1.10")
    xyz.send(
        "FB1",
        "size_quote",
        series=S,
        side="buy",
        qty=250,
        contras=[{"id": "x", "qty": 250, "origin": "firm"}],
    )
    out = interrupt()
    assert (out.ended, out.sales) == ({1: cause, 2: cause}, [])


def test_13_3_a_linkage_order_waits_for_its_report(xyz, interruption):
    cause, interrupt = interruption
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "10@1.10", id="a")
    xyz.wait(1)
    interrupt()
    out = xyz.report("AW1", 1, "4@1.10")
    assert out.bought == {"B1": "4@1.10"}
    assert (out.cancelled, xyz.top()) == (
        ({"a": (6, "close")}, "- -") if cause == "close" else ({}, "6@1.10 -")
    )


def test_13_3_a_halt_shows_what_a_lock_would_open_at(market):
    xyz = market()
    xyz.quote("MM1", ask="10@1.20")
    xyz.quote("MM2", bid="4@1.20")
    assert xyz.phase("halted").one("expected_open", price="1.20").qty == 4


def test_13_4_the_close_keeps_only_gtc_orders_in_series_that_live_on(market):
    xyz = market(series=[S, EXPIRING], algorithm="price_time")
    xyz.quote("MM1", "5@1.00")
    for member in ("B2", "B1"):
        xyz.bid(member, "5@1.00", tif="gtc", id="kept")
    xyz.bid("B1", "5@1.00", id="day")
    xyz.bid("B1", "5@1.00", tif="gtc", id="leg", legs=legs((1, S), (1, EXPIRING)))
    out = xyz.phase("closed")
    assert out.cancelled == {"day": (5, "close"), "leg": (5, "expired")}
    assert (out.one("delisted").series, xyz.top()) == ([EXPIRING], "10@1.00 -")
    xyz.phase("open")
    assert xyz.sell("B1", 1, id="kept").refusal == "duplicate_id"
    assert xyz.sell("B1", 5, id="day").bought == {"B2": "5@1.00"}


def test_13_4_a_new_day_is_the_next_weekday_unless_a_later_date_is_given(xyz):
    dates = []
    for date in (None, None, "2027-01-04"):
        xyz.phase("closed")
        assert xyz.phase("pre_open", date="2026-12-16").refusal == "bad_date"
        dates.append(xyz.phase("pre_open", date=date).one("class_status").date)
    assert dates == [dt.date(2026, 12, 18), dt.date(2026, 12, 21), dt.date(2027, 1, 4)]


def test_13_4_giving_the_date_that_has_closed_reopens_it_with_its_ids_still_taken(market):
    xyz = market(hal=False)
    xyz.buy("B1", "1@1.00", id="a")
    xyz.phase("closed")
    assert str(xyz.phase("open", date="2026-12-17").one("class_status").date) == "2026-12-17"
    assert xyz.buy("B1", "1@1.00", id="a").refusal == "duplicate_id"


def test_13_4_a_series_that_expires_between_two_trading_days_is_delisted():
    friday = "XYZ261218C00050000"
    unit = ExampleUnit(series=[friday, S])
    unit.order("B1", "a", "buy", "5@1.00", series=friday, tif="gtc")
    unit.order("B2", "b", "sell", "2@1.00", series=friday)
    unit.phase("closed")
    out = unit.send("OPS", c.SetPhase(id="p", class_="XYZ", phase="open", date=dt.date(2026, 12, 21)))
    assert (out.one("delisted").series, out.cancelled) == ([friday], {"a": (3, "expired")})
    assert unit.order("B1", "c", "buy", "1@1.00", series=friday).refusal == "unknown_series"
    assert unit.ask("positions", member="B1", limit=9)[0] == []


def test_13_4_with_hours_only_the_schedule_starts_a_new_day():
    hours = Hours(timezone="UTC", open=dt.time(9), close=dt.time(15))
    unit, days = ExampleUnit(replace(build_market(), hours=hours)), []
    assert unit.order("B1", "a", "buy", "1@1.00").refusal == "closed"
    for sender in (EXCHANGE, "OPS", EXCHANGE):
        days.append(unit.phase("open", sender).one("class_status").date.day)
        unit.phase("closed", EXCHANGE)
    assert days == [17, 17, 18]


def test_13_4_a_new_day_frees_request_ids(xyz):
    xyz.bid("B1", "5@1.00", tif="gtc", id="a")
    xyz.replace("B1", "a", "4@1.00", request_id="r")
    xyz.phase("closed")
    xyz.phase("pre_open")
    assert xyz.cancel("B1", "a", request_id="r").cancelled == {"a": (4, "requested")}

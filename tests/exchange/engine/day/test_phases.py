"""Rules 13.1, 13.3 and 13.4: the phases, a halt and the close."""

import datetime as dt

import pytest

from tests.exchange.engine.harness import (
    S,
    legs,
)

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

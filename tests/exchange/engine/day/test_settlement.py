"""Rules 16.5 and 16.6. The market's date is 17 December 2026."""

import datetime as dt

import pytest
from msgspec.structs import replace

from outcry.engine.engine import EXCHANGE
from outcry.protocol import record
from outcry.protocol.settings import read_class
from tests.exchange.engine.harness import S, build_market
from tests.exchange.engine.unit import ExampleUnit

CALL, PUT, NEXT_WEEK = "XYZ261217C00050000", "XYZ261217P00050000", "XYZ261224C00050000"


def trade(xyz, series, size="3@1.00", buyer="B1", seller="B2"):
    xyz.sell(seller, size, series=series)
    assert xyz.buy(buyer, size, series=series).sales


def settled(outcome):
    return {(each.to, each.series): (each.outcome, each.shares, each.cash) for each in outcome.all("expired")}


@pytest.fixture
def holding(plain_market):
    """B1 has bought three of each series from B2, at 1.00."""

    def build(*series, **settings):
        xyz = plain_market(series=[*series, S], hal=False, **settings)
        for each in series:
            trade(xyz, each)
        return xyz

    return build


def test_an_option_a_cent_in_the_money_becomes_shares_and_the_rest_lapse(holding):
    xyz = holding(CALL, PUT, stock=True)
    assert settled(xyz.phase("closed", close="50.01")) == {
        ("B1", CALL): ("exercised", 300, "-15000.00"),
        ("B2", CALL): ("assigned", -300, "15000.00"),
        ("B1", PUT): ("lapsed", 0, "0.00"),
        ("B2", PUT): ("lapsed", 0, "0.00"),
    }
    assert (xyz.positions("B1"), xyz.account("B1").pnl) == ({"XYZ": 300}, "-597.00")


def test_a_put_delivers_shares_against_the_stocks_last_sale(holding):
    xyz = holding(PUT, stock=True, close="55.00")
    trade(xyz, "XYZ", "100@48.00", "B3", "B4")
    assert settled(xyz.phase("closed"))["B1", PUT] == ("exercised", -300, "15000.00")


def test_shares_that_have_never_traded_are_marked_at_the_price_of_their_exercise(holding):
    xyz = holding(CALL, stock=True, close="52.00")
    xyz.phase("closed")
    assert xyz.account("B1").pnl == "300.00"


@pytest.mark.parametrize("settings", [{}, {"stock": True, "index": True}])
def test_an_index_or_a_class_with_no_stock_settles_in_cash(holding, settings):
    xyz = holding(CALL, PUT, close="47.50", **settings)
    assert settled(xyz.phase("closed"))["B2", PUT] == ("assigned", 0, "-750.00")
    assert xyz.positions("B1") == {}


@pytest.mark.parametrize("close", [None, "50.00"])
def test_all_lapse_at_the_strike_or_with_no_price(holding, close):
    outcome = holding(CALL, PUT).phase("closed", close=close)
    assert [(each.outcome, each.price) for each in outcome.all("expired")] == [("lapsed", close)] * 4


def test_a_fraction_of_a_cent_is_rounded_for_each_contract(holding):
    series, short = "XYZ1261217C00049995", "XYZ1261217C00050005"  # 0.015 and 0.005 in the money
    xyz = holding(series, short, multipliers={"XYZ1": 15})
    trade(xyz, series, "1@1.00", "B1", "B3")
    found = settled(xyz.phase("closed", close="50.01"))
    assert [found[member, series][2] for member in ("B1", "B2", "B3")] == ["0.92", "-0.69", "-0.23"]
    assert found["B1", short][0] == "lapsed"


def test_an_expiry_that_is_skipped_settles_as_the_next_day_starts(holding):
    xyz = holding(NEXT_WEEK)
    assert settled(xyz.phase("closed", close="51.00")) == {}
    assert settled(xyz.phase("open", date="2026-12-28"))["B1", NEXT_WEEK] == ("exercised", 0, "300.00")


def test_a_linkage_order_in_an_expiring_series_times_out_at_the_close(plain_market):
    xyz = plain_market(series=[CALL, S])
    for series in (CALL, S):
        xyz.quote("AW1", ask="10@1.15", series=series)
        xyz.buy("B1", "10@1.15", series=series, id=series, tif="gtc")
    xyz.wait(1)
    assert xyz.phase("closed").cancelled == {CALL: (10, "expired")}
    assert xyz.report("AW1", 1, "10@1.15").refusal == "unknown_linkage"
    assert xyz.report("AW1", 2, "10@1.15").bought == {"B1": "10@1.15"}
    assert xyz.positions("B1") == {S: 10}


def test_a_lock_in_an_expired_series_leaves_no_deadline(plain_market):
    xyz = plain_market(series=[CALL, S])
    xyz.quote("MM1", "1@1.00", series=CALL)
    xyz.quote("MM2", ask="1@1.00", series=CALL)
    xyz.phase("closed")
    xyz.finish()
    assert xyz.exchange.now == 0


def market_with(*series, **settings):
    return build_market(series=series, hal=False, stock=True, close="51.00", **settings)


@pytest.fixture
def unit():
    unit = ExampleUnit(market_with(CALL, S))
    for series, size in ((CALL, "3@1.00"), (S, "2@4.00")):
        unit.order("B2", series, "sell", size, series=series)
        unit.order("B1", series, "buy", size, series=series)
    return unit


def test_a_market_file_that_moves_on_expires_what_is_due_and_closes_out_the_rest(unit):
    found = settled(unit.adopt(replace(market_with(NEXT_WEEK), date=dt.date(2026, 12, 18))))
    assert (found["B1", CALL], found["B1", S]) == (
        ("exercised", 300, "-15000.00"),
        ("closed_out", 0, "800.00"),
    )


def test_removing_a_class_closes_out_its_shares_too(unit):
    unit.phase("closed")
    market = market_with(CALL, S)
    members = tuple(replace(each, appointments=()) for each in market.members)
    other = read_class({"symbol": "ABC", "close": "9.00"})
    found = settled(unit.adopt(replace(market, classes=(other,), members=members)))
    assert found["B2", "XYZ"] == ("closed_out", 0, "-15300.00")
    assert unit.ask("account", member="B1")[0] == [
        {"cash": "0.00", "fees": "0.00", "pnl": "0.00", "positions": []}
    ]


def test_before_revision_3_a_position_just_goes(unit):
    unit.send(EXCHANGE, record.Rules(2))
    assert settled(unit.phase("closed")) == {}
    unit.send(EXCHANGE, record.Rules(3))
    (account,) = unit.ask("account", member="B1")[0]
    assert [(each["series"], each["mark"]) for each in account["positions"]] == [(S, "4.00")]

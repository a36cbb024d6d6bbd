"""Section 15: the stock. Prices are near 1.25, so that the mirror serves for them too."""

import msgspec
import pytest

from outcry.engine.snapshot import assembly
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from tests.exchange.engine.harness import EVERY_CLASS, build_market, entry
from tests.exchange.engine.unit import ExampleUnit

STOCK = {"series": "XYZ"}


@pytest.fixture
def xyz(market):
    return market(stock=True, overlays=["turner", "customer"])


def test_it_trades_in_cents_by_price_and_time_with_no_overlay_or_flash(xyz):
    xyz.sell("MM1", "300@1.22", **STOCK)
    xyz.sell("MM2", "300@1.21", **STOCK)
    xyz.sell("B2", "300@1.22", **STOCK)
    outcome = xyz.buy("B1", "700", **STOCK)
    assert outcome.sold == {"MM2": "300@1.21", "MM1": "300@1.22", "B2": "100@1.22"}
    assert xyz.log.notified == set()


def test_a_firm_may_trade_with_its_own_customer_at_once(xyz):
    xyz.buy("B1", "100@1.21", **STOCK)
    assert xyz.sell("B1", "100@1.21", origin="firm", **STOCK).sales == ["100@1.21"]


def test_it_has_no_auctions_of_its_own(xyz):
    contras = [{"id": "x", "qty": 300, "origin": "firm"}]
    refused = [
        xyz.cross("aim", "100@1.21", **STOCK),
        xyz.cross("sam", "500@1.21", **STOCK),
        xyz.send("FB1", "size_quote", side="buy", qty=300, contras=contras, **STOCK),
    ]
    assert [each.refusal for each in refused] == ["not_eligible"] * 3


def test_a_class_without_a_stock_says_how_to_get_one(market):
    rejected = market().buy("B1", "100@1.21", **STOCK).one("rejected")
    assert rejected.reason == "bad_series"
    assert "stock = true" in rejected.text


def test_a_venues_quote_and_orders_are_firm_size_in_the_book(xyz):
    xyz.quote("AW1", "200@1.20", "200@1.21", **STOCK)
    xyz.sell("AW1", "500@1.24", id="deep", **STOCK)
    xyz.replace("AW1", "deep", "500@1.23")
    outcome = xyz.buy("B1", "300", **STOCK)
    assert (outcome.sold, outcome.routed) == ({"AW1": "200@1.21 100@1.23"}, [])
    assert xyz.cancel("AW1", "deep").cancelled == {"deep": (400, "requested")}


def test_a_venue_may_send_orders_only_in_a_stock(xyz, market):
    without = market()
    refused = [
        xyz.buy("AW1", "1@1.00"),
        without.buy("AW1", "1@1.00", **STOCK),
        without.cancel("AW1", "a"),
        without.replace("AW1", "a", "1@1.00"),
    ]
    assert [each.refusal for each in refused] == ["not_permitted"] * 4


def test_quotes_that_meet_trade_at_once_at_the_older_price(xyz):
    xyz.quote("AW1", "200@1.20", "200@1.21", **STOCK)
    assert xyz.quote("MM1", "300@1.22", "300@1.25", **STOCK).bought == {"MM1": "200@1.21"}
    assert xyz.top("XYZ") == "100@1.22 300@1.25"


def test_it_opens_at_one_price_and_follows_the_close(market):
    xyz = market(stock=True, start="pre_open")
    xyz.quote("AW1", ask="300@1.21", **STOCK)
    xyz.sell("B2", "300@1.21", tif="gtc", **STOCK)
    xyz.buy("B3", "50@1.10", id="day", **STOCK)
    assert xyz.buy("B1", "400@1.23", **STOCK).one("expected_open").price == "1.22"
    assert xyz.phase("open").sold == {"AW1": "300@1.22", "B2": "100@1.22"}
    assert xyz.phase("closed").cancelled == {"day": (50, "close")}
    assert xyz.top("XYZ") == "- 200@1.21"


def test_quotes_that_the_band_leaves_crossed_at_an_opening_trade(market):
    xyz = market(stock=True, start="pre_open", price_band="0.02")
    xyz.quote("AW1", ask="100@1.10", **STOCK)
    xyz.quote("AW2", ask="100@1.20", **STOCK)
    xyz.quote("MM1", "100@1.30", **STOCK)
    xyz.buy("B1", "100", **STOCK)
    assert xyz.phase("open").bought == {"B1": "100@1.10", "MM1": "100@1.20"}


def test_the_limits_count_round_lots_and_a_shares_own_price(plain_market):
    xyz = plain_market(stock=True, max_order_qty=5, max_order_value=1000, max_quote_width="0.05")
    assert xyz.buy("B1", "500@2.00", **STOCK).refusal is None
    assert xyz.buy("B1", "501@1.00", **STOCK).refusal == "too_large"
    assert xyz.buy("B1", "500@2.01", **STOCK).refusal == "too_valuable"
    assert xyz.quote("MM1", "100@1.00", "100@3.01", **STOCK).all("quote_adjusted") == []


def test_the_risk_monitor_ignores_shares_but_pulls_the_stock_quote(market):
    xyz = market(stock=True, members={"MM1": {"risk_contracts": 10}})
    xyz.send("MM1", "quote", quotes=[entry(ask="10@1.20"), entry(ask="500@1.21", **STOCK)])
    assert xyz.buy("B1", "400", **STOCK).all("quotes_pulled") == []
    assert xyz.buy("B1", "10").one("quotes_pulled").reason == "risk"
    assert xyz.top("XYZ") == "- -"


def test_a_kill_or_a_disconnect_reaches_it(xyz):
    xyz.quote("AW1", "200@1.20", **STOCK)
    xyz.sell("B1", "100@1.30", **STOCK)
    xyz.disconnect("AW1")
    xyz.send("B1", "kill", **EVERY_CLASS)
    assert xyz.top("XYZ") == "- -"


def test_it_is_turned_off_only_when_nobody_has_an_order_or_a_position(market):
    xyz = market()
    xyz.set_class(stock=True)
    xyz.quote("AW1", "200@1.20", "200@1.21", **STOCK)
    xyz.buy("B1", "100@1.10", id="a", **STOCK)
    assert xyz.set_class(stock=False).refusal == "would_orphan"
    xyz.replace("B1", "a", "100@1.21")
    assert "B1's position of" in xyz.set_class(stock=False).one("rejected").text
    xyz.sell("B1", "100", **STOCK)
    assert xyz.set_class(stock=False).one("quotes_pulled").to == "AW1"
    assert xyz.buy("B1", "100", **STOCK).refusal == "bad_series"


@pytest.fixture
def traded():
    unit = ExampleUnit(stock=True)
    unit.order("B2", "a", "sell", "300@50.01", **STOCK)
    unit.order("B1", "b", "buy", "100", **STOCK)
    return unit


def test_only_those_who_name_it_meet_it(traded):
    wide = [traded.ask("snapshot", class_="XYZ", channel=each) for each in ("top", "depth", "last_sale")]
    wide += [
        traded.ask(view, class_="XYZ", member="B1", limit=9) for view in ("series", "sales", "positions")
    ]
    assert "XYZ" not in [item["series"] for items, _ in wide for item in items]
    assert "XYZ" not in traded.ask("snapshot", class_="XYZ", channel="classes")[0][1]["series"]

    def named(channel):
        return traded.ask("snapshot", channel=channel, **STOCK)[0][-1]

    assert named("classes")["series"] == ["XYZ"]
    assert (named("top")["ask_qty"], named("depth")["qty"], named("last_sale")["qty"]) == (200, 200, 100)
    assert traded.ask("sales", class_="XYZ", limit=9, **STOCK)[0] == [named("last_sale")]


def test_its_depth_is_watched_apart_from_the_classs(traded):
    traded.ask("snapshot", channel="depth", **STOCK)
    traded.order("B1", "c", "buy", "5@1.00")
    traded.order("B1", "d", "buy", "50", **STOCK)
    assert [(each.series, each.qty) for each in traded.market_data().all("depth")] == [("XYZ", 150)]


def test_it_outlasts_a_snapshot_and_a_market_file_cannot_drop_it(traded):
    traded.engine = assembly.load(
        msgspec.msgpack.decode(msgspec.msgpack.encode(assembly.save(traded.engine)))
    )
    assert traded.order("B1", "c", "buy", "50", **STOCK).sold == {"B2": "50@50.01"}
    traded.send("B2", c.Cancel(id="a", class_="XYZ"))
    with pytest.raises(Refusal, match="turning off the stock of XYZ would orphan"):
        traded.adopt(build_market(hal=False))

"""The world's traders and the bundled maker, in a class with a stock."""

import statistics

import pytest
from pytest import approx

from outcry.clients.away import Venue
from outcry.clients.bots import Bot, Broker, Maker
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import SECOND, sign
from outcry.simulation.participants import Guest
from tests.clients.stocks import CALL, SERIES, StockMarket, listener


def watch_stock(bot):
    bot.subscribe("top", series="XYZ")


@pytest.mark.parametrize("scenario", ["normal", "news"])
def test_the_stock_is_quoted_a_cent_wide_around_the_truth_and_never_trades_with_itself(scenario):
    watcher = listener(watch_stock)
    market = StockMarket(guests={"GUEST": watcher}, scenario=scenario).wait(60)
    tops = {top.time: top for top in watcher.one.heard if isinstance(top, e.Top) and top.bid}.values()
    assert len(tops) > 10
    for top in tops:
        assert cents(top.ask) - cents(top.bid) == 1
        assert cents(top.bid) <= market.truth("XYZ", top.time) <= cents(top.ask)
    assert market.seen(e.Fill | e.Rejected | e.Cancelled) == []


def test_size_in_the_stock_has_a_cost_and_the_book_refills():
    market, costs = StockMarket(guests={"GUEST": Bot}).wait(1), []
    for qty in (100, 20_000, 80_000, 100):
        truth = market.truth("XYZ")
        market.do("GUEST", c.Order(id=str(len(costs)), series="XYZ", side="buy", qty=qty))
        fills = [fill for fill in market.seen(e.Fill, "GUEST") if fill.id == str(len(costs))]
        assert sum(fill.qty for fill in fills) == qty
        costs.append(sum(fill.qty * cents(fill.price) for fill in fills) / qty - truth)
        market.wait(1)
    assert 0 <= max(costs[0], costs[3]) <= 1 < costs[1] < costs[2]


@pytest.mark.parametrize(("hedge", "shares"), [(True, 100 * 50 * 0.53), (False, 0)])
def test_a_maker_that_sells_calls_buys_their_delta_in_the_stock(hedge, shares):
    maker = Guest(Maker, {"size": 100, "hedge": hedge})
    market = StockMarket(guests={"GUEST": Bot, "GUEST_MM": maker}).wait(1)
    market.do("GUEST", c.Order(id="a", series=CALL, side="buy", qty=60)).wait(1)
    bought = [sign(fill.side) * fill.qty for fill in market.seen(e.Fill, "GUEST_MM") if fill.series == "XYZ"]
    assert sum(bought) == approx(shares * 60 / 50, rel=0.05)


@pytest.mark.parametrize(("under_value", "taken"), [(5, 10), (0, 0), (-5, 0)])
def test_a_fast_trader_takes_an_offer_only_if_it_is_cheap(under_value, taken):
    market = StockMarket("FAST", guests={"GUEST_MM": Bot}).wait(1)
    entry = c.QuoteEntry(CALL, ask=dollars(round(market.truth(CALL)) - under_value), ask_qty=10)
    market.do("GUEST_MM", c.Quote(id="q", class_="XYZ", quotes=[entry])).wait(0.01)
    assert sum(fill.qty for fill in market.seen(e.Fill, "FAST")) == taken


def test_informed_traders_pay_the_spread_and_are_ahead_a_minute_later():
    markets = [StockMarket("MM1", "INF", seed=seed).wait(120) for seed in range(6)]
    fills = [(market, fill) for market in markets for fill in market.seen(e.Fill, "INF")]

    def gain(later):
        return statistics.fmean(
            sign(fill.side) * (market.truth(fill.series, fill.time + later) - cents(fill.price))
            for market, fill in fills
        )

    assert len(fills) > 20
    assert gain(0) < 0 < gain(60 * SECOND)


def test_a_maker_learns_where_volatility_has_gone_from_the_sales_alone():
    watcher = listener(lambda bot: bot.model("XYZ"))
    market = StockMarket("MM1", "B1", "INF", seconds=400, guests={"GUEST": watcher}).wait(400)
    truth = market.run.world.paths["XYZ"].at(market.exchange.now).level
    assert abs(truth) > 0.025
    assert watcher.one.model("XYZ").outlook(0).level == approx(truth, abs=0.012)


def test_a_crash_halts_the_class_and_reopens_it_with_an_auction():
    market = StockMarket("MM1", "B1", "AW1", "FAST", seconds=80, scenario="crash").wait(80)
    statuses = market.seen(e.ClassStatus)
    assert [each.phase for each in statuses] == ["open", "halted", "open"]
    sales = market.seen(e.LastSale)
    assert [each for each in sales if statuses[1].time < each.time < statuses[2].time] == []
    assert {each.time for each in sales if each.via == "opening"} == {statuses[2].time}
    assert sales[-1].time > statuses[2].time


def test_the_bundled_traders_use_every_kind_of_order_and_makers_answer_a_coa_with_stock():
    broker = Guest(Broker, {"rate": 4, "institutions": 120})
    market = StockMarket("MM1", "FAST", guests={"GUEST": broker}, settings={"coa": True}, scenario="news")
    accepted = market.wait(60).seen(e.Accepted)
    for field in ("stop", "display", "post_only", "min_qty", "sweep"):
        assert any(getattr(each, field) for each in accepted), field
    assert "professional" in {each.origin for each in accepted}
    assert market.seen(e.Elected)
    makers_fills = market.seen(e.Fill, "MM1")
    assert any(fill.via == "coa" and fill.series == "XYZ" and fill.order_id for fill in makers_fills)
    assert [each for each in market.seen(e.Rejected) if each.command == "order"] == []


@pytest.mark.parametrize("stock", [True, False])
def test_a_class_with_no_close_and_no_series_is_taken_up_once_it_has_some(stock):
    settings = {"close": None, "series": [], "stock": stock}
    market = StockMarket("MM1", "B1", "AW1", "INF", "FAST", settings=settings).wait(3)
    assert market.seen(e.Accepted) == []
    for series in SERIES:
        market.do("(operator)", c.ListSeries(id=series, class_="XYZ", series=series))
    market.wait(5)
    assert market.seen(e.Fill, "MM1")
    assert market.truth("XYZ") == (approx(5000, rel=0.01) if stock else None)  # the middle strike


def test_customers_call_for_a_series_however_remote():
    market = StockMarket("B1", settings={"close": "0.50", "series": ["XYZ291219C90000000"]}).wait(5)
    assert market.seen(e.Accepted, "B1")


@pytest.mark.parametrize(("member", "base"), [("MM1", Maker), ("B1", Broker), ("AW1", Venue)])
def test_a_bundled_bot_leaves_everyday_names_to_its_subclasses(member, base):
    names = ["can_trade", "cross", "hedge", "on_class", "on_stock", "outlook", "reprice", "risk"]
    kind = type("Own", (base,), dict.fromkeys(names, "its own"))
    assert StockMarket("MM1", "B1", "AW1", guests={member: kind}).wait(5).seen(e.Accepted, member)

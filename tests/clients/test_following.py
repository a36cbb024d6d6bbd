"""What a bot knows of a class with a stock, and what it is kept from knowing."""

import gc
from types import FunctionType, ModuleType

import pytest
from msgspec.structs import replace
from pytest import approx

from outcry.clients import Listing
from outcry.clients.bots import Bot, Scenario
from outcry.clients.world.world import Path, World
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import dollars
from outcry.protocol.terms import SECOND
from tests.clients.stocks import CALL, SERIES, StockMarket, listener, listing


def test_the_model_follows_the_stock_unseen_and_knows_nothing_of_later():
    kind = listener(lambda bot: (bot.model("XYZ"), bot.subscribe("top"), bot.subscribe("depth", "XYZ")))
    market = StockMarket("MM1", "B1", guests={"GUEST": kind}).wait(30)
    bot, model = kind.one, kind.one.model("XYZ")
    assert model.spot(bot.now) == approx(market.truth("XYZ"), abs=0.5) != 5000
    assert model.spot(bot.now + 60 * SECOND) == model.spot(bot.now) == model.spot(0)
    assert model.value(CALL, bot.now + 60 * SECOND) == model.value(CALL, bot.now)
    assert market.seen(e.LastSale)
    assert {type(event) for event in bot.heard} == {e.Top, e.Depth, e.SnapshotEnd}
    assert {event.series for event in bot.heard} == {*SERIES, None}
    assert [each.channel for each in bot.heard if isinstance(each, e.SnapshotEnd)] == ["top", "depth"]
    assert "XYZ" not in bot.view.tops


@pytest.mark.parametrize(
    "naming",
    [lambda bot: bot.subscribe("top", series="XYZ"), lambda bot: bot.order("XYZ", "buy", 100)],
    ids=["subscribing", "trading"],
)
def test_a_bot_that_names_the_stock_sees_it(naming):
    kind = listener(lambda bot: bot.after(1, lambda: naming(bot)))
    StockMarket(guests={"GUEST": kind}).wait(20)
    tops = [event for event in kind.one.heard if isinstance(event, e.Top)]
    assert len(tops) > 2
    assert kind.one.view.tops["XYZ"] == tops[-1]


def test_a_bot_may_name_the_stock_in_its_constructor():
    class Early(listener()):
        def __init__(self, member, scenario):
            super().__init__(member, scenario)
            self.subscribe("top", series="XYZ")

    StockMarket(guests={"GUEST": Early}).wait(10)
    assert Early.one.view.tops["XYZ"] == Early.one.heard[-1]


def test_a_bot_that_empties_its_models_lists_changes_nothing_for_the_others():
    def sales(start):
        market = StockMarket("MM1", "B1", guests={"GUEST": listener(start)}).wait(5)
        return market.seen(e.LastSale), market.truth(CALL)

    usual = sales(lambda bot: bot.model("XYZ"))
    assert usual[0]
    assert (
        sales(lambda bot: (bot.model("XYZ").by_interest.clear(), bot.model("XYZ").options.clear())) == usual
    )


def test_a_model_with_no_close_takes_its_price_from_series_that_are_listed_later():
    scenario, listed = Scenario(), listing()
    listed.settings = replace(listed.settings, close=None)
    model = scenario.model(Listing(listed.settings, "open", listed.date))
    model.refit(scenario.surface(listed))
    assert model.spot(0) == 5000  # the middle strike


def test_the_model_goes_on_learning_after_its_bot_has_unsubscribed():
    def start(bot):
        bot.model("XYZ")
        bot.subscribe("last_sale", "XYZ")
        bot.after(10, lambda: bot.send(c.Unsubscribe(channel="last_sale", class_="XYZ")))

    kind = listener(start)
    market = StockMarket("MM1", "B1", guests={"GUEST": kind}).wait(10.1)
    heard, level = len(kind.one.heard), kind.one.model("XYZ").outlook(0).level
    assert e.LastSale in map(type, kind.one.heard)
    market.wait(20)
    assert len(kind.one.heard) == heard
    assert kind.one.model("XYZ").outlook(0).level != level


def test_a_bot_that_starts_again_has_its_account_from_the_first():
    market = StockMarket("MM1", guests={"GUEST": Bot}).wait(1)
    market.do("GUEST", c.Order(id="a", series=CALL, side="buy", qty=3))
    market.do("GUEST", c.Order(id="b", series="XYZ", side="sell", qty=100))
    option, stock = (float(fill.price) for fill in market.seen(e.Fill, "GUEST"))
    found = []
    market.exchange.log_in(
        listener(lambda bot: found.append((dict(bot.view.positions), bot.view.cash)))("GUEST", Scenario())
    )
    market.wait(1)
    assert found == [({CALL: 3}, round(100 * (100 * stock - 300 * option)))]


@pytest.mark.parametrize("has_quote", [True, False])
def test_a_bot_that_joins_late_starts_from_the_markets_prices_and_sees_nothing_of_its_look(has_quote):
    market = StockMarket("MM1", "B1", "INF", seconds=80, guests={"GUEST": Bot}, scenario="crash").wait(80)
    makers = market.exchange.sessions["MM1"].bot.model("XYZ")
    if not has_quote:
        market.do("GUEST", c.Order(id="a", series="XYZ", side="buy", qty=1)).do(
            "(operator)", c.Kill(id="k", member="STOCK")
        )
    found = []
    kind = listener(lambda bot: found.append(bot.model("XYZ").outlook(bot.now)))
    market.exchange.log_in(kind("GUEST", Scenario()))
    market.wait(0.01)
    assert makers.outlook(0).level > 0.1
    assert found[0].level == approx(makers.outlook(0).level, abs=0.03)
    assert found[0].stock == approx(market.truth("XYZ"), abs=5)
    market.wait(3)
    assert (kind.one.heard, kind.one.view.tops) == ([], {})


def test_nothing_that_a_bot_holds_leads_to_the_world_or_its_seed():
    kind = listener(lambda bot: (bot.model("XYZ"), bot.subscribe("top")))
    StockMarket("MM1", "B1", "INF", seed=987654321, guests={"GUEST": kind}).wait(5)
    reached, pending = {}, [kind.one]
    while pending:
        each = pending.pop()
        if id(each) not in reached and not isinstance(each, type | ModuleType | FunctionType):
            reached[id(each)] = each
            pending += gc.get_referents(each)
    assert any(isinstance(each, Scenario) for each in reached.values())
    assert not any(isinstance(each, World | Path) for each in reached.values())
    assert not any(isinstance(each, int | str) and "987654321" in str(each) for each in reached.values())


def stock_at(bid, ask):
    return e.Top("XYZ", bid, 100, ask, 100, bid, ask, class_="XYZ", time=SECOND)


@pytest.mark.parametrize(
    ("bid", "ask", "spot"),
    [("50.10", "50.11", 5010.5), ("49.99", "9000.00", 5000), ("50.20", "51.00", 5020), ("60.00", None, 5000)],
)
def test_only_a_tight_market_in_the_stock_is_taken_at_its_middle(bid, ask, spot):
    model = Scenario().model(listing())
    model.see_stock(stock_at(bid, ask))
    assert model.spot(0) == spot


@pytest.mark.parametrize(
    ("side", "over_value", "direction"),
    [("buy", 3, 1), ("sell", -3, -1), ("buy", -30, 0), ("sell", 30, 0), (None, 30, 0), ("buy", 900_000, 1)],
)
def test_a_sale_moves_the_model_only_the_takers_way_and_never_far(side, over_value, direction):
    model = Scenario().model(listing())
    before = model.value(CALL, 0)
    model.learn(e.LastSale(CALL, 500, dollars(round(before) + over_value), 1, "book", side, time=SECOND))
    change = model.value(CALL, 0) - before
    assert (change > 0) - (change < 0) == direction
    assert abs(change) < 3


def test_a_chain_gives_the_starting_values_and_its_skew_moves_with_the_stock():
    mids = dict(zip(SERIES, [560, 200, 35, 60, 200, 535], strict=True))
    model = Scenario(0, {series: (mid - 2, mid + 2) for series, mid in mids.items()}).model(listing())
    assert {series: model.value(series, 0) for series in SERIES} == approx(mids)
    before = model.options[CALL].volatility_in(model.outlook(0))
    model.see_stock(stock_at("55.00", "55.01"))  # the 50 strike is now where the dearer 45 was
    assert model.options[CALL].volatility_in(model.outlook(0)) > before * 1.05

"""A command's cost follows what it does, and not what rests. Cost is counted in lines run, never timed."""

import datetime as dt
from functools import partial

import pytest

from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.views import queries
from outcry.engine.views.feed import Feed
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.limits import MAX_AUCTIONS_IN_SERIES, MAX_RESPONSES
from outcry.protocol.prices import dollars
from outcry.protocol.terms import SECOND, Leg
from outcry.protocol.views import Query
from tests.exchange.engine.harness import build_market, legs, lines_run

SERIES = [f"XYZ300118C{strike:05d}000" for strike in range(1, 1003)]
S, T = SERIES[:2]


class Busy:
    """A market to fill with orders. Each command takes an id of its own, and market data follows it."""

    def __init__(self, **settings):
        usual = {"series": SERIES, "hal": False, "ticks": "all_penny", "aim_min_quoters": 0}
        self.engine, self.count, self.time = Engine(), 0, 0
        self.engine.apply(
            0, EXCHANGE, 0, record.Adopt(build_market(**usual | settings), dt.date(2026, 12, 17))
        )
        self.feed = Feed(self.engine.state)

    def apply(self, member, command, session=1):
        self.engine.apply(self.time, member, session, command)
        events = self.engine.take_events()[1] + self.feed.updates()
        assert not any(isinstance(each, e.Rejected) for each in events), events
        return events

    def send(self, member, kind, **fields):
        self.count += 1
        return self.apply(member, kind(id=f"{self.count:09d}", **fields))

    def order(self, member, side, qty, price, **fields):
        instrument = {} if "legs" in fields else {"series": S}
        return self.send(member, c.Order, side=side, qty=qty, price=dollars(price), **instrument | fields)

    def quote(self, member, series=S, **sides):
        return self.send(member, c.Quote, class_="XYZ", quotes=[c.QuoteEntry(series, **sides)])

    def deep_offer(self, size, member="B2", origin="broker_dealer"):
        for number in range(size):
            self.order(member, "sell", 20 + number % 7, 120, origin=origin)
        self.wait()

    def wait(self):
        self.time += 10 * SECOND
        return self.apply(EXCHANGE, record.Wake())


def one_lot(size, member="B1", own=None, **settings):
    xyz = Busy(**settings)
    xyz.quote("MM1", ask="1.20", ask_qty=500)
    xyz.quote("MM2", ask="1.20", ask_qty=500)
    xyz.deep_offer(size, **own or {})
    return lambda **fields: xyz.order(member, "buy", 1, 120, **fields)


def a_customer_at_the_back(size):
    xyz = Busy(algorithm="price_time")
    xyz.deep_offer(size)
    xyz.order("B3", "sell", 1000, 120)
    return lambda: xyz.order("B1", "buy", 1, 120)


def firm_against_its_own_customers(size):
    buy = one_lot(size, "B2")
    return lambda: buy(origin="firm")


def a_quote_that_trades(size):
    xyz = Busy()
    xyz.deep_offer(size)
    return lambda: xyz.quote("MM1", bid="1.20", bid_qty=1)


def an_aim(size):
    xyz = Busy()
    xyz.deep_offer(size)
    cross = {
        "mechanism": "aim",
        "series": S,
        "side": "buy",
        "qty": 50,
        "price": "1.20",
        "contra_origin": "firm",
    }
    return lambda: xyz.send("B1", c.Cross, contra_id=f"x{xyz.count}", **cross) + xyz.wait()


def a_package_that_legs(size):
    xyz = Busy()
    xyz.deep_offer(size)
    xyz.quote("MM1", T, bid="0.50", bid_qty=1000)
    return lambda: xyz.order("B1", "buy", 1, 70, legs=[Leg(S, "buy"), Leg(T, "sell")])


def packages_on_one_leg(size, ratio=1, price=10):
    xyz = Busy()
    xyz.quote("MM1", ask="1.20", ask_qty=1)
    for other in SERIES[1 : size + 1]:
        xyz.quote("MM1", other, bid="0.50", bid_qty=10)
        xyz.order("B2", "buy", 1, price, legs=[Leg(S, "buy", ratio), Leg(other, "sell")])
    return lambda: xyz.quote("MM2", ask=dollars(125 + xyz.count % 2), ask_qty=1)


def packages_that_all_want_one_lot(size):
    xyz = Busy()
    for other in SERIES[1 : size + 1]:
        xyz.quote("MM1", other, bid="0.50", bid_qty=10)
        xyz.order("B2", "buy", 5, 70, legs=[Leg(S, "buy"), Leg(other, "sell")])
    return lambda: [each for each in xyz.order("B1", "sell", 1, 120) if isinstance(each, e.Fill)]


def depth_of_many_levels(size):
    xyz = Busy()
    for price in range(size):
        xyz.order("B2", "sell", 10, 200 + price)
    queries.answer(xyz.feed, Query("snapshot", series=S, channel="depth"))
    return lambda: xyz.order("B1", "buy", 1, 5000)


def many_prices(size, member, owner, qty=1, start="open", **fields):
    """An order whose limit reaches them all, though it trades at one price or none."""
    xyz = Busy(start=start)
    for price in range(size):
        xyz.order(owner, "sell", 10, 200 + price)
    xyz.wait()
    return lambda: xyz.order(member, "buy", qty, 5000, **fields)


def a_last_page(size, view):
    xyz = Busy()
    xyz.quote("AW1", T, ask="1.00", ask_qty=1)
    for price in range(size):
        xyz.order("B2", "sell", 1, 200 + price)
        xyz.order("B2", "buy", 1, 100, series=T)  # it is held at PAR
    every = queries.answer(xyz.feed, Query(view, series=S, member="B2", limit=10 * size)).cursors
    return lambda: (
        queries.answer(xyz.feed, Query(view, series=S, member="B2", after=every[-10], limit=5)).cursors
    )


def a_session_that_ends(size):
    xyz = Busy()
    xyz.deep_offer(size)

    def run():
        xyz.apply("B2", record.Connect(), session=2)
        xyz.apply("B2", c.Order(id=f"s{xyz.time}", series=S, side="buy", qty=1, price="0.05"), session=2)
        xyz.time += 1
        return xyz.apply("B2", record.Disconnect(), session=2)

    return run


OVERLAYS = {"overlays": ["customer", "turner", "entitlement"], "dpm": "MM1", "turner_percent": 40}
SITUATIONS = {
    "uma": one_lot,
    "pro_rata": lambda size: one_lot(size, algorithm="pro_rata", overlays=[]),
    "overlays": lambda size: one_lot(size, algorithm="price_time", **OVERLAYS),
    "a_maker_who_must_not_meet_itself": lambda size: one_lot(size, "MM3"),
    "customer_against_its_own_firm": lambda size: one_lot(size, "B2", {"origin": "firm"}),
    "a_fok_that_fails": partial(many_prices, member="MM1", owner="MM1", qty=100_000, tif="fok"),
    "firm_through_many_prices": partial(many_prices, member="B2", owner="B2", origin="firm"),
    "a_maker_before_the_opening": partial(many_prices, member="MM1", owner="B2", start="pre_open"),
    "packages_that_lack_size": lambda size: packages_on_one_leg(size, ratio=2, price=500),
    **{f"a_last_page_of_{view}": partial(a_last_page, view=view) for view in ("book", "orders", "held")},
    **{
        each.__name__: each
        for each in (
            a_customer_at_the_back, firm_against_its_own_customers, a_quote_that_trades, an_aim,
            a_package_that_legs, packages_on_one_leg, depth_of_many_levels, a_session_that_ends,
            packages_that_all_want_one_lot,
        )
    },
}  # fmt: skip


def cost(action):
    action()  # the first time may build an index, which all that rests has paid for
    return lines_run(action)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_eight_times_as_much_at_rest_costs_little_more(situation):
    assert cost(SITUATIONS[situation](960)) < 1.3 * cost(SITUATIONS[situation](120))


def test_packages_that_trade_one_after_another_each_cost_the_same():
    def cost_of_each(size):
        xyz = Busy()
        for other in SERIES[1 : size + 1]:
            xyz.quote("MM1", other, bid="0.50", bid_qty=10)
            xyz.order("B2", "buy", 1, 70, legs=[Leg(S, "buy"), Leg(other, "sell")])
        return lines_run(xyz.order, "B1", "sell", size, 120) / size

    assert cost_of_each(400) < 1.3 * cost_of_each(50)


def test_a_member_who_has_filled_a_series_with_flashes_gets_no_more():
    xyz = Busy(hal=True)
    for price in range(MAX_AUCTIONS_IN_SERIES):
        assert any(isinstance(each, e.Flashed) for each in xyz.order("B1", "buy", 1, 1000 - price))
    assert [type(each) for each in xyz.order("B1", "buy", 1, 5)] == [e.Accepted, e.Booked]
    assert any(isinstance(each, e.Flashed) for each in xyz.order("B2", "buy", 1, 6))


def test_nor_any_more_size_quotes_or_crosses_on_one_leg(plain_market):
    xyz = plain_market(series=SERIES[: MAX_AUCTIONS_IN_SERIES + 2], aim_min_quoters=0)

    def size_quote(n):
        contras = [{"id": f"own{n}", "qty": 250, "origin": "firm"}]
        return xyz.send("FB1", "size_quote", series=S, side="buy", qty=250, contras=contras)

    def cross(n):
        return xyz.cross(
            "aim", "50@0.10", id=f"a{n}", contra_id=f"b{n}", legs=legs((1, S), (-1, SERIES[n + 1]))
        )

    for start in (size_quote, cross):
        refusals = [start(n).refusal for n in range(MAX_AUCTIONS_IN_SERIES + 1)]
        assert refusals == [None] * MAX_AUCTIONS_IN_SERIES + ["series_busy"]


def test_a_member_can_send_an_auction_only_so_many_responses(market):
    xyz = market()
    xyz.cross("sam", "500@1.10")
    refusals = [xyz.respond("MM1", "1@1.05").refusal for _ in range(MAX_RESPONSES + 1)]
    assert refusals == [None] * MAX_RESPONSES + ["too_many_orders"]
    assert xyz.respond("MM2", "1@1.05").refusal is None

"""The client and a bot have each kind of order, and their views follow it."""

from outcry.clients import View, spreads
from outcry.protocol import commands as c
from outcry.protocol import events as e
from tests.clients.stocks import CALL, DATE, SERIES, StockMarket, listener
from tests.clients.waiting import next_event, soon
from tests.wire import S, T


def fills(order):
    return [(fill.series, fill.qty, fill.price, fill.via) for fill in order.fills]


async def test_the_client(serve, log_in):
    exchange = serve(hal=False, stock=True, coa=True)
    maker, broker, other = [await log_in(exchange, member) for member in ("MM1", "B1", "B2")]
    entries = [(S, "1.00", 50, "1.20", 50), (T, "0.50", 50, "0.70", 50), ("XYZ", "50.00", 500, "50.02", 500)]
    await maker.quote("XYZ", [c.QuoteEntry(*each) for each in entries])
    await maker.subscribe("auctions")
    assert fills(await broker.qcc(S, "buy", 1000, "1.10")) == [(S, 1000, "1.10", "qcc")]
    assert fills(await broker.customer_cross(S, "sell", 5, "1.05")) == [(S, 5, "1.05", "customer")]

    stop = await broker.order(S, "buy", 4, stop=1.25)
    await broker.replace(stop, 6, stop="1.15")
    assert (stop.status, stop.stop, stop.price, stop.leaves) == ("waiting", "1.15", None, 6)
    reserve = await other.order(S, "sell", 10, "1.15", display=2, post_only=True)
    too_many = await broker.order(S, "buy", 20, "1.15", tif="ioc", min_qty=11)
    assert (await soon(broker.done(too_many))).filled == 0
    await broker.order(S, "buy", 1, "1.15", sweep=True, origin="professional")
    assert fills(await soon(broker.done(stop))) == [(S, 6, "1.15", "book")]
    await soon(other.until(lambda: reserve.filled == 7))
    assert (reserve.status, reserve.display, reserve.leaves) == ("booked", 2, 3)

    write = await broker.order(spreads.buy_write("XYZ", T), "buy", 2, "49.52", origin="firm")
    await soon(broker.until(lambda: len(write.fills) == 2))
    assert (broker.view.positions["XYZ"], broker.view.positions[T]) == (200, -2)

    spread = await broker.order(spreads.vertical(S, T), "buy", 2, "0.60")
    await soon(broker.until(lambda: spread.status == "auctioned"))
    await maker.respond(await next_event(maker, e.AuctionNotice), 2, "0.55")
    await other.order(spread.legs, "buy", 1, "0.60", tif="ioc")  # which ends the auction
    await soon(broker.done(spread))
    assert (spread.fills[0].net, spread.fills[0].via) == ("0.55", "coa")


def test_a_bot_sends_a_cross_and_a_stop():
    statuses = []

    class Stopper(listener()):
        def on_start(self):
            self.stop = self.order(CALL, "buy", 1, "2.00", stop="1.00", display=1, post_only=True)
            self.after(1, lambda: self.cross("qcc", CALL, "buy", 1000, "1.00"))

        def on_event(self, event):
            if getattr(event, "id", None) == self.stop:
                statuses.append(self.view.order("XYZ", self.stop).status)

    market = StockMarket(guests={"GUEST": Stopper}).wait(2)
    assert statuses == ["waiting", "elected", "booked"]
    assert [fill.via for fill in market.seen(e.Fill, "GUEST")] == ["qcc", "qcc"]


def test_a_bot_hears_of_a_package_with_a_stock_only_once_it_has_named_the_stock():
    def start(bot, series=None):
        bot.subscribe("auctions")
        bot.subscribe("top", series=series)

    unaware, aware = listener(start), listener(lambda bot: start(bot, "XYZ"))
    guests = {"MM1": unaware, "MM2": aware, "GUEST": listener()}
    market = StockMarket(guests=guests, settings={"coa": True}).wait(1)
    spread, write = spreads.vertical(CALL, SERIES[2]), spreads.buy_write("XYZ", CALL)
    for id, legs, price in [("spread", spread, "1.00"), ("write", write, "48.00")]:
        market.do("GUEST", c.Order(id=id, legs=legs, side="buy", qty=1, price=price))
    market.wait(1)
    for kind, packages in [(unaware, [spread]), (aware, [spread, write])]:
        assert [each.legs for each in kind.one.heard if isinstance(each, e.AuctionNotice)] == packages
        assert [each.legs for each in kind.one.view.auctions.values()] == packages


def test_a_view_keeps_settings_that_a_later_version_has_widened():
    view = View()
    settings = {"coa_origins": ["customer", "robot"], "coa_period": 9.0, "ticks": "penny", "novelty": True}
    view.apply(e.ClassStatus("open", DATE, settings, class_="XYZ"))
    kept = view.classes["XYZ"].settings
    assert (kept.coa_origins, kept.coa_period, kept.ticks) == (("customer", "robot"), 9.0, "penny")

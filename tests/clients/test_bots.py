"""The bundled bots against the real engine, on a virtual clock."""

import datetime as dt
from collections import Counter

import pytest

from outcry.clients import compose
from outcry.clients.away import Venue
from outcry.clients.bots import Bot, Broker, Maker, Scenario, load_bot, make_bot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.prices import cents
from outcry.protocol.settings import Market, read_class, read_member
from outcry.protocol.terms import SECOND
from outcry.simulation.virtual_exchange import VirtualExchange
from tests.wire import ROLES, S

SERIES = [f"XYZ300118{right}000{strike}000" for right in "CP" for strike in range(30, 80, 5)]
START = 21_000 * 86_400 * SECOND
SEED = Scenario(1)


class PatchableExchange(VirtualExchange):
    """A compiled class's own instances cannot have a method replaced."""


class BotMarket:
    """Class XYZ with `settings`, the `bots`, and an observer whose view has our quotes."""

    def __init__(self, *bots, start=START, maker=None, **settings):
        members = [
            {"id": id, "role": role, "sam_disclosure": role == "broker"}
            | ({"appointments": ["XYZ"], **(maker or {})} if role == "market_maker" else {})
            for id, role in ROLES.items()
        ]
        market = Market(
            date=dt.date(2029, 10, 1),
            classes=(read_class({"symbol": "XYZ", "close": "50.00", "series": SERIES, **settings}),),
            members=tuple(map(read_member, members)),
        )
        self.onlooker = Bot("WATCH", SEED)
        self.onlooker.on_start = lambda: self.onlooker.subscribe("top")
        self.entries, self.events = [], []
        self.world = PatchableExchange(market, [self.onlooker, *bots], start, self.note)

    def note(self, entry, addressed):
        self.entries.append(entry)
        self.events += [event for _, event in addressed]

    def run(self, seconds):
        self.world.run_until(self.world.now + round(seconds * SECOND))
        return self

    def do(self, member, command):
        self.world.carry_out(member, 0, command)
        return self.run(0.01)

    def seen(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def tops(self):
        return self.onlooker.view.tops

    @property
    def quoted(self):
        return sum(top.ask is not None for top in self.tops.values())


def crowd(scenario=SEED):
    return [*(Maker(id, scenario) for id in ("MM1", "MM2", "MM3")), Venue("AW1", scenario, better=0.3)]


def test_together_they_trade_by_every_mechanism_and_are_seldom_refused():
    market = BotMarket(*crowd(), *(Broker(id, SEED, institutions=60) for id in ("B1", "B2", "FB"))).run(90)
    ways = {fill.via for fill in market.seen(e.Fill)}
    assert ways == {"book", "hal", "linkage", "aim", "sam", "size_quote", "complex", "qcc", "customer"}
    assert {notice.mechanism for notice in market.seen(e.AuctionNotice) if notice.legs} == {"aim", "sam"}
    sent = Counter(each.command for each in market.seen(e.Accepted | e.Rejected))
    refused = Counter(each.command for each in market.seen(e.Rejected))
    assert refused["quote"] == refused["order"] == 0
    assert refused["respond"] < sent["respond"] / 10
    assert refused["cross"] < sent["cross"] / 3


def orders_of(market, since=0):
    sent = [each for each in market.entries if each.sender == "B1" and each.time > START + since * SECOND]
    return [(each.time, each.command) for each in sent if isinstance(each.command, c.Order)]


def test_a_brokers_plain_orders_depend_on_seed_and_time_alone():
    usual = BotMarket(*crowd(), Broker("B1", SEED, blocks=False)).run(20)
    assert len(orders_of(usual)) > 20
    empty_market_with_other_rules = BotMarket(
        Broker("B1", SEED, blocks=False), hal=False, algorithm="price_time"
    ).run(20)
    assert orders_of(empty_market_with_other_rules) == orders_of(usual)
    late = BotMarket(Broker("B1", SEED, blocks=False), start=START + 7 * SECOND).run(13)
    assert orders_of(late, since=10) == orders_of(usual, since=10)
    assert orders_of(BotMarket(Broker("B1", Scenario(2), blocks=False)).run(20)) != orders_of(usual)


def phase(name):
    return c.SetPhase(id=name, class_="XYZ", phase=name)


@pytest.mark.parametrize(
    ("setback", "remedy", "while_down"),
    [
        (("OPS", c.CancelAll(id="x", member="MM1")), None, 0),
        (("B1", c.Order(id="x", series=S, side="buy", qty=10)), None, 0),
        (("OPS", c.Kill(id="x", member="MM1")), c.Reinstate(id="y", member="MM1"), 0),
        (("OPS", phase("closed")), phase("open"), 0),
        (("OPS", phase("halted")), phase("open"), 20),
    ],
    ids=["pulled", "risk", "killed", "new day", "halt"],
)
def test_a_maker_quotes_everything_again_without_being_refused(setback, remedy, while_down):
    market = BotMarket(Maker("MM1", SEED, budget=1), maker={"risk_contracts": 10}).run(1)
    assert market.quoted == 20
    assert market.do(*setback).quoted == while_down
    if remedy:
        assert market.run(5).quoted == while_down
        market.do("OPS", remedy)
    assert market.run(2).quoted == 20
    assert market.seen(e.Rejected) == []


def test_a_maker_rests_while_a_unit_is_down_and_then_sends_what_was_refused():
    maker = Maker("MM1", SEED, budget=1)
    market = BotMarket(maker).run(0)
    receive, refused = market.world.receive, []

    def refuse_quotes(link, commands):
        for command in commands:
            if isinstance(command, c.Quote):
                refused.append(command)
                market.world.send(link, [e.Rejected("unit_down", "try again soon", "quote", command.id)])
            else:
                receive(link, [command])

    market.world.receive = refuse_quotes
    assert market.run(5.9).quoted == 0
    assert len(refused) == 3
    market.world.receive = receive
    assert market.run(3).quoted == 20


def test_a_maker_sends_no_more_quotes_until_a_slow_exchange_has_answered():
    market = BotMarket(Maker("MM1", SEED), ticks="all_penny").run(1)
    receive, queued = market.world.receive, []
    market.world.receive = lambda *message: queued.append(message)
    market.run(20)
    assert len(queued) == 1
    receive(*queued[0])
    market.run(20)
    assert len(queued) == 2


def test_a_maker_that_is_long_marks_its_quote_down():
    flat, long = (BotMarket(Maker("MM1", SEED), ticks="all_penny").run(1) for _ in range(2))
    for number in range(8):
        long.do("B1", c.Order(id=str(number), series=S, side="sell", qty=14)).run(0.99)
    flat.run(8)
    assert cents(long.tops[S].bid) < cents(flat.tops[S].bid)
    assert cents(long.tops[S].ask) < cents(flat.tops[S].ask)


@pytest.mark.parametrize(("over_value", "responses"), [(2, 1), (-1, 0)])
def test_a_maker_steps_up_only_to_a_flash_that_pays(over_value, responses):
    maker = Maker("MM1", SEED, edge=0.1)
    market = BotMarket(maker, ticks="all_penny").run(1)
    price = round(maker.model("XYZ").value(S, market.world.now)) + over_value
    market.do("B1", c.Order(id="a", series=S, side="buy", qty=5, price=f"{price / 100:.2f}")).run(2)
    assert len(market.seen(e.Flashed)) == 1
    assert len([fill for fill in market.seen(e.Fill) if fill.id == "a" and fill.via == "hal"]) == responses


def test_a_maker_does_not_answer_an_auction_that_has_ended():
    market = BotMarket(Maker("MM1", SEED, edge=0), ticks="all_penny").run(1)
    price = f"{(cents(market.tops[S].ask) - 1) / 100:.2f}"
    market.do("B1", c.Order(id="a", series=S, side="buy", qty=5, price=price))
    market.do("B1", c.Cancel(id="a", class_="XYZ")).run(1)
    assert len(market.seen(e.AuctionEnded)) >= 1
    assert market.seen(e.Rejected) == []


@pytest.mark.parametrize(
    ("chances", "filled", "returned"),
    [
        ({}, [5], []),
        ({"short": 1}, [1, 2, 3, 4], [("short_fill", 0.2)]),
        ({"fade": 1}, [0], [("short_fill", 0.2)]),
        ({"silence": 1}, [0], [("timeout", 3.0)]),
    ],
    ids=["full", "short", "fade", "silence"],
)
def test_a_venues_four_outcomes(chances, filled, returned):
    market = BotMarket(
        Venue("AW1", SEED, latency=0.2, **{"short": 0, "fade": 0, "silence": 0} | chances)
    ).run(1)
    market.do("B1", c.Order(id="a", series=S, side="buy", qty=5)).run(1)
    (routed,) = market.seen(e.Routed)
    market.do("B1", c.Cancel(id="a", class_="XYZ")).run(4)  # so that what comes back is not routed again
    assert sum(fill.qty for fill in market.seen(e.Fill) if fill.id == "a") in filled
    waits = [
        (back.reason, round((back.time - routed.time) / SECOND, 1)) for back in market.seen(e.RouteReturned)
    ]
    assert waits == returned
    assert market.tops[S].national_ask is not None  # rule 5.4 dropped its offer, and it has quoted again


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("taker", {}, "not a bot"),
        ("no_such_module:Bot", {}, "no module no_such_module"),
        ("json:JSONDecoder", {}, "no subclass"),
        ("maker", {"sise": "5"}, "no setting 'sise'; it has size, edge"),
        ("maker", {"size": "0"}, "setting size = '0'"),
        ("broker", {"rate": "nan"}, "setting rate"),
        ("outcry.clients.away:Venue", {"short": "0.9", "fade": "0.9"}, "add up to 1 at most"),
    ],
)
def test_a_wrong_name_or_setting_is_explained(name, settings, message, monkeypatch):
    monkeypatch.syspath_prepend(".")  # restores the path afterwards
    with pytest.raises(OutcryError, match=message):
        make_bot(load_bot(name), "B1", SEED, settings)


def test_a_bot_can_give_any_field_of_the_order_command_by_name():
    bot = Bot("B1", SEED)
    id = bot.order(S, "buy", 5, "1.00", "gtc", origin="firm", booth=True)
    assert bot.wake(START) == [
        c.Order(id=id, series=S, side="buy", qty=5, price="1.00", tif="gtc", origin="firm", booth=True)
    ]


@pytest.mark.parametrize(("series", "relief"), [(S, 1), (S, 2), ("XYZ300118P00030000", 1)])
def test_a_maker_answers_a_size_quote_on_both_sides_within_the_width(series, relief):
    market = BotMarket(Maker("MM1", SEED, size=1, edge=20), max_quote_width="0.25", width_relief=relief).run(
        1
    )
    market.do("FB", compose.size_quote("a", series, "buy", 250)).run(1)
    bid, ask = (each for each in market.seen(e.Accepted) if each.command == "respond")
    assert (bid.side, ask.side) == ("buy", "sell")
    assert 0 < cents(ask.price) - cents(bid.price) <= 25 * relief
    assert min(bid.qty, ask.qty) >= 10


def test_a_broker_sends_no_cross_while_quotes_are_locked():
    market = BotMarket(Broker("B1", SEED, rate=0), lock_period=600, aim_min_quoters=0).run(0.1)
    for maker, bid, ask in [("MM1", "1.00", "1.20"), ("MM2", "1.20", "1.40")]:
        entries = [c.QuoteEntry(series, bid, 5000, ask, 5000) for series in SERIES]
        market.do(maker, c.Quote(id="q", class_="XYZ", quotes=entries))
    assert (market.tops[S].bid, market.tops[S].ask) == ("1.20", "1.20")
    assert [each for each in market.run(20).entries if isinstance(each.command, c.Cross)] == []


def test_a_bot_hears_of_a_running_auction_once_however_often_it_subscribes():
    bot, notices = Bot("MM1", SEED), []
    bot.on_event = lambda event: isinstance(event, e.AuctionNotice) and notices.append(event.auction)
    market = BotMarket(bot).run(0.1).do("FB", compose.size_quote("a", S, "buy", 250))
    bot.subscribe("auctions")
    bot.subscribe("auctions", "XYZ")
    market.world.log_in(bot)
    market.run(0.1)
    assert (list(bot.view.auctions), notices) == ([("XYZ", 1)], [1])
    market.world.log_in(bot)
    market.run(0.1)
    assert (list(bot.view.auctions), notices) == ([("XYZ", 1)], [1])
    market.run(11)
    assert bot.view.auctions == {}


@pytest.mark.parametrize(("tif", "status", "leaves"), [("day", "booked", 4), ("ioc", "cancelled", 0)])
def test_the_view_follows_a_makers_order_that_is_lent_as_it_arrives(tif, status, leaves):
    maker = Bot("MM1", SEED)
    market = BotMarket(maker).run(0.1).do("B1", c.Order(id="a", series=S, side="buy", qty=8, price="1.10"))
    for member in ("MM1", "MM2"):  # they share the 8 equally
        market.do(member, c.Order(id="m", series=S, side="sell", qty=8, price="1.10", tif=tif))
    order = maker.view.order("XYZ", "m")
    assert (len(market.seen(e.Lent)), order.status, order.leaves) == (2, "working", 8)
    market.run(2)
    assert (order.status, order.filled, order.leaves) == (status, 4, leaves)


def test_bots_that_log_in_killed_send_nothing_until_they_are_reinstated():
    market = BotMarket().run(0)
    for bot in (Maker("MM1", SEED), Broker("B1", SEED)):
        market.do("OPS", c.Kill(id=bot.member, member=bot.member)).world.log_in(bot)
    assert market.run(5).seen(e.Rejected) == []
    assert market.do("OPS", c.Reinstate(id="r", member="MM1")).run(1).quoted == 20


def test_a_brokers_spreads_stay_inside_a_price_band():
    bots = (Maker("MM1", SEED), Broker("B1", SEED, rate=0, institutions=20))
    market = BotMarket(*bots, price_band="0.05", max_quote_width="0.20").run(60)
    assert len([each for each in market.seen(e.Accepted) if each.command == "order" and each.legs]) >= 7
    spreads = {each.command.id for each in market.entries if getattr(each.command, "legs", None)}
    assert [each for each in market.seen(e.Rejected) if each.command == "order" and each.id in spreads] == []

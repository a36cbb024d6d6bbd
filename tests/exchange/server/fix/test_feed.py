"""Requests for market data, against a real gateway and engine in this process, with no socket."""

import asyncio
import json
from contextlib import closing

import pytest

from outcry.journal.sqlite import SqliteStore
from outcry.markets.market_file import load_market
from outcry.protocol import events as e
from outcry.protocol.codec import decode_events, decode_frame
from outcry.protocol.views import Query
from outcry.server.fix.market_data import feed
from outcry.server.fix.wire.message import FIX42, FIX44, Fields, Message
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.outbox import BEHIND_BYTES, CAUGHT_UP_BYTES
from outcry.server.router import Router
from outcry.server.sequencer import Sequencer
from outcry.server.sessions.gateway import Gateway
from outcry.server.unit import ask
from tests.wire import S, T, command, many_series, market_text, order, quote

CLASS = {55: "XYZ", 167: "OPT"}
UNLISTED = "XYZ300118C00099000"


class Reader:
    """A session's outbox, and its client. Messages are kept as text, with a space between fields."""

    def __init__(self, gateway, member, version):
        self.size, self.unread, self.waiting, self.version = 0, [], [], version
        self.unit = gateway.router.units[1]
        self.session = gateway.add_session(gateway.members[member], self, 2)
        self.feed = feed.Feed(version, self.session, gateway.router, self.send)
        self.session.open({}, False)

    def send(self, type, body):
        self.unread.append(f"{type} {body}".replace("\x01", " ").strip())
        self.size += len(body)

    def put(self, *events):
        self.feed.take([each for each in events if not isinstance(each, e.MemberEvent)])

    def put_encoded(self, events, structs=()):
        self.put(*decode_events(events))

    def when_caught_up(self, callback):
        self.waiting.append(callback)

    def ask(self, id, *symbols, how=1, depth=1, types="01", more=None, sessions=()):
        symbols = [each if isinstance(each, dict) else {55: each} for each in symbols]
        groups = {146: symbols, 267: [{269: each} for each in types], 386: [{336: each} for each in sessions]}
        groups = {tag: [Fields(each, {}) for each in entries] for tag, entries in groups.items()}
        values = {262: id, 263: str(how), 264: str(depth), **(more or {})}
        self.feed.request(Message(values, groups, self.version, "V"))

    async def settle(self):
        while self.feed._is_sending and not self.waiting:
            await asyncio.sleep(0)
        await ask(self.unit, Query("classes"))

    async def read(self):
        while True:
            await self.settle()
            self.size, waiting, self.waiting = 0, self.waiting, []
            for callback in waiting:
                callback()
            if not waiting:
                unread, self.unread = self.unread, []
                return unread


class Rig:
    def __init__(self, gateway):
        self.gateway = gateway

    def reader(self, member="MM2", version=FIX44):
        return Reader(self.gateway, member, version)

    async def do(self, member, *commands):
        unit = self.gateway.router.units[1]
        unit.submit(member, 1, list(decode_frame(json.dumps(commands))))
        await ask(unit, Query("classes", member=member))


@pytest.fixture
async def start(tmp_path):
    gateway, running = Gateway(Options(), Metrics(), Router()), []

    async def start(**settings):
        (tmp_path / "market.toml").write_text(market_text(**{"hal": False, "stock": True, **settings}))
        sequencer = gateway.router.units[1] = Sequencer(store, 1, gateway.deliver, gateway.metrics, 1 << 30)
        await sequencer.start(load_market(tmp_path / "market.toml").market)
        running.append(asyncio.create_task(sequencer.run()))
        return Rig(gateway)

    with closing(SqliteStore(tmp_path / "data")) as store:
        yield start
        for session in gateway.every_session():
            gateway.close_session(session)
        gateway.router.units[1].stop()
        await running[0]


@pytest.fixture
async def rig(start):
    return await start()


def without_times(messages):
    times = ("272=", "273=", "126=")
    return [" ".join(each for each in text.split() if not each.startswith(times)) for text in messages]


async def test_a_new_best_price_is_a_delete_and_a_new_and_a_side_can_empty(rig):
    reader = rig.reader()
    reader.ask("r", S)
    assert await reader.read() == [f"W 262=r 55={S} 268=0"]
    await rig.do("B1", order("a", "buy", 5, "1.00"))
    await rig.do("B1", order("b", "buy", 2, "1.00"))
    await rig.do("B1", order("c", "buy", 1, "1.05"))
    await rig.do("AW1", quote("0.90", "1.50"))  # which moves only the national prices
    await rig.do("B1", command("cancel_all", "d"))
    assert await reader.read() == [
        f"X 262=r 268=1 279=0 269=0 55={S} 270=1.00 271=5",
        f"X 262=r 268=1 279=1 269=0 55={S} 270=1.00 271=7",
        f"X 262=r 268=2 279=2 269=0 55={S} 270=1.00 279=0 269=0 55={S} 270=1.05 271=1",
        f"X 262=r 268=1 279=2 269=0 55={S} 270=1.05",
    ]


async def test_depth_of_a_class_has_every_series_best_first_and_leaves_out_the_stock(rig):
    bids = [order("a", "buy", 1, "9.00"), order("b", "buy", 2, "10.00")]
    await rig.do("B1", *bids, order("c", "sell", 3, "12.00"), order("d", "sell", 4, "11.00"))
    reader = rig.reader()
    reader.ask("r", CLASS, S, depth=0)
    levels = "269=0 270=10.00 271=2 269=0 270=9.00 271=1 269=1 270=11.00 271=4 269=1 270=12.00 271=3"
    assert await reader.read() == [f"W 262=r 55={S} 268=4 {levels}", f"W 262=r 55={T} 268=0"]
    await rig.do("B1", command("cancel", "a"), order("e", "buy", 100, "50.00", series="XYZ"))
    assert await reader.read() == [f"X 262=r 268=1 279=2 269=0 55={S} 270=9.00"]


async def test_requests_that_overlap_each_get_their_own_and_stop_apart(rig):
    reader = rig.reader()
    await rig.do("MM1", quote("1.00", "1.20"))
    reader.ask("first", S, types="0")
    await reader.read()
    reader.ask("second", S, types="1")
    reader.ask("once", S, how=0)
    reader.ask("first", T)
    assert await reader.read() == [
        "Y 262=first 281=1 58=duplicate_id: request 'first' is open, and goes on: use another 262",
        f"W 262=second 55={S} 268=1 269=1 270=1.20 271=50",
        f"W 262=once 55={S} 268=2 269=0 270=1.00 271=50 269=1 270=1.20 271=50",
    ]
    await rig.do("MM1", quote("1.00", "1.20", size=9))
    reader.ask("first", how=2)
    await rig.do("MM1", quote("1.00", "1.20", size=8))
    reader.ask("once", how=2)
    assert await reader.read() == [
        f"X 262=first 268=1 279=1 269=0 55={S} 270=1.00 271=9",
        f"X 262=second 268=1 279=1 269=1 55={S} 270=1.20 271=9",
        f"X 262=second 268=1 279=1 269=1 55={S} 270=1.20 271=8",
        "Y 262=once 58=unknown_id: no request 'once' is open",
    ]


@pytest.mark.parametrize("series", [S, "XYZ"])
async def test_a_snapshot_has_the_last_sale_and_no_sale_is_told_twice(rig, series):
    reader = rig.reader()
    await rig.do("B1", order("a", "sell", 9, "1.00", series=series))
    await rig.do(
        "B2", order("b", "buy", 1, "1.00", series=series), order("c", "buy", 2, "1.00", series=series)
    )
    reader.ask("r", series, types="2")
    assert without_times(await reader.read()) == [f"W 262=r 55={series} 268=1 269=2 270=1.00 271=2"]
    reader.ask("other", series, types="2")
    await reader.read()
    reader.ask("other", how=2)
    await rig.do("B2", order("d", "buy", 3, "1.00", series=series))
    assert without_times(await reader.read()) == [f"X 262=r 268=1 279=0 269=2 55={series} 270=1.00 271=3"]


async def test_full_refreshes_repeat_the_book_unless_it_is_very_deep(rig):
    reader = rig.reader()
    reader.ask("r", S, depth=0, more={265: "0"})
    await reader.read()
    await rig.do("MM1", quote("1.00", "1.20"))
    assert await reader.read() == [f"W 262=r 55={S} 268=2 269=0 270=1.00 271=50 269=1 270=1.20 271=50"]
    await rig.do("B1", *[order(f"o{n}", "sell", 1, f"{n}.00") for n in range(2, 1001)])
    assert (await reader.read())[-1].startswith("Y 262=r 281=6 ")


@pytest.mark.parametrize(
    ("symbols", "terms", "code"),
    [
        ([S, UNLISTED], {}, "0"),
        (["ABC"], {}, "0"),
        ([], {}, "0"),
        ([S], {"depth": 5}, "5"),
        ([S], {"more": {266: "N"}}, "7"),
        ([S], {"types": "04"}, "8"),
        ([S], {"sessions": ["DAY"]}, "9"),
        ([S], {"more": {547: "Y"}}, "C"),
        ([S], {"sessions": ["AUCTIONS"]}, "3"),
    ],
)
async def test_a_refused_request_gets_nothing_else_and_leaves_its_id_free(rig, symbols, terms, code):
    reader = rig.reader("WATCH")
    reader.ask("r", *symbols, **terms)
    [answer] = await reader.read()
    assert answer.startswith(f"Y 262=r 281={code} 58=")
    await rig.do("MM1", quote("1.00", "1.20"))
    reader.ask("r", T)
    assert await reader.read() == [f"W 262=r 55={T} 268=0"]


async def test_a_session_cannot_multiply_its_work_without_limit(rig, monkeypatch):
    monkeypatch.setattr(feed, "MAX_SYMBOLS", 5)
    reader = rig.reader()
    for number in range(5):
        reader.ask(f"r{number}", S)
    reader.ask("wide", T, "XYZ")
    assert [each[:16] for each in await reader.read() if each[0] == "Y"] == [
        "Y 262=r4 281=2 5",
        "Y 262=wide 281=2",
    ]


async def test_a_restart_brings_fresh_books(rig):
    reader = rig.reader()
    await rig.do("B1", order("a", "buy", 5, "1.00"))
    reader.ask("r", S, depth=0)
    await reader.read()
    reader.session.unit_restarted(1)
    assert await reader.read() == [f"W 262=r 55={S} 268=1 269=0 270=1.00 271=5"]


async def test_a_slow_reader_gets_the_latest_prices_and_is_told_that_its_trades_have_a_gap(rig):
    reader = rig.reader()
    reader.ask("prices", S)
    reader.ask("trades", S, types="2")
    await reader.read()
    reader.size = BEHIND_BYTES
    await rig.do("B1", order("a", "sell", 9, "1.00"))
    await rig.do("B2", order("b", "buy", 2, "1.00"))
    assert await reader.read() == [
        f"X 262=prices 268=1 279=0 269=1 55={S} 270=1.00 271=7",
        "Y 262=trades 281=2 58=too_slow: you fell behind in reading, and missed trades (1): ask again",
    ]


async def test_a_large_class_comes_as_fast_as_it_is_read_and_no_update_overtakes_its_book(start):
    series = many_series(1200)
    rig = await start(series=series)
    reader = rig.reader()
    reader.size = CAUGHT_UP_BYTES - 1
    reader.ask("r", CLASS, depth=0)
    await reader.settle()
    assert len(reader.unread) == 500
    await rig.do("B1", *[order(each, "buy", 1, "1.00", series=each) for each in (series[0], series[-1])])
    messages = await reader.read()
    assert messages.pop(500) == f"X 262=r 268=1 279=0 269=0 55={series[0]} 270=1.00 271=1"
    assert messages.pop() == f"W 262=r 55={series[-1]} 268=1 269=0 270=1.00 271=1"
    assert messages == [f"W 262=r 55={each} 268=0" for each in series[:-1]]


async def test_a_notice_may_lack_a_side_and_a_price_and_a_late_request_gets_it_too(rig):
    early, late = rig.reader("MM1"), rig.reader("MM2", FIX42)
    early.ask("r", "*", sessions=["AUCTIONS"])
    early.ask("none", "XYZ", how=0, sessions=["AUCTIONS"])
    assert await early.read() == ["X 262=none 268=0"]
    contras = [{"id": "c", "qty": 300, "origin": "firm"}]
    await rig.do("FB", command("size_quote", "a", series=S, side="buy", qty=300, contras=contras))
    late.ask("r", {55: "XYZ", 336: "AUCTIONS"})
    notice = f"X 262=r 268=1 279=0 278=XYZ-1 55={S} 271=300 336=size_quote"
    assert without_times(await late.read()) == without_times(await early.read()) == [notice]
    await rig.do("FB", command("cancel", "a"))
    assert await late.read() == [f"X 262=r 268=1 279=2 278=XYZ-1 55={S} 336=size_quote 58=cancelled"]


async def test_an_auction_whose_ending_was_lost_in_a_restart_is_ended(rig):
    reader = rig.reader()
    reader.ask("r", S, sessions=["AUCTIONS"])
    reader.feed.take([e.AuctionNotice(7, "hal", 5, 0, S, side="sell", price="1.00", class_="XYZ")])
    reader.session.unit_restarted(1)
    assert (await reader.read())[1:] == [f"X 262=r 268=1 279=2 269=1 278=XYZ-7 55={S} 336=hal"]


async def test_a_security_list_comes_in_pages_that_each_give_the_total(start):
    series = many_series(2050)
    reader = (await start(series=series)).reader()
    reader.feed.request(Message({320: "q", 559: "4"}, {}, FIX44, "x"))
    pages = [each.split() for each in await reader.read()]
    assert [page[3:7] for page in pages] == [
        *[["560=0", "393=2050", "893=N", "146=100"]] * 20,
        ["560=0", "393=2050", "893=Y", "146=50"],
    ]
    assert [field[3:] for page in pages for field in page if field.startswith("55=")] == series
    assert len({page[2] for page in pages}) == 21

"""A session driven through a transport that has no socket and no frames. A new transport starts like this."""

import asyncio
import datetime as dt
from contextlib import closing

import pytest

from outcry.journal.sqlite import SqliteStore
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.codec import decode_events
from outcry.protocol.errors import Refusal
from outcry.protocol.keys import hash_key
from outcry.protocol.settings import ClassSettings, Market, MemberSettings
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.outbox import BEHIND_BYTES, HOPELESS_BYTES
from outcry.server.router import Router
from outcry.server.sequencer import Sequencer
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.login import log_in
from tests.wire import S, eventually

KEY = "secret"
MARKET = Market(
    date=dt.date(2026, 12, 18),
    classes=(ClassSettings(symbol="XYZ", series=(S,), hal=False, stock=True),),
    members=(
        MemberSettings(id="B1", role="broker", key_sha256=hash_key(KEY)),
        MemberSettings(id="B2", role="broker", key_sha256=hash_key(KEY)),
        MemberSettings(id="SLOW", role="broker", key_sha256=hash_key(KEY), rate_limit=1),
        MemberSettings(id="WATCH", role="observer", key_sha256=hash_key(KEY)),
    ),
)


class ListOutbox:
    """Its format is a list of typed events. A test sets `size` to play a client that is behind."""

    def __init__(self):
        self.size = 0
        self.events = []
        self.encoded = []
        self.callbacks = []

    def put(self, *events):
        self.events += events

    def put_encoded(self, events, structs=()):
        self.encoded.append(events)
        self.events += decode_events(events)

    def discard(self):
        self.size = 0

    def when_caught_up(self, callback):
        self.callbacks.append(callback)

    def catch_up(self):
        self.size = 0
        while self.callbacks:
            self.callbacks.pop(0)()


class InMemoryClient:
    def __init__(self, session):
        self.session, self.outbox = session, session.outbox

    async def send(self, *commands):
        if self.session.intake.take(commands):
            await self.session.intake.pause()

    def seen(self, kind):
        return [event for event in self.outbox.events if isinstance(event, kind)]

    async def expect(self, kind, count=1):
        """The event of this kind that is number `count`."""
        await eventually(lambda: len(self.seen(kind)) >= count)
        return self.seen(kind)[count - 1]


@pytest.fixture
async def gateway(tmp_path):
    gateway = Gateway(Options(), Metrics(), Router())
    with closing(SqliteStore(tmp_path)) as store:
        sequencer = gateway.router.units[1] = Sequencer(store, 1, gateway.deliver, gateway.metrics)
        await sequencer.start(MARKET)
        running = asyncio.create_task(sequencer.run())
        yield gateway
        for session in gateway.every_session():
            gateway.close_session(session)
        sequencer.stop()
        await running


async def connect(gateway, member, key=KEY, **fields):
    login = c.Login(member=member, key=key, **fields)
    return InMemoryClient(await log_in(gateway, login, "in memory", ListOutbox()))


def order(id, side, qty, price, series=S):
    return c.Order(id=id, series=series, side=side, qty=qty, price=price)


async def test_each_refusal_in_a_frame_is_counted_under_its_own_reason(gateway):
    client = await connect(gateway, "B1")
    await client.send(e.Rejected("malformed", ""), *[c.Login(member="B1", key=KEY)] * 2)
    value = gateway.metrics.registry.get_sample_value
    assert [
        value("outcry_refused_total", {"reason": each}) for each in ("malformed", "already_logged_in")
    ] == [1, 2]


async def test_a_member_trades_leaves_and_resumes_from_the_journal(gateway):
    buyer, seller = await connect(gateway, "B1"), await connect(gateway, "B2")
    await buyer.send(order("a", "buy", 10, "1.00"))
    booked = await buyer.expect(e.Booked)
    gateway.close_session(buyer.session)
    await seller.send(order("b", "sell", 4, "1.00"))
    await seller.expect(e.Fill)

    buyer = await connect(gateway, "B1", resume={1: booked.seq})
    await buyer.expect(e.Resumed)
    assert [type(event) for event in buyer.outbox.events] == [e.Welcome, e.Fill, e.Resumed]
    assert [(fill.id, fill.qty, fill.leaves) for fill in buyer.seen(e.Fill)] == [("a", 4, 6)]


async def test_keys_roles_and_rates_hold_for_any_transport(gateway):
    with pytest.raises(Refusal, match="the key is wrong"):
        await connect(gateway, "B1", key="guess")

    observer = await connect(gateway, "WATCH")
    await observer.send(order("a", "buy", 1, "1.00"))
    assert (await observer.expect(e.Rejected)).reason == "not_permitted"

    limited = await connect(gateway, "SLOW")
    await limited.send(order("first", "buy", 1, "1.00"), order("second", "buy", 1, "1.00"))
    assert (await limited.expect(e.Booked)).id == "first"
    assert [(each.id, each.reason) for each in limited.seen(e.Rejected)] == [("second", "rate_limited")]


async def test_a_batch_is_encoded_once_for_all_its_readers(gateway):
    first, second = await connect(gateway, "B1"), await connect(gateway, "B1")
    await first.send(order("a", "buy", 1, "1.00"))
    await second.expect(e.Booked)
    assert first.outbox.encoded[0] is second.outbox.encoded[0]


async def test_a_reader_that_is_behind_gets_only_the_latest_price_when_it_catches_up(gateway):
    watcher, broker = await connect(gateway, "WATCH"), await connect(gateway, "B1")
    await watcher.send(c.Subscribe(channel="top"))
    await watcher.expect(e.SnapshotEnd)

    watcher.outbox.size = BEHIND_BYTES
    for count, price in enumerate(["1.00", "1.05", "1.10"], 1):
        await broker.send(order(price, "buy", 1, price))
        await broker.expect(e.Booked, count)
    assert [top.bid for top in watcher.seen(e.Top)] == [None]

    watcher.outbox.catch_up()
    assert [top.bid for top in watcher.seen(e.Top)] == [None, "1.10"]


async def test_a_reader_that_is_behind_gets_the_stock_only_if_it_named_it(gateway):
    plain, named, broker = [await connect(gateway, member) for member in ("WATCH", "WATCH", "B1")]
    await plain.send(c.Subscribe(channel="top"), c.Subscribe(channel="last_sale"))
    await named.send(
        c.Subscribe(channel="top"),
        *[c.Subscribe(channel=each, series="XYZ") for each in ("top", "last_sale")],
    )
    await plain.expect(e.SnapshotEnd, 2)
    await named.expect(e.SnapshotEnd, 3)
    for watcher in (plain, named):
        watcher.outbox.events.clear()
        watcher.outbox.size = BEHIND_BYTES
    for count, price in enumerate(["49.98", "49.99"], 1):
        await broker.send(order(price, "buy", 2, price, "XYZ"), order(f"call {count}", "buy", 1, "1.00"))
        await broker.expect(e.Booked, 2 * count)
    await broker.send(order("sale", "sell", 1, "49.99", "XYZ"))
    await broker.expect(e.Fill)

    for watcher in (plain, named):
        watcher.outbox.catch_up()
    assert [(type(each), each.series) for each in plain.outbox.events] == [(e.Top, S)]
    assert sorted((top.series, top.bid) for top in named.seen(e.Top)) == [("XYZ", "49.99"), (S, "1.00")]
    assert named.seen(e.Missed) == [e.Missed("last_sale", 1)]


async def test_an_account_never_overtakes_a_replay(gateway, monkeypatch):
    buyer, seller = await connect(gateway, "B1"), await connect(gateway, "B2")
    await buyer.send(order("a", "buy", 4, "1.00"))
    await seller.send(order("b", "sell", 4, "1.00"))
    fill = await buyer.expect(e.Fill)
    unit, may_read = gateway.router.units[1], asyncio.Event()

    async def slow_history(member, after, history=unit.history):
        await may_read.wait()
        return await history(member, after)

    monkeypatch.setattr(unit, "history", slow_history)
    again = await connect(gateway, "B1", resume={1: fill.seq - 1})
    for each in (again, buyer):
        await each.send(c.Subscribe(channel="account"))
    await buyer.expect(e.Account)
    may_read.set()
    assert (await again.expect(e.Account)).as_of == fill.seq
    assert [type(each) for each in again.outbox.events] == [
        e.Welcome,
        e.Fill,
        e.Resumed,
        e.Account,
        e.SnapshotEnd,
    ]


async def test_a_reader_that_is_hopelessly_behind_is_dismissed_and_can_send_no_more(gateway):
    slow, colleague = await connect(gateway, "B1"), await connect(gateway, "B1")
    slow.outbox.size = HOPELESS_BYTES + 1
    await slow.send(order("before", "buy", 1, "1.00"))
    assert (await slow.expect(e.Rejected)).reason == slow.session.dismissed.result() == "too_slow"

    await slow.send(order("after", "buy", 1, "1.00"))
    await colleague.send(order("last", "buy", 1, "1.00"))
    await colleague.expect(e.Booked, 2)
    assert [each.id for each in colleague.seen(e.Booked)] == ["before", "last"]

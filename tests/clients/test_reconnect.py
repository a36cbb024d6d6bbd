"""Sessions that end: by a cut proxy, a killed server, or the exchange's own decision."""

import asyncio
import json
import shutil
from contextlib import asynccontextmanager, suppress
from types import SimpleNamespace

import pytest
import websockets

from outcry.clients import Disconnected, Refusal
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.keys import hash_key
from tests.clients.waiting import next_event, soon
from tests.wire import S, T, eventually


class Proxy:
    """A relay to the exchange, which can lose what goes `up` or `down` and then be cut."""

    def __init__(self, port):
        self.port = port
        self.losing = None
        self.lost = 0
        self.ends = []

    async def __aenter__(self):
        self.listener = await asyncio.start_server(self.join, "127.0.0.1", 0)
        self.url = f"127.0.0.1:{self.listener.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self.listener.close()
        self.cut()

    async def join(self, from_client, to_client):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self.port)
        self.ends += [to_client, to_server]
        await asyncio.gather(
            self.carry(from_client, to_server, "up"), self.carry(from_server, to_client, "down")
        )

    async def carry(self, reader, writer, way):
        with suppress(OSError):
            while data := await reader.read(1 << 16):
                if way == self.losing:
                    self.lost += len(data)
                else:
                    writer.write(data)
        writer.close()

    def cut(self):
        self.losing, self.lost = None, 0
        while self.ends:
            self.ends.pop().transport.abort()


def own_events(events):
    return [event for event in events if isinstance(event, e.MemberEvent)]


async def test_a_cut_connection_neither_loses_nor_doubles_an_order(serve, log_in):
    exchange = serve(hal=False)
    maker = await log_in(exchange, "MM1")
    await maker.quote("XYZ", [c.QuoteEntry(S, "1.00", 50, "1.20", 50)])
    async with Proxy(exchange.port) as proxy:
        broker = await log_in(proxy, "B1")
        await broker.subscribe("top")

        proxy.losing = "down"  # the order fills, and the broker does not hear
        first = asyncio.create_task(broker.order(S, "buy", 1))
        await soon(maker.until(lambda: maker.view.positions[S] == -1))
        proxy.cut()
        assert (await soon(broker.done(await soon(first)))).filled == 1

        proxy.losing = "up"  # the order never arrives
        second = asyncio.create_task(broker.order(S, "buy", 2))
        await eventually(lambda: proxy.lost)
        proxy.cut()
        assert (await soon(broker.done(await soon(second)))).filled == 2

        await soon(broker.until(lambda: S in broker.view.tops and broker.view.tops[S].ask_qty == 47))
        await broker.close()
    told = own_events([event async for event in broker])
    assert [(event.seq, type(event)) for event in told] == list(enumerate([e.Accepted, e.Fill] * 2, 1))


async def test_a_killed_server_neither_loses_nor_doubles_an_order(serve, log_in):
    exchange = serve(hal=False)
    broker = await log_in(exchange, "B1")

    async def place(number):
        await asyncio.sleep(number / 2000)
        return await broker.order(S, "buy", 1, "1.00")

    placing = [asyncio.create_task(place(number)) for number in range(400)]
    await soon(placing[50])
    exchange.kill()
    await asyncio.to_thread(exchange.start)
    orders = await soon(asyncio.gather(*placing))
    assert sorted(row["id"] for row in exchange.items("/v1/orders", "B1")) == sorted(o.id for o in orders)
    assert len(broker.view.orders) == 400

    exchange.kill()  # and this time it comes back with a new journal
    shutil.rmtree(exchange.data)
    meant_for_the_old_market = asyncio.create_task(broker.order(S, "buy", 1, "1.00"))
    await asyncio.to_thread(exchange.start)
    with pytest.raises(Disconnected, match="no longer has the journal"):
        await soon(meant_for_the_old_market)
    with pytest.raises(Refusal) as refused:
        await broker.order(S, "buy", 1, "1.00")
    assert refused.value.reason == "bad_epoch"
    assert exchange.items("/v1/orders", "B1") == []


async def test_a_changed_key_ends_the_client_and_a_dead_exchange_is_given_up(exchange, log_in):
    broker, operator = await log_in(exchange, "B1"), await log_in(exchange, "OPS", retry_for=0.2)
    await operator.request(c.SetMember(id="k", member="B1", settings={"key_sha256": hash_key("another")}))
    with pytest.raises(Refusal) as refused:
        await next_event(broker, e.Fill)
    assert refused.value.reason == "credentials_changed"
    exchange.kill()
    with pytest.raises(Disconnected, match=exchange.url):
        await next_event(operator, e.Fill)


@asynccontextmanager
async def scripted_exchange(answer):
    """`answer` gives the events that follow each welcome. A `rejected` among them ends the session."""
    logins = []

    async def session(socket):
        logins.append(json.loads(await socket.recv()))
        welcome = {"member": "B1", "role": "broker", "epoch": "e", "units": {"1": 7}, "appointments": []}
        events = [{"type": "welcome", "time": 0, **welcome}, *answer(logins[-1])]
        await socket.send(json.dumps(events))
        if events[-1]["type"] != "rejected":
            for channel in ("account", "classes"):
                await socket.recv()
                await socket.send(json.dumps([{"type": "snapshot_end", "channel": channel}]))
            await socket.wait_closed()

    async with websockets.serve(session, "127.0.0.1", 0) as server:
        yield SimpleNamespace(url=f"127.0.0.1:{server.sockets[0].getsockname()[1]}", logins=logins)


def closing_refusal(reason):
    return {"type": "rejected", "reason": reason, "text": "goodbye"}


@pytest.mark.parametrize("reason", ["too_slow", "stopping", "link_lost"])
async def test_a_dismissed_client_resumes_where_it_was(log_in, reason):
    def answer(login):
        return [{"type": "resumed", "unit": 1, "seq": 7}] if "resume" in login else [closing_refusal(reason)]

    async with scripted_exchange(answer) as exchange:
        await (await soon(log_in(exchange, "B1"))).close()
    assert [(login.get("epoch"), login.get("resume")) for login in exchange.logins] == [
        (None, None),
        ("e", {"1": 7}),
    ]


async def test_history_that_cannot_be_read_is_not_asked_for_without_end(log_in):
    async with scripted_exchange(lambda _: [closing_refusal("history_unavailable")]) as exchange:
        with pytest.raises(Refusal) as refused:
            await soon(log_in(exchange, "B1", retry_for=0.2))
    assert refused.value.reason == "history_unavailable"


async def test_a_notice_is_read_once_though_the_next_sessions_snapshot_repeats_it(serve, log_in):
    exchange = serve(size_quote_period=600)
    broker = await log_in(exchange, "FB")
    async with Proxy(exchange.port) as proxy:
        maker = await log_in(proxy, "MM1")
        await maker.subscribe("auctions")
        await broker.size_quote(S, "buy", 250)
        await next_event(maker, e.AuctionNotice)
        proxy.losing = "down"
        await broker.size_quote(T, "buy", 250)
        await eventually(lambda: proxy.lost)
        proxy.cut()
        assert (await next_event(maker, e.AuctionNotice)).series == T
        assert [notice.series for notice in maker.view.auctions.values()] == [S, T]

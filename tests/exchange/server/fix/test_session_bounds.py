"""A client that asks too much gets a bounded answer, and another member trades on."""

import asyncio
import socket
from contextlib import asynccontextmanager
from itertools import count

import pytest

from outcry.server.fix.wire.framing import MAX_MESSAGE_BYTES
from tests.wire import PATIENCE, eventually
from tests.wire.fix import FixPeer, order

FIX = ["--fix-port", 0]


@asynccontextmanager
async def another_trading(exchange):
    """Gives a coroutine function that waits for one more of B2's orders to be accepted."""
    other, ids = await FixPeer("B2").log_on(exchange.fix_port), count()

    async def trade():
        assert (await other.ask("D", order(next(ids))))[39] == "0"

    yield trade
    await trade()
    assert "Traceback" not in exchange.log.read_text()


async def log_on_with_a_small_buffer(exchange):
    link = socket.socket()
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    link.connect(("127.0.0.1", exchange.fix_port))
    client = FixPeer("B1")
    client.reader, client.writer = await asyncio.open_connection(sock=link)
    await client.ask("A", client.logon(), "A")
    return client


async def test_a_message_may_be_as_large_as_the_limit_and_no_larger(serve):
    exchange = serve(FIX)
    async with another_trading(exchange):
        client = await FixPeer("B1").log_on(exchange.fix_port)
        room = MAX_MESSAGE_BYTES - int(client.frame("0", "112=|", number=2).split(b"\x01")[1][2:])
        client.send("0", f"112={'x' * room}|")
        assert await client.sync() == []
        client.writer.write(client.frame("0", f"112={'x' * (room + 1)}|")[:1000])
        assert str(MAX_MESSAGE_BYTES) in (await client.expect("5"))[58]
        assert await client.read() is None


async def test_a_huge_body_length_is_refused_at_once(serve):
    exchange = serve([*FIX, "--login-timeout", 10 * PATIENCE])
    async with another_trading(exchange):
        client = await FixPeer("B1").connect(exchange.fix_port)
        client.writer.write(b"8=FIX.4.4\x019=5000\x01")  # far less is allowed before the Logon
        assert await client.read() is None
        await client.log_on(exchange.fix_port)
        client.writer.write(b"8=FIX.4.4\x019=" + b"9" * 100)
        assert "BodyLength" in (await client.expect("5"))[58]
        assert await client.read() is None


@pytest.mark.parametrize("logs_on", [False, True])
async def test_a_message_that_never_ends_is_given_up_on_though_bytes_keep_coming(serve, logs_on):
    exchange = serve([*FIX, "--login-timeout", 0.5])
    async with another_trading(exchange) as trade:
        client = FixPeer("B1")
        await (client.log_on if logs_on else client.connect)(exchange.fix_port)
        client.writer.write(b"8=FIX.4.4\x019=4000\x0135=0\x01112=")
        answer = asyncio.create_task(client.read())
        while not answer.done():
            client.writer.write(b"x")
            await trade()
            await asyncio.sleep(0.02)
        assert "unfinished" in answer.result()[58] if logs_on else answer.result() is None


async def test_a_flood_of_garbage_is_passed_over(serve):
    exchange = serve(FIX)
    async with another_trading(exchange) as trade:
        client = await FixPeer("B1").log_on(exchange.fix_port)
        client.writer.write(b"8=FIX" * 10_000 + bytes(range(256)) * 4000)
        await trade()
        assert await client.sync() == []


@pytest.mark.parametrize("orders", [1500, pytest.param(30_000, marks=pytest.mark.long)])
async def test_a_resend_of_everything_goes_at_the_readers_pace_and_is_whole(serve, orders):
    exchange = serve(FIX)
    async with another_trading(exchange) as trade:
        client = await log_on_with_a_small_buffer(exchange)
        for start in range(0, orders, 500):
            client.writer.write(b"".join(client.frame("D", order(n)) for n in range(start, start + 500)))
            for _ in range(500):
                await client.expect("8")
        client.send("2", "7=1|16=0|")
        assert (await client.expect("4")).pick(34, 36) == ("1", "2")
        await trade()
        assert exchange.metric("outcry_queued_bytes") < 10_000
        again = [each.pick(34, 11) for each in await client.sync()]
        assert again == [(str(n + 2), str(n)) for n in range(orders)]


@pytest.mark.parametrize("asks_for", ["heartbeats", "resends"])
async def test_a_client_that_never_reads_is_cut_off_and_can_come_back(serve, asks_for):
    exchange = serve([*FIX, "--dead-after", 0.5])
    async with another_trading(exchange) as trade:
        client = await log_on_with_a_small_buffer(exchange)
        await client.ask("D", order("a"))
        client.writer.transport.pause_reading()
        if asks_for == "heartbeats":
            for _ in range(50):
                client.send("1", f"112={'x' * 200_000}|")
        else:
            for _ in range(200):
                client.send("B", "148=news|")
            for _ in range(1000):
                client.send("2", "7=1|16=0|")
        await trade()
        await eventually(lambda: "too_slow" in exchange.log.read_text())
        assert exchange.metric("outcry_queued_bytes") < 10_000
        client.number = 1
        await client.log_on(exchange.fix_port, "141=Y|")
        assert await client.sync() == []

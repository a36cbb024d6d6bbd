import asyncio
import itertools
import json
import socket
import time

import pytest

from outcry.protocol.prices import dollars
from outcry.server.outbox import BEHIND_BYTES, HOPELESS_BYTES
from outcry.server.transport.web_server import SPARE_CONNECTIONS
from tests.wire import PATIENCE, S, T, command, eventually, key_of, many_series, order, quote


async def stalled(exchange, member):
    """A session with small buffers, so that the server soon feels it stop reading."""
    link = socket.socket()
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16 << 10)
    link.connect(("127.0.0.1", exchange.port))
    return await exchange.login(member, socket={"sock": link, "max_queue": 1})


async def test_a_stalled_reader_of_market_data_gets_the_latest_prices_not_a_backlog(serve):
    series = many_series(2000)
    exchange = serve(series=[*series, T], flags=["--dead-after", 600])
    slow, maker, broker = (
        await stalled(exchange, "WATCH"),
        await exchange.login("MM1"),
        await exchange.login("B1"),
    )
    await slow.subscribe("top")
    await slow.subscribe("last_sale")
    for round in range(1, 41):  # some 15 MB of updates
        await maker.do(quote(dollars(5 * round), "2.50", series=series, id=f"q{round}"))
    await broker.do(order("b", "buy", 1, series=series[0]), "fill")
    assert BEHIND_BYTES // 2 < exchange.metric("outcry_queued_bytes") < 2 * BEHIND_BYTES

    await slow.expect("missed", channel="last_sale", count=1)
    latest = {top["series"]: top["bid"] for top in slow.seen("top")}
    assert {latest[each] for each in series} == {"2.00"}
    assert len(slow.seen("top")) < 30 * len(series)


async def test_a_stalled_reader_of_its_own_events_is_closed_and_can_resume(serve):
    exchange = serve(hal=False, flags=["--dead-after", 600], members={"B1": {"rate_limit": 0}})
    slow, count = await stalled(exchange, "B1"), 0
    sender = await exchange.login("B1")
    while exchange.metric("outcry_sessions") == 2:
        assert exchange.metric("outcry_queued_bytes") < 2 * HOPELESS_BYTES
        assert count < 400_000
        await sender.send([command("cancel", f"{count + n:064d}") for n in range(5000)])
        count += 5000
        await sender.expect("rejected", seq=count)
        sender.unread.clear()
        sender.events.clear()
    assert await slow.close_code() == 1008
    assert slow.events[-1]["reason"] == "too_slow"
    reached = max(event.get("seq", 0) for event in slow.events)
    again = await exchange.login("B1", resume={"1": reached})
    await again.expect("resumed")
    assert [event["seq"] for event in again.seen("rejected")] == list(range(reached + 1, count + 1))


async def test_a_peer_that_never_answers_pings_is_closed_and_its_quotes_pulled(serve):
    exchange = serve(flags=["--dead-after", 1.5])
    maker = await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    maker.socket.transport.pause_reading()
    await eventually(lambda: exchange.items(f"/v1/books/{S}") == [])


async def test_commands_past_a_members_rate_are_refused_and_others_go_on(serve):
    exchange = serve(hal=False, members={"B1": {"rate_limit": 10}})
    flooder, other = await exchange.login("B1"), await exchange.login("B2")
    await flooder.send([order(f"o{n}", "buy", 1, "1.00") for n in range(100)])
    await flooder.expect("rejected", id="o99", reason="rate_limited")
    await flooder.expect("booked", id="o9")
    assert len(flooder.seen("rejected")) == 90
    await other.do(order("a", "buy", 1, "1.00"))


async def test_a_flood_does_not_keep_another_member_waiting_until_it_ends(serve):
    exchange = serve(hal=False, members={"B1": {"rate_limit": 0}})
    flooder, other = await exchange.login("B1", socket={"max_queue": None}), await exchange.login("B2")
    frames = [[order(f"o{frame}-{n}", "buy", 1, "1.00") for n in range(200)] for frame in range(100)]

    async def flood():
        for frame in frames:
            await flooder.send(frame)

    flooding = asyncio.create_task(flood())
    await flooder.expect("accepted")
    mine = await other.do(order("a", "buy", 1, "1.00"))
    await flooding
    assert mine["order_id"] < (await flooder.expect("accepted", id="o99-0"))["order_id"]


async def test_sessions_open_orders_and_the_time_to_log_in_are_limited(serve):
    flags = ["--max-sessions", 3, "--max-member-sessions", 1, "--login-timeout", 1]
    exchange = serve(hal=False, flags=flags, members={"B1": {"max_open_orders": 1}})
    await (await exchange.connect()).expect("rejected", reason="login_timeout")
    broker = await exchange.login("B1")
    await broker.do(order("a", "buy", 1, "1.00"))
    assert (await broker.do(order("b", "buy", 1, "1.00"), "rejected"))["reason"] == "too_many_orders"

    second = await exchange.connect()
    await second.send({"type": "login", "member": "B1", "key": "secret-of-B1"})
    assert "a member has 1" in (await second.expect("rejected", reason="too_many_sessions"))["text"]
    await exchange.login("B2")
    await exchange.login("FB")
    assert (
        "holds 3" in (await (await exchange.connect()).expect("rejected", reason="too_many_sessions"))["text"]
    )


async def test_one_long_frame_does_not_keep_another_member_waiting_until_it_ends(serve):
    exchange = serve(hal=False)
    flooder, other = await exchange.login("B1", socket={"max_queue": None}), await exchange.login("B2")

    async def trickle():
        for number in itertools.count():
            await other.send(order(f"t{number}", "buy", 1, "1.00"))
            await asyncio.sleep(0.002)

    frame = json.dumps([order(f"o{n}", "buy", 1, "1.00") for n in range(9000)])
    trickling = asyncio.create_task(trickle())
    await flooder.send(frame)
    first, last = [(await flooder.expect("accepted", id=id))["order_id"] for id in ("o0", "o8999")]
    trickling.cancel()
    assert last - first > 8999  # some of the other's came in between


async def test_a_low_rate_does_not_keep_a_member_from_renewing_its_subscriptions(serve):
    watcher = await serve(members={"WATCH": {"rate_limit": 1}}).login("WATCH")
    await watcher.send([{"type": "subscribe", "channel": each} for each in ("top", "depth", "last_sale")])
    await watcher.expect("snapshot_end", channel="last_sale")
    assert len(watcher.seen("snapshot_end")) == 3


async def test_a_flood_of_bad_commands_is_read_slowly_and_each_is_answered(exchange):
    watcher, began = await exchange.login("WATCH"), time.monotonic()
    for _ in range(3):
        await watcher.send([{"type": "nonsense"}] * 5000)
    while len(watcher.events) <= 15_000:
        await watcher.read()
    assert time.monotonic() - began > 0.9  # 10,000 at once, and then 5,000 a second


async def test_the_frame_limit_is_in_bytes_and_holds_for_the_login_too(exchange):
    stranger = await exchange.connect()
    await stranger.send(json.dumps({"type": "login", "member": "B1", "key": key_of("B1")}) + " " * (1 << 20))
    await stranger.expect("rejected", reason="frame_too_large")
    broker = await exchange.login("B1")
    orders = [order("\N{GRINNING FACE}" * 60 + str(n), "buy", 1, "1.00") for n in range(4000)]
    frame = json.dumps(orders, ensure_ascii=False)
    assert len(frame) < 1 << 20 < len(frame.encode())
    await broker.send(frame)
    await broker.expect("rejected", reason="frame_too_large")


async def read_to_the_end(reader):
    async with asyncio.timeout(PATIENCE):
        try:
            return await reader.read()
        except ConnectionResetError:
            return b""


@pytest.mark.parametrize("sent", [b"", b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\nGET /hea"])
async def test_a_connection_that_never_finishes_a_request_is_closed(serve, sent):
    exchange = serve(flags=["--login-timeout", 0.5])
    broker = await exchange.login("B1")
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.port)
    writer.write(sent)
    await read_to_the_end(reader)
    writer.close()
    await broker.do(order("a", "buy", 1, "1.00"))  # a session, though as quiet, is left alone


async def test_headers_and_bare_connections_are_limited(serve):
    exchange = serve(flags=["--max-sessions", 1, "--login-timeout", 600])
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.port)
    writer.write(b"GET /healthz HTTP/1.1\r\nX-Endless: " + b"x" * 200_000)
    assert b"200" not in await read_to_the_end(reader)
    writer.close()

    links = [await asyncio.open_connection("127.0.0.1", exchange.port) for _ in range(SPARE_CONNECTIONS + 2)]
    await read_to_the_end(links[-1][0])
    assert not links[0][0].at_eof()
    for _, writer in links:
        writer.close()


async def test_a_stop_tells_each_session_why_and_does_not_wait_for_one_that_is_stalled(serve):
    series = many_series(2000)
    exchange = serve(series=[*series, T], flags=["--dead-after", 600])
    slow, maker = await stalled(exchange, "WATCH"), await exchange.login("MM1")
    await slow.subscribe("top")
    for round in range(1, 21):
        await maker.do(quote(dollars(5 * round), "2.50", series=series, id=f"q{round}"))
    stopping = asyncio.create_task(asyncio.to_thread(exchange.stop))
    await maker.expect("rejected", reason="stopping")
    assert (await maker.close_code(), await stopping) == (1008, 0)
    assert '"level": "error"' not in exchange.log.read_text()

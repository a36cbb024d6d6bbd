import asyncio
import socket

from outcry.protocol.prices import dollars
from outcry.server.outbox import BEHIND_BYTES, HOPELESS_BYTES
from tests.wire import S, T, command, eventually, many_series, order, quote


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
    await slow.close_code()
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

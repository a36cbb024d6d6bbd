"""A member's events arrive once each and in order, however often it reconnects."""

import asyncio

import pytest

from outcry.server.outbox import HOPELESS_BYTES
from tests.wire import command, order


def seqs(*peers):
    return [
        event["seq"]
        for peer in peers
        for event in peer.events
        if "seq" in event and event["type"] != "resumed"
    ]


async def test_resume_replays_what_was_missed_and_then_goes_live(serve):
    exchange = serve(hal=False)
    before, seller = await exchange.login("B1"), await exchange.login("B2")
    booked = await before.do(order("a", "buy", 10, "1.00"), "booked")
    await before.socket.close()
    await seller.do(order("s1", "sell", 4, "1.00"), "fill")

    after = await exchange.login("B1", resume={"1": booked["seq"]}, epoch=before.welcome["epoch"])
    assert after.welcome["units"] == {"1": 3}
    await after.expect("resumed", unit=1, seq=3)
    await seller.do(order("s2", "sell", 6, "1.00"), "fill")
    await after.expect("fill", leaves=0)
    assert [fill["qty"] for fill in after.seen("fill")] == [4, 6]
    assert seqs(before, after) == [1, 2, 3, 4]


async def test_a_wrong_epoch_or_a_future_seq_is_refused(exchange):
    for fields, reason in [
        ({"epoch": "another", "resume": {"1": 0}}, "bad_epoch"),
        ({"resume": {"1": 5}}, "bad_resume"),
        ({"resume": {"9": 0}}, "bad_resume"),
    ]:
        peer = await exchange.connect()
        await peer.send({"type": "login", "member": "B1", "key": "secret-of-B1", **fields})
        await peer.expect("rejected", command="login", reason=reason)


async def test_drops_in_the_middle_of_a_resume_lose_and_repeat_nothing(serve):
    exchange = serve(hal=False)
    seller, buyer = await exchange.login("B2"), await exchange.login("B1")
    await buyer.do(order("a", "buy", 10_000, "1.00"), "booked")
    await buyer.socket.close()

    async def sell():
        for batch in range(20):
            await seller.send([order(f"s{batch}-{n}", "sell", 1, "1.00") for n in range(500)])
            await seller.expect("fill", id=f"s{batch}-499")
            seller.unread.clear()

    selling = asyncio.create_task(sell())
    sessions = [buyer]
    while len(seqs(*sessions)) < 10_002:
        sessions.append(await exchange.login("B1", resume={"1": seqs(*sessions)[-1]}))
        while not sessions[-1].seen("fill"):
            await sessions[-1].read()
        sessions[-1].socket.transport.abort()
    await selling
    assert len(sessions) > 2
    assert seqs(*sessions) == list(range(1, 10_003))


@pytest.mark.long
async def test_a_stalled_reader_of_its_own_events_is_closed_and_can_resume(serve):
    exchange = serve(hal=False, flags=["--dead-after", 600], members={"B1": {"rate_limit": 0}})
    slow, count = await exchange.login_with_small_buffers("B1"), 0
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

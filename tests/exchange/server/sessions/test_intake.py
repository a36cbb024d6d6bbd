"""Rate limits, and turns for other members during a flood."""

import asyncio
import itertools
import json
import time

from tests.wire import order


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

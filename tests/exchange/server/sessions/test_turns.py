"""No member keeps the engine, or the gateway, to itself. These go by the order of events, not by times."""

import asyncio

from tests.wire import order
from tests.wire.slow import slowed


async def test_a_frame_of_costly_commands_yields_to_another_member_and_keeps_its_order(serve):
    exchange = serve(hal=False, launcher=slowed(0.025))
    hog, other = await exchange.login("B1"), await exchange.login("B2")
    await hog.send([order(f"slow{n}", "buy", 1, "1.00") for n in range(30)])
    await hog.expect("accepted", id="slow0")
    mine = await other.do(order("a", "buy", 1, "1.00"))
    last = await hog.expect("accepted", id="slow29")
    assert mine["order_id"] < last["order_id"]
    assert [each["id"] for each in hog.seen("accepted")] == [f"slow{n}" for n in range(30)]


async def test_many_sessions_get_a_member_no_more_turns(serve):
    exchange = serve(hal=False, launcher=slowed(0.025))
    hogs, other = [await exchange.login("B1") for _ in range(30)], await exchange.login("B2")
    await asyncio.gather(*(hog.send(order(f"slow{n}", "buy", 1, "1.00")) for n, hog in enumerate(hogs)))
    await hogs[0].expect("accepted")
    assert (await other.do(order("a", "buy", 1, "1.00")))["order_id"] < 20


async def test_what_waited_for_its_turn_is_in_a_resume_and_is_then_cancelled_on_disconnect(serve):
    exchange = serve(hal=False, launcher=slowed(0.025))
    hog = await exchange.login("B1", cancel_on_disconnect=True)
    await hog.send([order(f"slow{n}", "buy", 1, "1.00") for n in range(12)])
    await hog.expect("accepted")
    hog.socket.transport.abort()
    again = await exchange.login("B1", resume={"1": 0})
    await again.expect("resumed")
    assert len(again.seen("accepted")) == 12
    await again.expect("cancelled", id="slow11", reason="disconnect")


async def test_welcome_says_whether_the_kill_switch_is_engaged(exchange):
    async def is_killed():
        return (await exchange.login("B1")).welcome.get("killed", False)

    assert not await is_killed()
    await (await exchange.login("B1")).do({"type": "kill", "id": "k"})
    assert await is_killed()
    exchange.restart()
    assert await is_killed()
    await (await exchange.login("OPS")).do({"type": "reinstate", "id": "r", "member": "B1"})
    assert not await is_killed()

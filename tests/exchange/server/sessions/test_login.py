"""Who gets in, and what becomes of keys."""

import asyncio
import base64

from outcry.protocol.keys import hash_key
from tests.wire import key_of, order


async def test_a_failed_login_gets_its_message_and_its_close_code_even_if_read_late(exchange):
    texts = set()
    for member, key in [("B1", "wrong"), ("NOBODY", "wrong"), ("B1", hash_key(key_of("B1")))]:
        peer = await exchange.connect()
        await peer.send({"type": "login", "member": member, "key": key})
        await peer.send(order("a", "buy", 1, "1.00"))
        await asyncio.sleep(0.2)
        assert await peer.close_code() == 1008
        assert [event["reason"] for event in peer.events] == ["bad_login"]
        texts.add(peer.events[0]["text"])
    assert len(texts) == 1


async def test_nothing_but_a_login_is_taken_first(exchange):
    peer = await exchange.connect()
    await peer.send(order("a", "buy", 1, "1.00"))
    await peer.expect("rejected", reason="not_logged_in")


async def test_guessing_is_slowed_and_does_not_hold_up_other_members(exchange):
    guessers = [await exchange.connect() for _ in range(40)]
    for guesser in guessers[:6]:
        await guesser.send({"type": "login", "member": "B1", "key": "guess"})
        await guesser.expect("rejected", reason="bad_login")
    for guesser in guessers[6:]:
        await guesser.send({"type": "login", "member": "B1", "key": "guess"})
    await guessers[-1].expect("rejected", reason="too_many_attempts")
    await exchange.login("B2")


async def test_a_changed_key_ends_the_old_sessions_and_outlasts_a_restart(exchange):
    old, operator = await exchange.login("B1"), await exchange.login("OPS")
    await operator.do(
        {"type": "set_member", "id": "k", "member": "B1", "settings": {"key_sha256": hash_key("new")}}
    )
    await old.expect("rejected", reason="credentials_changed")
    assert await old.close_code() == 1008
    exchange.restart()
    await exchange.login("B1", key="new")
    assert exchange.get("/v1/orders", "B1").status_code == 401


async def test_no_key_reaches_the_log_or_the_journal(exchange):
    broker = await exchange.login("B1")
    await broker.send({"type": "login", "member": "B1", "key": key_of("B1")})
    await broker.do(order("a", "buy", 1, "1.00"))
    exchange.get("/v1/orders", "B1")
    stranger = await exchange.connect()
    await stranger.send({"type": "login", "member": "B2", "key": key_of("B1")})
    await stranger.expect("rejected")
    assert exchange.stop() == 0
    stored = b"".join(path.read_bytes() for path in exchange.log.parent.rglob("*") if path.is_file())
    assert hash_key(key_of("B1")).encode() in stored
    assert key_of("B1").encode() not in stored
    assert base64.b64encode(f"B1:{key_of('B1')}".encode()) not in stored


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

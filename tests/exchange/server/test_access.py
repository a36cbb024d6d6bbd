import asyncio
import base64
import ssl

import pytest
import trustme
import websockets

from outcry.protocol.commands import MemberCommand, name_of
from outcry.protocol.keys import hash_key
from tests.wire import S, command, key_of, order, quote

# What each role may send and see, written out afresh from docs/protocol.md.
TRADER = {"order", "cancel", "replace", "cancel_all", "respond", "release", "kill"}
OWN = {"/v1/orders", "/v1/fills", "/v1/positions", "/v1/explain/XYZ/x"}
DESK = {"/v1/held", "/v1/members", "/v1/alerts"}
OPERATOR = {"list_series", "set_phase", "add_class", "set_class", "set_member", "reinstate"}
MAY = {
    "MM1": (TRADER | {"quote", "reset_risk", "subscribe"}, OWN),
    "B1": (TRADER | {"cross", "subscribe"}, OWN),
    "FB": (TRADER | {"cross", "size_quote", "size_quote_execute", "subscribe"}, OWN),
    "AW1": ({"quote", "cancel_all", "linkage_report"}, set()),
    "OPS": (OPERATOR | {"cancel", "cancel_all", "release", "kill"}, DESK),
    "WATCH": (set(), set()),
}
TERMS = {"series": S, "side": "buy", "qty": 1, "price": "1.00"}
COMMANDS = [
    order("x", "buy", 1),
    quote("1.00", "1.20", id="x"),
    command("cancel", "x"),
    command("replace", "x", qty=1, price="1.00"),
    command("cancel_all", "x"),
    command("reset_risk", "x"),
    command("respond", "x", auction=1, qty=1, price="1.00"),
    command("cross", "x", mechanism="aim", contra_id="c", contra_origin="firm", **TERMS),
    command("size_quote", "x", contras=[], **TERMS),
    command("size_quote_execute", "x", increments=0),
    command("linkage_report", "x", linkage=1, qty=0),
    command("release", "x"),
    command("list_series", "x", series=S),
    command("set_phase", "x", phase="open"),
    command("add_class", "x", settings={}),
    command("set_class", "x", settings={}),
    {"type": "set_member", "id": "x", "member": "B2", "settings": {}},
    {"type": "reinstate", "id": "x", "member": "B2"},
    {"type": "kill", "id": "x"},
    {"type": "subscribe", "channel": "auctions"},
]


async def answer_to(peer, sent):
    await peer.send(sent)
    while True:
        for event in await peer.read():
            if event.get("command") == sent["type"] or event["type"] == "snapshot_end":
                return event


async def test_every_role_against_every_command_and_route(exchange):
    assert {each["type"] for each in COMMANDS} == {*map(name_of, MemberCommand.__args__), "subscribe"}
    paths = exchange.get("/openapi.json").json()["paths"]
    guarded = {
        path.format_map({"class": "XYZ", "id": "x"})
        for path, each in paths.items()
        if each["get"]["security"]
    }
    assert guarded <= OWN | DESK
    assert {exchange.get(path).status_code for path in guarded} == {401}
    for member, (commands, routes) in MAY.items():
        peer = await exchange.login(member)
        answers = {each["type"]: await answer_to(peer, each) for each in COMMANDS}
        assert {
            kind for kind, answer in answers.items() if answer.get("reason") != "not_permitted"
        } == commands
        assert {path for path in guarded if exchange.get(path, member).status_code != 403} == routes & guarded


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


async def test_only_the_exchanges_own_pages_and_named_sites_may_connect(serve):
    exchange = serve(flags=["--allow-origin", "https://desk.example"])
    await exchange.login("B1", socket={"origin": exchange.http})
    await exchange.login("B1", socket={"origin": "https://desk.example"})
    for origin in ("https://other.example", "null"):
        with pytest.raises(websockets.InvalidStatus, match="403"):
            await exchange.connect(origin=origin)


async def test_tls_is_a_pair_of_flags(serve, tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(cert)
    issued.private_key_pem.write_to_path(key)
    exchange = serve(flags=["--tls-cert", cert, "--tls-key", key])
    trust = ssl.create_default_context()
    authority.configure_trust(trust)
    assert exchange.url.startswith("wss://")
    await exchange.login("B1", socket={"ssl": trust})

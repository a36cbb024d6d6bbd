"""What members see when a part of the cluster is down, silent or losing messages."""

import asyncio
import sys

import pytest

from outcry.clients import Client
from outcry.cluster.connection.address import parse_address
from outcry.cluster.connection.bus import connected
from outcry.cluster.messaging.channel import decode_packet
from outcry.protocol.errors import Refusal
from outcry.protocol.keys import hash_key
from tests.exchange.cluster.traders import A, two_units
from tests.wire import PATIENCE, S, account_of, command, eventually, key_of, order, quote, run_outcry

pytestmark = pytest.mark.long

FAILS_ON_13 = """
from outcry.cli import main
from outcry.engine.engine import Engine

apply = Engine.apply
Engine.apply = lambda *given: 1 // (getattr(given[-1], "qty", 0) != 13) * apply(*given)
main()
"""


def seqs(peer, unit):
    return [e["seq"] for e in peer.events if e.get("unit") == unit and "seq" in e and e["type"] != "resumed"]


def set_member(member, **settings):
    return {"type": "set_member", "id": "m", "member": member, "settings": settings}


async def test_while_a_unit_is_down_the_other_trades_on_and_nothing_is_lost(cluster):
    cluster.engine(1)
    second = cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    broker, other, operator = [await gateway.login(member) for member in ("B1", "B2", "OPS")]
    leaver = await gateway.login("FB", cancel_on_disconnect=True)
    for peer, id in ((broker, "a"), (other, "b"), (leaver, "c")):
        await peer.do(order(id, "buy", 1, "1.00", series=A), "booked")
    second.kill()

    later = cluster.gateway()  # it has never heard from unit 2
    await eventually(lambda: not gateway.is_up(2))
    assert (await broker.do(order("x", "buy", 1, "1.00", series=A), "rejected"))["reason"] == "unit_down"
    assert (await operator.do(set_member("B1", rate_limit=5), "rejected"))["reason"] == "unit_down"
    await broker.do(order("y", "buy", 1, "1.00"), "booked")
    await broker.do({"type": "cancel_all", "id": "all"})
    await operator.do({"type": "kill", "id": "k", "member": "B2"})
    await leaver.socket.close()
    assert later.get(f"/v1/books/{A}").status_code == 503
    assert later.get(f"/v1/books/{S}").status_code == 200
    classes = later.get("/v1/classes").json()
    assert ([each["symbol"] for each in classes["items"]], classes["missing"]) == (["XYZ"], ["ABC"])
    assert later.get("/v1/orders", "B1").json()["missing"] == ["ABC"]
    assert later.get("/v1/account", "B1").json()["missing"] == ["ABC"]
    assert "missing" not in later.get("/v1/members", "OPS").json()
    resumed = await later.login("B1", resume={"1": 0, "2": 1})
    await resumed.expect("booked", id="a", unit=2, seq=2)
    await resumed.expect("resumed", unit=2)
    assert (await resumed.do(order("x", "buy", 1, "1.00", series=A), "rejected"))["reason"] == "unit_down"

    gateway.kill()  # with all that it kept for unit 2, so that unit must learn of the kill from unit 1
    second.start()
    await resumed.expect("unit_restarted", unit=2)
    assert [each["id"] for each in later.items("/v1/orders", "B1")] == ["a"]
    assert later.items("/v1/orders", "B2") == later.items("/v1/orders", "FB") == []
    other = await later.login("B2")
    assert (await other.do(order("z", "buy", 1, "1.00", series=A), "rejected"))["reason"] == "killed"


async def test_cancel_all_and_a_halt_of_all_say_which_unit_they_did_not_reach(cluster, tmp_path):
    cluster.engine(1)
    second = cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    async with Client(gateway.url, "B1", key_of("B1")) as broker:
        order = await broker.order(S, "buy", 1, "1.00")
        second.kill()
        with pytest.raises(Refusal, match="unit 2 has not answered"):
            await broker.cancel_all()
        assert order.done

    (tmp_path / "OPS.key").write_text(key_of("OPS"))
    run = run_outcry("admin", "--url", gateway.url, "--keys", tmp_path, "phase", "all", "halted")
    assert (run.returncode, run.stdout) == (2, "XYZ is halted; its trading date is 2026-12-18.\n")
    assert "the other classes are unchanged: the unit that has ABC is down" in run.stderr


async def test_a_flood_kept_for_a_unit_that_is_down_does_not_block_the_kill_switch(cluster):
    cluster.engine(1)
    second = cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    broker, operator = await gateway.login("B1"), await gateway.login("OPS")
    second.kill()
    await eventually(lambda: not gateway.is_up(2))
    await broker.send([{"type": "cancel_all", "id": str(n)} for n in range(101)])
    await broker.expect("accepted", id="100", unit=1)
    assert [each["id"] for each in broker.seen("rejected")] == ["100"]
    await operator.do({"type": "kill", "id": "k", "member": "B1"})
    assert operator.seen("rejected") == []


async def test_an_order_that_a_silent_leader_may_have_is_not_reported_as_refused(cluster):
    cluster.market.write_text(two_units(second=1))
    leader, gateway = cluster.engine(), cluster.gateway()
    async with Client(gateway.url, "B1", key_of("B1")) as broker:
        leader.pause()
        placing = asyncio.create_task(broker.order(S, "buy", 7, "1.00"))
        await asyncio.sleep(0.05)
        gateway.kill()
        await asyncio.to_thread(gateway.start)
        await eventually(lambda: gateway.metric('outcry_refused_total{reason="unit_down"}'))
        leader.wake()
        await asyncio.wait_for(placing, PATIENCE)
        assert [each["leaves"] for each in gateway.items("/v1/orders", "B1")] == [7]


async def test_cancel_on_disconnect_holds_in_a_unit_that_hears_of_the_member_after_its_login(cluster):
    first, _ = cluster.engine(1), cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    newcomer = f'[[members]]\nid = "B9"\nrole = "broker"\nkey_sha256 = "{hash_key(key_of("B9"))}"\n'
    cluster.market.write_text(two_units() + newcomer)
    first.stop()
    cluster.engine(1)
    await eventually(lambda: gateway.get("/v1/members", "B9").status_code == 403)
    broker = await gateway.login("B9", cancel_on_disconnect=True)
    await eventually(lambda: gateway.get("/v1/orders", "B9").json() == {"items": [], "next": None})
    await broker.do(order("a", "buy", 1, "1.00", series=A), "booked")
    await broker.socket.close()
    await eventually(lambda: gateway.items("/v1/orders", "B9") == [])


async def test_a_unit_that_was_only_silent_gets_what_was_kept_for_it(cluster):
    cluster.engine(1)
    second = cluster.engine(2, "--gateway-timeout", 60)
    gateway = cluster.gateway(up=(1, 2))
    maker, broker, watcher = [await gateway.login(member) for member in ("MM1", "B1", "WATCH")]
    await maker.do(quote("1.00", "1.20", series=[A], class_="ABC"))
    await broker.do(order("a", "buy", 1, "1.05", series=A), "booked")
    second.pause()

    await eventually(lambda: not gateway.is_up(2))
    await maker.socket.close()
    await watcher.subscribe("top", series=A)
    await broker.send({"type": "cancel_all", "id": "all"})
    await broker.expect("accepted", id="all", unit=1)
    second.wake()

    await broker.expect("cancelled", id="a", reason="cancel_all")
    await watcher.expect("top", series=A, bid=None, ask=None)
    assert broker.seen("unit_restarted") == broker.seen("rejected") == []


async def test_commands_in_flight_at_a_takeover_are_each_settled_once(cluster, relay):
    """The leader stores some and dies before anyone hears. Others never reach it."""
    cluster.engine(2)
    leader = cluster.engine(1)
    gateway, witness = cluster.gateway(up=(1, 2), url=relay.url), cluster.gateway(up=(1, 2))
    standby = cluster.engine(1)
    await eventually(lambda: standby.logged("standing by"))
    maker, operator = await gateway.login("MM1"), await gateway.login("OPS")
    broker, seen = await gateway.login("B1", cancel_on_disconnect=True), await witness.login("B1")
    kinds = ("quote", "set_phase", "order")

    relay.drop(from_nats=b'"stored"', to_nats=b'"lost"')
    await maker.send(quote("1.00", "1.20", id="stored"))
    await operator.send(command("set_phase", "stored", phase="open"))
    await broker.send(order("stored", "buy", 1, "0.50"))
    await eventually(lambda: all(f'"command":"{kind}"'.encode() in relay.dropped for kind in kinds))
    await maker.send(quote("1.05", "1.20", id="lost"))
    await operator.send(command("set_phase", "lost", phase="open"))
    await broker.send(order("lost", "buy", 1, "0.50"))
    await eventually(lambda: all(f'"type":"{kind}"'.encode() in relay.dropped for kind in kinds))
    leader.kill()
    await eventually(standby.is_leading)
    relay.drop()

    await maker.expect("rejected", id="lost", reason="unit_down")
    await maker.expect("quotes_pulled", reason="restart")
    await broker.expect("cancelled", id="stored", reason="disconnect")
    await broker.expect("booked", id="lost")
    await operator.expect("accepted", id="lost")
    assert [each["id"] for each in maker.seen("accepted")] == ["stored"]
    assert [each["id"] for each in operator.seen("accepted")] == ["stored", "lost"]
    assert seqs(broker, 1) == [1, 2, 3, 4, 5]
    await broker.socket.close()
    await seen.expect("cancelled", id="lost", reason="disconnect")


async def test_a_leader_that_wakes_deposed_sends_no_delivery_and_no_answer(cluster):
    cluster.market.write_text(two_units(second=1))
    leader, gateway = cluster.engine(), cluster.gateway()
    standby, broker = cluster.engine(), await gateway.login("B1")
    await eventually(lambda: standby.logged("standing by"))
    async with connected(parse_address(cluster.url)) as bus:
        leader.pause()
        await broker.send([order("a", "buy", 1, "1.00"), {"type": "subscribe", "channel": "top"}])
        await eventually(standby.is_leading)
        overheard = await bus.client.subscribe(bus.subject("gateway", ">"))
        await bus.client.flush()
        leader.wake()
        await eventually(lambda: leader.logged("standing by"))
        await broker.do(order("b", "buy", 1, "1.00"), "booked")
        await bus.client.flush()
        packets = [decode_packet((await overheard.next_msg()).data) for _ in range(overheard.pending_msgs)]
    assert {each.generation[0] for each in packets if each.data} == {standby.logged("leading")[0]["term"]}
    answers = [each for each in broker.seen("accepted") + broker.seen("rejected") if each["id"] == "a"]
    assert [each.get("reason") for each in answers] in ([None], ["unit_down"])


async def test_dropped_deliveries_are_sent_again_and_a_resume_waits_for_them(cluster, relay):
    cluster.engine(1)
    cluster.engine(2)
    behind, ahead = cluster.gateway(up=(1, 2), url=relay.url), cluster.gateway(up=(1, 2))
    watcher, twin = await behind.login("WATCH"), await behind.login("B1")
    broker, maker = await ahead.login("B1"), await ahead.login("MM1")
    await watcher.subscribe("last_sale", series=S)
    await watcher.subscribe("top", series=S)
    await maker.do(quote("1.00", "1.20"))

    relay.drop(from_nats=b"ered")  # whatever is Delivered or Answered
    fill = await broker.do(order("a", "buy", 7, "1.20"), "fill")
    await eventually(lambda: relay.dropped)
    moved = await behind.connect()
    await moved.send({"type": "login", "member": "B1", "key": "secret-of-B1", "resume": {"1": fill["seq"]}})
    await eventually(lambda: b"Answered" in relay.dropped)
    relay.drop()

    await moved.expect("resumed", unit=1, seq=fill["seq"])
    await watcher.expect("last_sale", qty=7)
    await watcher.expect("top", ask_qty=43)
    await moved.do(order("b", "buy", 1, "0.50"), "booked")
    await twin.expect("booked", id="b")
    assert (seqs(twin, 1), seqs(moved, 1)) == ([1, 2, 3, 4], [3, 4])


async def test_a_paused_gateways_sessions_end_in_the_engine_and_then_on_the_wire(cluster):
    cluster.engine(1, "--gateway-timeout", 2)
    cluster.engine(2)
    paused, other = cluster.gateway(up=(1, 2)), cluster.gateway(up=(1, 2))
    maker, colleague = await paused.login("MM1"), await other.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    paused.pause()
    await colleague.expect("quotes_pulled", reason="disconnect")
    await maker.send(quote("1.05", "1.20", id="late"))
    paused.wake()

    await maker.expect("rejected", reason="link_lost")
    assert await maker.close_code() == 1008
    again = await paused.login("MM1", resume={"1": 1})
    await again.expect("quotes_pulled", seq=2)
    assert other.items(f"/v1/books/{S}") == []

    await again.do(quote("1.00", "1.20"))
    assert paused.stop() == 0
    assert other.items(f"/v1/books/{S}") == []


async def test_a_fault_in_the_engine_is_recovered_from_the_stream(cluster):
    cluster.engine(1, launcher=[sys.executable, "-c", FAILS_ON_13])
    cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    broker, operator = await gateway.login("B1"), await gateway.login("OPS")
    await broker.do(order("a", "buy", 1, "1.00"), "booked")
    await broker.send([order("bad", "buy", 13, "1.00"), order("b", "buy", 2, "1.00")])
    await broker.expect("rejected", id="bad", reason="internal_error")
    await broker.expect("booked", id="b")
    assert seqs(broker, 1) == [1, 2, 3, 4, 5]

    await operator.send(set_member("NEW", role="broker", key_sha256=hash_key("secret-of-NEW")))
    for unit in (1, 2):
        await operator.expect("accepted", id="m", unit=unit)
    await (await gateway.login("NEW")).do(order("n", "buy", 1, "1.00", series=A), "booked")


async def test_a_client_has_its_account_and_a_stock_in_a_unit_that_was_down_at_its_login(cluster):
    cluster.engine(1)
    second = cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    operator, seller, buyer = [await gateway.login(member) for member in ("OPS", "B2", "B1")]
    await operator.do(command("set_class", "s", settings={"stock": True}) | {"class": "ABC"})
    for series in (S, A, "ABC"):
        await seller.do(order(series, "sell", 5, "2.00", series=series), "booked")
        await buyer.do(order(series, "buy", 2, series=series), "fill")
    assert account_of(gateway, "B1") == ("-804.00", "0.00", {"ABC": 2, A: 2, S: 2})
    second.kill()
    await eventually(lambda: not gateway.is_up(2))

    async with Client(gateway.url, "B1", key_of("B1")) as broker:
        view = broker.view
        await broker.subscribe("top", series="ABC")
        assert (view.cash, view.positions) == (-40_000, {S: 2})
        second.start()
        await eventually(lambda: "ABC" in view.tops)
        assert (view.cash, view.positions) == (-80_400, {"ABC": 2, A: 2, S: 2})
        await broker.order("ABC", "buy", 1)
        await eventually(lambda: view.tops["ABC"].ask_qty == 2)
        assert (view.cash, view.positions["ABC"]) == (-80_600, 3)

"""A FIX session belongs to the cluster, and not to a gateway."""

import pytest

from tests.exchange.cluster.traders import A
from tests.wire import eventually, run_outcry
from tests.wire import order as ws_order
from tests.wire.fix import FixPeer, cancel, mass_quote, order, stamp

FIX = ["--fix-port", 0]


async def sell(exchange, id, qty, **more):
    await (await exchange.login("B2")).do(ws_order(id, "sell", qty, "1.00", **more), "fill")


async def test_a_fill_made_while_away_arrives_once_through_another_gateway(cluster):
    cluster.engine(1), cluster.engine(2)
    first, second = (cluster.gateway(up=(1, 2), flags=FIX) for _ in range(2))
    client = await FixPeer("B1").log_on(first.fix_port)
    await client.ask("D", order("a"))
    await client.ask("D", order("b", series=A))

    twin = await FixPeer("B1").connect(second.fix_port)
    twin.send("A", twin.logon() + "141=Y|")
    assert await twin.read() is None

    first.kill()
    await sell(second, "s", 4)
    await sell(second, "t", 10, series=A)
    await client.log_on(second.fix_port)
    fills = await client.sync()
    assert sorted(each.pick(11, 14, 151) for each in fills) == [("a", "4", "6"), ("b", "10", "0")]
    assert [each[34] for each in fills] == ["5", "6"]
    await client.log_out()
    await client.log_on(first.start().fix_port)
    assert await client.sync() == []


@pytest.mark.long
async def test_a_gateway_that_hung_cannot_report_what_its_successor_has(cluster):
    cluster.engine(1), cluster.engine(2)
    first, second = (cluster.gateway(up=(1, 2), flags=FIX) for _ in range(2))
    old = await FixPeer("B1").log_on(first.fix_port)
    await old.ask("D", order("a"))
    first.pause()
    await sell(second, "s", 10)
    new = FixPeer("B1")
    new.number = old.number
    await new.log_on(second.fix_port)
    assert [each.pick(34, 11, 39) for each in await new.sync()] == [("4", "a", "2")]
    first.wake()
    assert await old.read() is None
    assert await new.sync() == []


@pytest.mark.long
async def test_a_migration_takes_the_sessions_along(serve, cluster):
    alone = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(alone.fix_port)
    await client.ask("D", order("a"))
    alone.kill()
    assert run_outcry("migrate", alone.data, "--nats", cluster.url).returncode == 0
    cluster.engine(1), cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2), flags=FIX)
    await sell(gateway, "s", 10)
    await client.log_on(gateway.fix_port)
    assert [each.pick(34, 11, 39) for each in await client.sync()] == [("4", "a", "2")]
    client.send("2", "7=2|16=2|")
    assert (await client.expect("8")).pick(34, 43, 11, 39) == ("2", "Y", "a", "0")


@pytest.mark.long
async def test_an_order_on_its_way_to_a_stalled_unit_is_neither_refused_nor_asked_for(cluster):
    _, stalling = cluster.engine(1), cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2), flags=FIX)
    client = await FixPeer("B1").log_on(gateway.fix_port)
    await client.sync()
    stalling.pause()
    client.send("D", order("a", series=A))
    await eventually(lambda: not gateway.is_up(2))
    await client.log_on(gateway.fix_port)
    client.send("D", order("a", series=A), header="97=Y|")
    assert (await client.ask("H", f"11=a|55={A}|54=1|"))[39] == "A"
    stalling.wake()
    assert (await client.expect("8")).pick(11, 150) == ("a", "0")


@pytest.mark.long
async def test_a_dead_unit_does_not_hold_up_the_sessions_other_classes(cluster):
    _, dying = cluster.engine(1), cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2), flags=FIX)
    client = await FixPeer("MM1").log_on(gateway.fix_port)
    await client.ask("i", mass_quote("q"), "b")
    dying.kill()
    client.send("D", order("a", series=A))
    for id in "bc":
        refusal = await client.ask("F", cancel(id, "a", A), "9")
        assert refusal[39] == "A" and refusal[58].startswith("unanswered:")
    assert (await client.ask("q", f"11=all|530=2|311=XYZ|60={stamp()}|", "r"))[531] == "2"
    assert (await client.expect("b"))[297] == "3"

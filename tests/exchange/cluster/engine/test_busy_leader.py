"""A leader that is given costly commands."""

import pytest

from outcry.cluster.gateway.unstored import Unstored
from outcry.cluster.journal.records import Receipt
from outcry.protocol.commands import Kill
from tests.exchange.cluster.traders import two_units
from tests.wire import eventually, order
from tests.wire.slow import slowed


async def leader_and_standbys(cluster, seconds, standbys=1):
    cluster.market.write_text(two_units(second=1))
    leader, gateway = cluster.engine(1, "--takeover-after", 1, launcher=slowed(seconds)), cluster.gateway()
    others = [cluster.engine(1, "--takeover-after", 1, launcher=slowed(seconds)) for _ in range(standbys)]
    await eventually(lambda: all(each.logged("standing by") for each in others))
    return leader, others, await gateway.login("B1")


@pytest.mark.long
async def test_a_command_that_outlasts_takeover_after_causes_no_takeover(cluster):
    leader, [standby], broker = await leader_and_standbys(cluster, 1.8)
    await broker.send(order("slow", "buy", 1, "1.00"))
    await broker.expect("booked", id="slow")
    assert standby.logged("leading") == leader.logged("deposed") == broker.seen("unit_restarted") == []


async def test_commands_that_were_waiting_their_turn_at_a_takeover_are_each_carried_out_once(cluster):
    leader, _, broker = await leader_and_standbys(cluster, 0.025)
    ids = [f"slow{n}" for n in range(30)]
    await broker.send([order(id, "buy", 1, "1.00") for id in ids])
    await broker.expect("accepted", id="slow3")
    leader.kill()
    await broker.expect("unit_restarted")
    assert len(broker.seen("accepted")) < len(ids)
    await broker.expect("booked", id=ids[-1])
    assert ([each["id"] for each in broker.seen("accepted")], broker.seen("rejected")) == (ids, [])


@pytest.mark.long
async def test_a_command_that_stops_three_leaders_is_not_sent_to_a_fourth(cluster):
    _, _, broker = await leader_and_standbys(cluster, 0, standbys=3)
    assert (await broker.do(order("fatal", "buy", 1, "1.00"), "rejected"))["reason"] == "unit_down"
    await broker.do(order("a", "buy", 1, "1.00"), "booked")


def test_a_receipt_leaves_only_the_last_commands_of_those_who_wait():
    unstored = Unstored()
    for bundle, (member, ids) in enumerate([("B1", "abc"), ("B2", "de"), ("B1", "fg"), ("B2", "h")], 1):
        unstored.hold(member, 1, [Kill(id=id) for id in ids])
        unstored.send_held(bundle)
    unstored.take_receipt(Receipt(3, {"B1": 4}))
    unstored.take_receipt(Receipt(3, {"B1": 3}))
    assert unstored.count == 4
    assert [command.id for each in unstored.take_back_all() for command in each.commands] == list("cfgh")
    assert unstored.count == 0

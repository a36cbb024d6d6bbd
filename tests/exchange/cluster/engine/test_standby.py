"""Changing the market file under a running cluster."""

import pytest

from tests.exchange.cluster.rig import PASSWORD
from tests.exchange.cluster.traders import two_units
from tests.wire import eventually, order


@pytest.mark.long
async def test_a_standby_brings_in_a_new_market_file_and_an_older_standby_keeps_it(cluster):
    cluster.market.write_text(two_units(second=1))
    first, older = cluster.engine(), cluster.engine()
    gateway = cluster.gateway()
    await eventually(lambda: first.logged("standing by") or older.logged("standing by"))
    if older.is_leading():
        first, older = older, first
    older.pause()
    cluster.market.write_text(two_units(second=1, members={"B1": {"rate_limit": 77}}))
    newer = cluster.engine()
    broker = await gateway.login("B1")
    await broker.do(order("a", "buy", 1, "1.00"), "booked")
    await eventually(lambda: newer.logged("standing by"))

    assert first.stop() == 0
    await broker.expect("unit_restarted")
    assert newer.stop() == 0
    older.wake()
    await broker.expect("unit_restarted")
    members = {each["id"]: each["settings"] for each in gateway.items("/v1/members", "OPS")}
    assert members["B1"]["rate_limit"] == 77
    assert [each["id"] for each in gateway.items("/v1/orders", "B1")] == ["a"]
    assert PASSWORD not in cluster.logs()

"""Rule 1.7: deadlines at one instant."""

import pytest

from tests.exchange.engine.harness import S, T


@pytest.mark.parametrize("order", [[S, T], [T, S]])
def test_1_7_deadlines_at_one_instant_fire_in_the_order_they_were_set(market, order):
    xyz = market()
    for series in order:
        xyz.buy("B1", "1@1.00", series=series, id=series)
    assert [each.id for each in xyz.wait(1).all("booked")] == order


def test_1_7_a_deadline_comes_before_a_command_at_the_same_instant(market):
    xyz = market()
    xyz.buy("B1", "1@1.00")
    xyz.wait(1)
    assert xyz.respond("MM1", "1@1.00").refusal == "unknown_auction"

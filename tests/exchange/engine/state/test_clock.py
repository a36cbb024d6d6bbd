"""Rule 1.7: deadlines at one instant."""

import pytest

from outcry.protocol.terms import SECOND
from tests.exchange.engine.harness import S, T
from tests.exchange.engine.unit import ExampleUnit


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


def test_1_7_a_commands_stamp_fires_the_deadlines_that_are_due():
    unit = ExampleUnit(hal=True)
    unit.order("B1", "a", "buy", "1@1.00")
    unit.time = SECOND
    assert [each.via for each in unit.order("B2", "b", "sell", "1@1.00").all("last_sale")] == ["book"]

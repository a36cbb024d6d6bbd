"""What the engine does around any command: its answer, its numbering, and the deadlines before it."""

import pytest

from outcry.protocol import record
from tests.exchange.engine.harness import EVERY_CLASS
from tests.exchange.engine.unit import ExampleUnit


@pytest.mark.parametrize(
    ("sender", "type", "fields"),
    [
        ("OPS", "add_class", {"class": "ABC", "settings": {"series": []}}),
        ("OPS", "set_class", {"settings": {"hal": True}}),
        ("OPS", "set_member", {"member": "B1", "settings": {"max_open_orders": 5}, **EVERY_CLASS}),
        ("OPS", "set_phase", {"phase": "halted"}),
        ("OPS", "list_series", {"series": "XYZ300118C00065000"}),
        ("OPS", "cancel", {"id": "held", "member": "B1"}),
        ("OPS", "release", {"id": "held", "member": "B1"}),
        ("OPS", "reinstate", {"member": "B1", **EVERY_CLASS}),
        ("B1", "kill", EVERY_CLASS),
        ("B1", "cancel_all", {}),
        ("MM1", "reset_risk", {}),
    ],
)
def test_a_command_is_answered_before_anything_that_it_causes(plain_market, sender, type, fields):
    xyz = plain_market(hal=False)
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "10@1.10", id="held")
    first = xyz.send(sender, type, **fields)[0]
    assert (first.to, first.type, first.command) == (sender, "accepted", type)


def test_each_members_events_are_numbered_from_one_in_the_unit(plain_market):
    xyz = plain_market(hal=False)
    xyz.buy("B2", "1@1.00")
    assert [(each.unit, each.seq) for each in xyz.buy("B1", "1@1.00") if each.to == "B1"] == [(1, 1), (1, 2)]


def test_a_refusal_names_the_class_even_if_the_command_gave_only_a_series(plain_market):
    assert plain_market().buy("B1", "1@1.01", **EVERY_CLASS).one("rejected").class_ == "XYZ"


def test_a_command_that_made_the_engine_fail_is_answered():
    out = ExampleUnit().send("B1", record.Failed("order", "a"))
    assert out.one("rejected", to="B1", id="a").reason == "internal_error"


def test_orders_are_numbered_as_they_are_accepted(plain_market):
    xyz = plain_market()
    assert [xyz.buy(member, "1@1.00").one("accepted").order_id for member in ("B2", "B1")] == [1, 2]

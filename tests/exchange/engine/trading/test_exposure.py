"""Section 6: crossing exposure."""

import pytest

from tests.exchange.engine.harness import SPREAD


@pytest.fixture
def xyz(three_makers):
    return three_makers()


@pytest.mark.parametrize("kind", [{"origin": "firm"}, {"origin": "broker_dealer", "solicited": True}])
@pytest.mark.parametrize(
    ("age", "refusal"), [(0.5, "crossing_exposure"), (2.999999, "crossing_exposure"), (3, None)]
)
def test_6_1_a_member_waits_before_it_meets_its_agency_order(xyz, kind, age, refusal):
    xyz.buy("B1", "10@1.10")
    xyz.wait(age)
    assert xyz.sell("B1", "10@1.10", **kind).refusal == refusal


def test_6_1_it_binds_only_that_member_and_only_within_the_limit(xyz):
    xyz.bid("B1", "10@1.10")
    assert xyz.offer("B1", "5@1.15", origin="firm", id="f").refusal is None
    assert xyz.replace("B1", "f", "5@1.10").refusal == "crossing_exposure"
    assert xyz.sell("B2", "5@1.10", origin="firm").sales == ["5@1.10"]


@pytest.mark.parametrize(
    ("change", "is_young"), [("9@1.00", False), ("11@1.00", True), ("10@0.95", True), ("halt", True)]
)
def test_6_age_starts_again_with_a_new_price_more_size_or_an_opening(xyz, change, is_young):
    xyz.bid("B1", "10@1.00", id="a")
    xyz.wait(5)
    if change == "halt":
        xyz.phase("halted")
        xyz.phase("open")
    else:
        xyz.replace("B1", "a", change)
    assert xyz.sell("B1", 1, origin="firm").refusal == ("crossing_exposure" if is_young else None)


def test_6_1_a_solicited_order_is_still_one_at_a_new_price(xyz):
    xyz.bid("B1", "10@1.10")
    xyz.offer("B1", "5@1.15", origin="broker_dealer", solicited=True, id="a")
    assert xyz.replace("B1", "a", "5@1.10").refusal == "crossing_exposure"


@pytest.mark.parametrize(
    ("kind", "age", "is_cancelled"),
    [({"origin": "firm"}, 0.5, True), ({"origin": "firm"}, 2, True), ({"origin": "firm"}, 3, False),
     ({"origin": "broker_dealer", "solicited": True}, 60, True)],
)  # fmt: skip
def test_6_2_an_agency_order_first_clears_its_members_own_out_of_the_way(xyz, kind, age, is_cancelled):
    xyz.sell("B1", "10@1.15", id="own", **kind)
    xyz.wait(age)
    out = xyz.buy("B1", "10@1.20")
    assert out.cancelled == ({"own": (10, "crossing_exposure")} if is_cancelled else {})
    assert out.bought == {"B1": "10@1.20" if is_cancelled else "10@1.15"}


def test_6_1_a_firm_package_may_not_reach_a_young_agency_order_in_a_leg(quoted_legs):
    xyz = quoted_legs()
    xyz.buy("B1", "10@1.05")
    assert xyz.sell("B1", "10@0.45", origin="firm", legs=SPREAD).refusal == "crossing_exposure"
    assert xyz.sell("B1", "10@0.50", origin="firm", legs=SPREAD, tif="ioc").refusal is None
    xyz.wait(3)
    assert xyz.sell("B1", "10@0.45", origin="firm", legs=SPREAD).sales == ["10@1.05", "10@0.60"]


@pytest.mark.parametrize(("age", "rule"), [(2.9, "6.2"), (3, None)])
def test_6_2_an_agency_order_that_lines_up_a_young_firm_package_cancels_it(quoted_legs, age, rule):
    xyz = quoted_legs()
    xyz.sell("B1", "10@0.50", origin="firm", legs=SPREAD, id="firm")
    xyz.wait(age)
    out = xyz.buy("B1", "10@1.10")
    assert [(each.id, each.rule) for each in out.all("cancelled")] == ([("firm", rule)] if rule else [])
    assert bool(out.sales) == (rule is None)


def test_6_1_a_firm_order_that_lines_up_a_young_agency_package_is_cancelled(quoted_legs):
    xyz = quoted_legs()
    xyz.sell("B1", "10@0.50", legs=SPREAD)
    out = xyz.buy("B1", "10@1.10", origin="firm", id="firm")
    assert (out.cancelled, out.sales) == ({"firm": (10, "crossing_exposure")}, [])

"""Rule 10.4: AIM and SAM for a package."""

import pytest

from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import Leg
from tests.exchange.engine.harness import SPREAD, S, T, legs


@pytest.fixture
def xyz(thin_legs):
    return thin_legs()


def test_10_3_a_cross_with_no_leg_prices_is_refused(xyz):
    xyz.offer("B2", "1@1.20")
    assert xyz.cross("aim", "50@0.70", legs=SPREAD).refusal == "no_leg_prices"


def test_10_3_a_cross_is_cancelled_if_the_legs_move_away(xyz):
    xyz.cross("aim", "50@0.50", legs=SPREAD)
    assert xyz.quote("MM1", "20@1.15", "20@1.20").ended == {}
    assert xyz.finish().cancelled == {"agency": (50, "no_leg_prices"), "contra": (50, "no_leg_prices")}


def test_10_4_a_complex_aim(xyz):
    assert xyz.cross("aim", "50@0.60", legs=SPREAD).one("auction", to="MM3").price == "0.60"
    xyz.respond("MM3", "20@0.58")
    xyz.respond("MM4", "50@0.60")
    out = xyz.finish()
    assert (out.nets("MM3"), out.nets("MM4")) == (["20@0.58"], ["15@0.60"])


def test_10_4_the_complex_book_or_the_legs_stand_in_for_the_nbbo(xyz):
    assert xyz.cross("aim", "49@0.70", legs=SPREAD).refusal == "bad_stop"
    xyz.offer("B2", "5@0.60", legs=SPREAD)
    assert xyz.cross("aim", "50@0.61", legs=SPREAD).refusal == "bad_stop"
    assert xyz.cross("sam", "500@0.61", legs=SPREAD).refusal == "outside_quote"


def test_10_4_only_an_order_in_the_same_package_ends_it(xyz):
    xyz.cross("aim", "50@0.60", legs=SPREAD)
    assert xyz.buy("B2", 1).ended == xyz.buy("B2", 1, legs=legs((1, S), (1, T))).ended == {}
    assert xyz.buy("B2", 1, legs=SPREAD).ended == {1: "marketable_order"}


def test_10_4_the_order_that_ends_it_may_fill_it_whole_at_the_midpoint(xyz):
    xyz.cross("aim", "5@0.60", legs=SPREAD)
    xyz.respond("MM3", "5@0.60")
    assert xyz.sell("B2", "5@0.50", legs=SPREAD).nets("B2") == ["5@0.55"]


@pytest.mark.parametrize(("response", "bought"), [(490, ["10@0.55", "490@0.58"]), (489, [])])
def test_10_4_the_leg_books_count_towards_covering_a_sam(xyz, response, bought):
    xyz.cross("sam", "500@0.60", legs=SPREAD)
    xyz.respond("MM3", f"{response}@0.58")
    xyz.quote("MM1", "20@1.00", "20@1.05")
    xyz.quote("MM4", "20@0.40", series=T)
    assert xyz.finish().nets("B1") == bought


def test_10_4_the_size_limit_is_on_the_smallest_leg(xyz):
    package, net = legs((2, S), (-3, T)), dollars(2 * cents("1.10") - 3 * cents("0.55"))
    assert [xyz.cross("sam", f"{n}@{net}", legs=package).refusal for n in (249, 250)] == ["too_small", None]


@pytest.mark.parametrize(
    "setting",
    [{"complex_aim_origins": ["firm"]}, {"complex_aim_legs": [3]}, {"complex_aim_marketable": False}],
)
def test_10_4_the_class_says_which_packages_may_use_aim(thin_legs, setting):
    assert thin_legs(**setting).cross("aim", "50@0.70", legs=SPREAD).refusal == "not_eligible"


def test_9_4_a_customer_in_a_leg_comes_first_and_leaves_the_contra_side_its_half(quoted_legs):
    xyz = quoted_legs()
    xyz.cross("aim", "100@0.80", legs=SPREAD)
    xyz.sell("B2", "1@1.30", id="customer")
    fills = xyz.wait(3).all("fill", series=S, side="sell")
    assert {each.to: each.qty for each in fills} == {"B2": 1, "B1": 49, "MM1": 50}


def test_a_response_to_a_package_is_accepted_with_its_legs(plain_market):
    xyz = plain_market(aim_min_quoters=0)
    xyz.cross("aim", "60@1.00", legs=legs((-1, S), (1, T)))
    accepted = xyz.respond("MM1", "10@0.99").one("accepted")
    assert (accepted.side, accepted.legs) == ("sell", [Leg(S, "sell"), Leg(T, "buy")])


def sellers_of_s(outcome):
    return [(each.to, each.qty) for each in outcome.all("fill", series=S, side="sell")]


def test_10_4_legs_that_better_the_stop_trade_first(xyz):
    xyz.cross("aim", "50@0.70", legs=SPREAD)
    xyz.quote("MM3", ask="5@1.15")
    assert sellers_of_s(xyz.finish()) == [("MM3", 5), ("B1", 40), ("MM1", 5)]  # T has 10 bid in all


def test_10_4_what_customers_in_a_leg_use_of_the_other_leg_is_gone_for_the_rest(xyz):
    xyz.cross("aim", "50@0.70", legs=SPREAD)
    xyz.sell("B2", "4@1.20")
    assert sellers_of_s(xyz.finish()) == [("B2", 4), ("B1", 40), ("MM1", 6)]


def test_10_4_both_sides_hear_the_net_as_their_member_wrote_it(xyz):
    xyz.cross("aim", "50@-0.55", legs=legs((-1, S), (1, T)))
    assert xyz.finish().nets("B1") == ["50@-0.55"] * 2

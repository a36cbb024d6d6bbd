"""Rules 10.1 to 10.3: complex orders."""

import pytest

from tests.exchange.engine.harness import SPREAD, S, T, U, legs


@pytest.fixture
def xyz(thin_legs):
    return thin_legs()


def leg_sales(outcome):
    return {each.series: each.price for each in outcome.all("last_sale")}


@pytest.mark.parametrize(
    ("package", "refusal"),
    [
        (legs((1, S)), "bad_field"),
        (legs((1, S), (-1, S)), "bad_legs"),
        (legs((1, S), (-4, T)), "bad_legs"),
        (legs((2, S), (-2, T)), "bad_legs"),
        (legs((1, S), (-1, "ABC300118C00050000")), "unknown_series"),
        (legs((2, S), (-3, T), (6, U)), None),
    ],
)
def test_10_1_which_legs_make_a_package(xyz, package, refusal):
    assert xyz.buy("B1", "1@0.10", legs=package).refusal == refusal


def test_10_1_a_package_is_one_instrument_however_it_is_written(xyz):
    xyz.bid("B1", "10@0.55", legs=SPREAD)
    assert xyz.sell("B2", "4@0.55", legs=SPREAD[::-1]).nets("B2") == ["4@0.55"]
    assert xyz.buy("B3", "6@-0.50", legs=legs((1, T), (-1, S))).nets("B3") == ["6@-0.55"]


def test_10_2_best_net_first_and_the_leg_books_first_at_a_price(xyz):
    xyz.offer("B2", "5@0.70", legs=SPREAD)
    xyz.offer("B3", "5@0.65", legs=SPREAD)
    out = xyz.buy("B1", "17@0.70", legs=SPREAD)
    assert out.nets("B1") == ["5@0.65", "10@0.70", "2@0.70"]
    assert (out.sold["MM1"], out.bought["MM2"], out.nets("B2")) == ("10@1.20", "10@0.50", ["2@0.70"])


def test_10_2_legging_goes_down_the_books_in_whole_packages(xyz):
    xyz.quote("MM3", "30@0.45", series=T)
    assert xyz.buy("B1", "25@0.30", legs=legs((1, S), (-2, T))).nets("B1") == ["5@0.20", "15@0.30"]


def test_10_2_a_best_level_smaller_than_its_ratio_stops_legging(xyz):
    xyz.quote("MM3", "1@0.55", series=T)
    assert xyz.buy("B1", "5@0.30", legs=legs((1, S), (-2, T))).sales == []
    assert xyz.quote("MM3", series=T).nets("B1") == ["5@0.20"]


def test_10_2_a_resting_package_trades_when_the_legs_line_up(xyz):
    xyz.bid("B1", "5@0.60", legs=SPREAD, id="a")
    assert xyz.replace("B1", "a", "5@0.65").one("complex_top").bid == "0.65"
    assert xyz.quote("MM3", ask="3@1.10").nets("B1") == ["3@0.60"]


def test_10_2_fok_and_ioc(xyz):
    assert xyz.buy("B1", "11@0.70", legs=SPREAD, tif="fok", id="a").cancelled == {"a": (11, "fok")}
    assert xyz.buy("B1", "11@0.70", legs=SPREAD, tif="ioc", id="b").cancelled == {"b": (1, "ioc")}


def test_10_2_a_package_has_no_away_protection(xyz):
    xyz.quote("AW1", ask="10@1.05")
    assert xyz.buy("B1", 5, legs=SPREAD).nets("B1") == ["5@0.70"]


def test_10_2_the_rest_of_a_market_order_is_cancelled(xyz):
    assert xyz.buy("B1", 15, legs=SPREAD, id="a").cancelled == {"a": (5, "no_market")}


def test_10_2_an_order_that_is_booked_by_a_deadline_lines_the_legs_up_at_once(thin_legs):
    xyz = thin_legs(hal=True)
    xyz.sell("B2", "10@0.50", legs=SPREAD)
    xyz.buy("B1", "4@1.10")
    out = xyz.wait(1)
    assert (out.nets("B2"), out.one("complex_top").ask_qty) == (["4@0.50"], 6)


def test_10_2_nothing_is_shared_among_packages_that_the_legs_do_not_reach(xyz):
    for member in ("B1", "B2"):
        xyz.buy(member, "10@0.65", legs=SPREAD, origin="firm")
    assert xyz.log.all("allocation") == []


def test_10_3_two_orders_trade_at_the_nearest_net_that_has_leg_prices(xyz):
    xyz.bid("B3", "1@1.00")
    xyz.quote("MM2", ask="1@0.60", series=T)
    xyz.quote("MM1", "1@1.00", "20@1.20")
    package = legs((1, S), (-2, T))  # bid at -0.20, but T's one contract cannot make a package
    xyz.offer("B2", "5@-0.25", legs=package)
    assert xyz.buy("B1", "5@-0.20", legs=package, tif="ioc").sales == []  # S would be at the customer's bid
    out = xyz.buy("B1", "5@-0.10", legs=package)
    # At -0.19 no customer is passed: S at 1.01 and T at 0.60.
    assert (out.nets("B1"), leg_sales(out)) == (["5@-0.19"], {S: "1.01", T: "0.60"})

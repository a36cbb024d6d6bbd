"""Section 18: QCC and customer crosses."""

import pytest

from tests.exchange.engine.harness import SPREAD, S, T, legs

CUSTOMERS = {"contra_origin": "customer"}


@pytest.fixture
def xyz(thin_legs):
    return thin_legs()


def test_18_1_a_qcc_trades_whole_at_once_and_nobody_is_told_first(thin_legs):
    xyz = thin_legs(fees="customer_priority")
    out = xyz.cross("qcc", "1000@1.13", contra_origin="firm")
    fills = [(each.id, each.side, each.via, each.rule, each.liquidity, each.fee) for each in out.all("fill")]
    assert fills == [
        ("agency", "buy", "qcc", "18.1", "auction", "0.00"),
        ("contra", "sell", "qcc", "18.1", "auction", "70.00"),
    ]
    assert (out.sales, out.notified, xyz.top()) == (["1000@1.13"], set(), "20@1.00 20@1.20")


def test_18_1_a_qcc_needs_1000_in_each_leg_and_a_class_that_offers_it(xyz):
    assert xyz.cross("qcc", "999@1.10").refusal == "too_small"
    assert xyz.cross("qcc", "999@0.00", legs=legs((1, S), (-2, T)), id="p").refusal == "too_small"
    assert xyz.cross("qcc", "1000@1.10", auto_match=True).refusal == "bad_field"
    xyz.set_class(qcc=False)
    assert xyz.cross("qcc", "1000@1.10").refusal == "mechanism_off"


def test_18_2_both_sides_of_a_customer_cross_are_customers(xyz):
    assert xyz.cross("customer", "1@1.10").refusal == "bad_origin"
    assert xyz.cross("customer", "1@1.10", origin="broker_dealer", **CUSTOMERS).refusal == "bad_origin"
    assert xyz.cross("customer", "1@1.10", **CUSTOMERS).one("last_sale").via == "customer"


@pytest.mark.parametrize(
    ("price", "refusal"),
    [("0.99", "outside_quote"), ("1.00", None), ("1.15", None), ("1.16", "outside_quote")],
)
def test_18_3_the_price_is_at_or_inside_the_nbbo(xyz, price, refusal):
    xyz.quote("AW1", ask="10@1.15")
    assert xyz.cross("qcc", f"1000@{price}", **CUSTOMERS).refusal == refusal


def test_18_3_a_booked_customer_on_either_side_has_priority(xyz):
    xyz.bid("B2", "1@1.05")
    xyz.offer("B2", "1@1.15")
    assert xyz.cross("customer", "5@1.05", **CUSTOMERS).refusal == "customer_priority"
    assert xyz.cross("qcc", "1000@1.15").refusal == "customer_priority"
    assert xyz.cross("customer", "5@1.06", **CUSTOMERS).sales == ["5@1.06"]


def test_18_3_a_package_crosses_inside_its_own_quote(xyz):
    xyz.offer("B2", "1@0.60", legs=SPREAD)
    assert xyz.cross("customer", "5@0.61", legs=SPREAD, **CUSTOMERS).refusal == "outside_quote"
    assert xyz.cross("customer", "5@0.60", legs=SPREAD, **CUSTOMERS).refusal == "customer_priority"
    out = xyz.cross("customer", "5@0.59", legs=SPREAD, **CUSTOMERS)
    assert out.nets("B1") == ["5@0.59", "5@0.59"]
    assert {each.liquidity for each in out.all("fill")} == {"auction"}


def test_18_3_a_package_crosses_inside_the_net_of_its_legs_national_prices(xyz):
    xyz.quote("AW1", None, "5@1.10")  # less the 0.50 bid for T
    assert xyz.cross("qcc", "1000@0.61", legs=SPREAD).refusal == "outside_quote"
    assert xyz.cross("qcc", "1000@0.60", legs=SPREAD).nets("B1") == ["1000@0.60", "1000@0.60"]


def test_18_4_it_waits_for_a_flash_and_for_the_opening(thin_legs):
    xyz = thin_legs(hal=True)
    xyz.buy("B2", "5@1.15")
    assert xyz.cross("qcc", "1000@1.10").refusal == "series_busy"
    xyz.phase("halted")
    assert xyz.cross("qcc", "1000@1.10").refusal == "not_open"


def test_18_4_its_sides_are_exempt_from_self_trade_prevention(thin_legs):
    xyz = thin_legs(members={"B1": {"self_trade": "cancel_both"}})
    assert xyz.cross("qcc", "1000@1.10").bought == {"B1": "1000@1.10"}
    assert xyz.positions("B1") == {}

from decimal import Decimal

import pytest

from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents, dollars, tick_down, tick_up


@pytest.mark.parametrize(
    ("price", "amount"),
    [
        ("1.15", 115),
        ("1.1500", 115),
        (".5", 50),
        (2, 200),
        (Decimal("4.35"), 435),
        ("-0.05", -5),
        ("1e2", 10_000),
    ],
)
def test_a_price_is_read_exactly(price, amount):
    assert cents(price) == amount


@pytest.mark.parametrize(
    "price", ["1.155", "", "1,15", " 1", "1\n", "NaN", "1e99", "1000000", "\u0661", True, [1]]
)
def test_anything_else_is_refused(price):
    with pytest.raises(Refusal, match="price"):
        cents(price)


def test_a_computed_float_is_refused_for_its_fraction_of_a_cent():
    with pytest.raises(Refusal, match="fraction of a cent"):
        cents(0.1 + 0.2)


def test_a_price_is_written_with_two_decimals():
    assert [dollars(amount) for amount in (0, 5, -5, -115, 1000)] == [
        "0.00",
        "0.05",
        "-0.05",
        "-1.15",
        "10.00",
    ]


def test_the_nearest_ticks_on_either_side_of_the_break():
    nearest = [(tick_down("standard", price), tick_up("standard", price)) for price in (299, 300, 301)]
    assert nearest == [(295, 300), (300, 300), (300, 310)]

import pytest

from outcry.protocol.errors import Refusal
from outcry.protocol.fees import fee, schedule
from outcry.protocol.settings import read_class


@pytest.mark.parametrize(
    ("fees", "ticks", "origin", "liquidity", "cents"),
    [
        ("none", "penny", "firm", "removed", 0),
        ("customer_priority", "penny", "customer", "removed", 0),
        ("customer_priority", "standard", "market_maker", "added", 230),
        ("customer_priority", "all_penny", "firm", "removed", 430),
        ("customer_priority", "standard", "firm", "auction", 70),
        ("customer_priority", "standard", "broker_dealer", "routed", 750),
        ("maker_taker", "penny", "customer", "added", -420),
        ("maker_taker", "standard", "market_maker", "removed", 900),
        ({"firm": {"added": "-0.05"}}, "penny", "firm", "added", -50),
        ({"firm": {"added": "-0.05"}}, "penny", "firm", "removed", 0),
    ],
)
def test_the_fee_for_ten_contracts(fees, ticks, origin, liquidity, cents):
    assert fee(schedule(fees, ticks), origin, liquidity, 10, False) == cents


def test_an_odd_lot_is_rounded_the_exchanges_way():
    rates = schedule("maker_taker", "penny")  # 0.30 to remove 100 shares, and 0.20 back to add them
    assert (fee(rates, "firm", "removed", 107, True), fee(rates, "firm", "added", 107, True)) == (33, -21)


def test_a_tables_numbers_become_text():
    settings = read_class({"symbol": "XYZ", "close": 50, "fees": {"stock": {"added": -0.2, "removed": 1}}})
    assert settings.fees == {"stock": {"added": "-0.20", "removed": "1.00"}}


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"fees": "free"}, "'free' is unknown: use none, customer_priority, maker_taker, or a table"),
        ({"fees": 0.5}, "0.5 is unknown"),
        ({"fees": {"maker": {}}}, "'maker' is not an origin: use customer,"),
        ({"fees": {"firm": 0.5}}, "firm must be a table by liquidity"),
        ({"fees": {"firm": {"take": 1}}}, "firm: 'take' is not a liquidity: use added,"),
        (
            {"fees": {"stock": {"added": 0.003}}},
            "stock.added, in dollars for 100 shares: 0.003 has a fraction",
        ),
        ({"fees": {"firm": {"added": True}}}, "firm.added, in dollars a contract: 'True' is not a number"),
        ({"fees": {"firm": {"added": 101}}}, "101.00 is beyond the limit of 100.00"),
        ({"multipliers": 10}, "multipliers must be a table by root"),
        ({"multipliers": {"xyz": 10}}, "'xyz' is not a root"),
        ({"multipliers": {"XYZ": 0}}, "XYZ is 0, but must be a whole number from 1"),
        ({"multipliers": {"XZY": 10}}, "no series has the root XZY: use XYZ"),
        ({"multipliers": {"XYZ2": 10}, "series": ["XYZ1300118C00050000"]}, "root XYZ2: use XYZ, XYZ1"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(setting, words):
    with pytest.raises(Refusal, match=words):
        read_class({"symbol": "XYZ", "close": 50} | setting)

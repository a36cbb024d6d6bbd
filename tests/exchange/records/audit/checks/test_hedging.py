"""Rule 8.4. Each SAM is to buy 500."""

import pytest

from tests.exchange.engine.harness import S, T, legs
from tests.exchange.records.audit.forgery import Day

PUT = "XYZ300118P00050000"


@pytest.fixture
def day():
    day = Day(stock=True, series=[S, T, PUT])
    for series in (S, T, PUT):
        day.quote("MM1", "50@1.00", "50@1.20", series=series)
    day.quote("MM1", "500@49.99", "500@50.01", series="XYZ")
    return day


def listed(day, price="1.10", **what):
    day.cross("sam", f"500@{price}", **what)
    findings = day.findings()
    assert findings.violations == []
    return [each.text for each in findings.alerts if each.kind == "anticipatory_hedge"]


def test_the_alert_says_what_was_traded(day):
    day.buy("B1", "shares", "300", series="XYZ", origin="firm")
    day.sell("B1", "puts", "20", series=PUT, origin="firm")
    day.buy("B1", "back", "5", series=PUT, origin="firm")
    assert listed(day) == [
        f"in the 60 s before it entered SAM 1 in {S}, B1 bought 300 shares of XYZ and sold 15 {PUT} "
        "for its own account"
    ]


@pytest.mark.parametrize(
    ("sam", "side", "series", "is_hedge"),
    [
        (S, "buy", T, True), (S, "sell", T, False), (S, "sell", "XYZ", False), (S, "buy", PUT, False),
        (PUT, "sell", "XYZ", True), (PUT, "buy", PUT, True), (PUT, "buy", S, False),
    ],
)  # fmt: skip
def test_a_hedge_points_the_way_of_the_agency_order(day, sam, side, series, is_hedge):
    getattr(day, side)("B1", "own", "10", series=series, origin="firm")
    assert len(listed(day, series=sam)) == is_hedge


@pytest.mark.parametrize(
    ("other_leg", "side", "series", "is_hedge"),
    [(PUT, "buy", "XYZ", True), (T, "buy", "XYZ", False), (T, "sell", T, True), (T, "buy", T, False)],
)
def test_a_package_has_a_direction_only_if_its_legs_agree(day, other_leg, side, series, is_hedge):
    getattr(day, side)("B1", "own", "10", series=series, origin="firm")
    assert len(listed(day, "0.05", legs=legs((1, S), (-1, other_leg)))) == is_hedge


@pytest.mark.parametrize(
    ("member", "origin", "seconds", "is_listed"),
    [
        ("B1", "firm", 60, True),
        ("B1", "firm", 61, False),
        ("B1", "customer", 1, False),
        ("B2", "firm", 1, False),
    ],
)
def test_only_the_senders_own_account_counts_and_only_for_a_minute(day, member, origin, seconds, is_listed):
    day.buy(member, "own", "10", origin=origin)
    day.wait(seconds)
    assert len(listed(day)) == is_listed

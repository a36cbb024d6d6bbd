"""Conduct that a person must judge."""

import pytest

from tests.exchange.engine.harness import S
from tests.exchange.records.audit.forgery import Day


def end_flashes(day, count):
    for number in range(count):
        day.buy("B1", f"flashed {number}", "1@1.10")
        day.sell("B2", f"ender {number}", "1@1.10")


def alerts(day):
    findings = day.findings()
    assert findings.violations == []
    return [f"{each.rule} {each.text}" for each in findings.alerts]


@pytest.mark.parametrize(
    ("ends", "other_orders", "is_pattern"),
    [(9, 0, False), (10, 10, True), (10, 11, False), (99, 200, False), (100, 200, True)],
)
def test_a_pattern_of_ending_flashes(flash_day, ends, other_orders, is_pattern):
    end_flashes(flash_day, ends)
    for number in range(other_orders):
        flash_day.buy("B2", f"other {number}", "1@0.50")
    text = (
        f"4.12 B2 ended {ends} exposure periods early in XYZ on 2026-12-17, with {ends + other_orders} orders"
    )
    assert alerts(flash_day) == ([text] if is_pattern else [])


def test_each_day_is_counted_afresh(flash_day):
    end_flashes(flash_day, 9)
    flash_day.do("OPS", "set_phase", "close", phase="closed")
    flash_day.do("OPS", "set_phase", "open", phase="open")
    end_flashes(flash_day, 9)
    assert alerts(flash_day) == []


@pytest.mark.parametrize(
    ("has_response", "side", "size", "is_alerted"),
    [
        (True, "buy", "250@1.15", True),
        (True, "buy", "250", True),
        (True, "buy", "250@1.10", False),
        (True, "sell", "250@1.15", False),
        (False, "buy", "250@1.15", False),
    ],
)
def test_a_size_quote_cancelled_and_tried_at_a_worse_price(flash_day, has_response, side, size, is_alerted):
    flash_day.size_quote()
    if has_response:
        flash_day.respond("MM2", "r", "250@1.10", side="sell")
    flash_day.do("FB1", "cancel", "request")
    getattr(flash_day, side)("FB1", "again", size)
    assert [text[:25] for text in alerts(flash_day)] == (["11.6 FB1's order 'again' "] if is_alerted else [])


def test_a_member_that_ends_its_own_sam(day):
    day.cross("sam", "500@1.10")
    day.buy("B1", "ender", "1@1.20")
    assert alerts(day) == [f"8.1 B1's order 'ender' ended SAM 1 in {S}, which the same member had sent"]


@pytest.mark.parametrize(
    ("settings", "listed"),
    [
        ({}, " by MM3 (one side only), MM4 (no response)"),
        (
            {"max_quote_width": "0.20"},
            ", within 0.20, by MM2 (0.40 wide), MM3 (one side only), MM4 (no response)",
        ),
        (
            {"max_quote_width": "0.20", "width_relief": 2},
            ", within 0.40, by MM3 (one side only), MM4 (no response)",
        ),
    ],
)
def test_makers_who_do_not_answer_a_size_quote(settings, listed):
    day = Day(**settings)
    day.size_quote()
    for maker, offer in (("MM1", "1.20"), ("MM2", "1.40"), ("MM3", "1.20")):
        day.respond(maker, "bid", "10@1.00", side="buy")
        day.respond(maker, "offer", f"10@{offer}", side="sell")
    day.do("MM3", "cancel", "bid")
    assert alerts(day) == [f"11.2 SizeQuote 1 in {S} was not answered on both sides{listed}"]

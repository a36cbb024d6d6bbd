"""HAL's clock, notices and crossing exposure, each broken in a journal that was honest; and the alerts."""

import pytest

from outcry.protocol import events as e
from outcry.protocol.addresses import PUBLIC, audience
from tests.exchange.records.audit.forgery import Day

MAKERS = ["MM1", "MM2", "MM3", "MM4"]


@pytest.fixture
def day():
    day = Day(hal=True)
    day.quote("MM1", "50@1.00", "50@1.20")
    return day


def delay_the_last_step(journal, microseconds):
    entry, events = journal.steps[-1]
    for each in [entry, *[event for _, event in events]]:
        each.time += microseconds


# HAL's time limits


def test_an_exposure_period_over_the_limit(day):
    day.buy("B1", "a", "10@1.10")
    journal = day.forge()
    journal.one(e.Flashed).ends += 600_000
    delay_the_last_step(journal, 600_000)
    (violation,) = journal.findings().violations
    assert (violation.kind, violation.rule) == ("flash_times", "4.2")
    assert violation.text.endswith("an exposure period of 1.6 s, where 1 s is due")


@pytest.mark.parametrize("microseconds", [1, -1])
@pytest.mark.parametrize("prints", [False, True])
def test_a_flash_ends_on_the_microsecond(day, prints, microseconds):
    day.buy("B1", "a", "10@1.10")
    if prints:
        day.wait(0.25)
        day.respond("MM2", "r", "10@1.10")
    journal = day.forge()
    delay_the_last_step(journal, microseconds)
    assert journal.broken() == {"flash_times 4.2"}


def test_a_flash_that_never_ends(day):
    day.buy("B1", "a", "10@1.10")
    day.disconnect("B2", at=60)
    journal = day.forge()
    journal.drop(journal.one(e.AuctionEnded), journal.one(e.Booked))
    assert journal.broken() == {"flash_times 4.2"}


@pytest.mark.parametrize("settings", [{"hal_exposure": 1.6}, {"hal_exposure": 1.5, "hal_allocation": 1.6}])
def test_a_class_set_beyond_the_limits(day, settings):
    day.do("OPS", "set_class", "set", settings={"hal_exposure": 1.5})
    journal = day.forge()
    journal.all(e.ClassStatus)[-1].settings |= settings
    assert journal.broken() == {"flash_times 4.2"}


# Notices


@pytest.mark.parametrize(
    "to",
    [
        audience([*MAKERS, "B2", "B3"]),  # its order is behind our best bid
        audience([*MAKERS, "B2", "B4"]),  # its order is there, but is no agency order
        audience([*MAKERS, "B2", "MMX"]),  # not appointed
        audience([*MAKERS, "B2", "B1"]),  # the sender
        audience(MAKERS),  # B2 is left out
        PUBLIC,
    ],
)
def test_a_flash_notice_goes_to_the_wrong_members(day, to):
    day.buy("B2", "at the top", "1@1.00")
    day.buy("B3", "behind", "1@0.95")
    day.buy("B4", "firm", "1@1.00", origin="firm")
    day.buy("B1", "a", "10@1.10")
    journal = day.forge()
    journal.readdress(journal.one(e.AuctionNotice), to)
    assert journal.broken() == {"notices 4.1"}


@pytest.mark.parametrize("kind", [e.AuctionNotice, e.AuctionEnded])
@pytest.mark.parametrize(
    ("mechanism", "crowd", "outsider", "rule"),
    [
        ("aim", MAKERS, "B2", "9.2"),
        ("sam", [*MAKERS, "MMX", "B2", "B3", "B4", "FB1", "FB2"], "AW1", "7.2"),
        ("size_quote", [*MAKERS, "FB2"], "B2", "11.2"),
    ],
)
def test_an_outsider_hears_of_an_auction(day, kind, mechanism, crowd, outsider, rule):
    if mechanism == "size_quote":
        day.size_quote()
    else:
        day.cross(mechanism, "500@1.10")
    journal = day.forge()
    journal.readdress(journal.one(kind), audience([*crowd, outsider]))
    (violation,) = journal.findings().violations
    assert (violation.kind, violation.rule) == ("notices", rule)
    assert violation.text.endswith(f" {outsider}, not entitled")


@pytest.mark.parametrize("change", [{"qty": 11}, {"side": "sell"}, {"auction": 2}])
def test_a_notice_misleads(day, change):
    day.buy("B1", "a", "10@1.10")
    journal = day.forge()
    journal.change([journal.one(e.AuctionNotice)], **change)
    assert journal.broken() == {"notices 4.1"}


def test_an_outsider_responds(day):
    day.buy("B1", "a", "10@1.10")
    day.respond("MM2", "r", "10@1.10")
    journal = day.forge()
    journal.steps[-2].entry.sender = "MMX"
    for event in journal.all(e.Accepted, id="r") + journal.all(e.Fill, id="r"):
        journal.readdress(event, "MMX")
    assert journal.broken() == {"notices 4.1"}


def test_a_size_quote_keeps_its_side_and_result_from_the_crowd(day):
    day.size_quote()
    journal = day.forge()
    journal.one(e.AuctionNotice).side = "buy"
    journal.readdress(journal.one(e.SizeQuoteResult), "MM1")
    assert journal.broken() == {"notices 11.2", "notices 11.3"}


# Crossing exposure


@pytest.mark.parametrize(("exposure", "broken"), [(3, set()), (3.000001, {"crossing_exposure 6.1"})])
@pytest.mark.parametrize("size", ["10@1.10", "10"])
def test_a_firm_trades_with_its_customer_after_three_seconds(size, exposure, broken):
    day = Day()
    day.buy("B1", "agency", "10@1.10")
    day.wait(3)
    day.sell("B1", "firm", size, origin="firm")
    journal = day.forge()
    journal.settings(crossing_exposure=exposure)
    assert journal.broken() == broken


def test_an_order_that_grows_is_young_again():
    day = Day()
    day.buy("B1", "agency", "10@1.10")
    day.wait(5)
    day.do("B1", "replace", "agency", qty=20, price="1.10")
    day.sell("B1", "second", "10@1.10", origin="broker_dealer")
    journal = day.forge()
    journal.command("second").solicited = True
    assert journal.broken() == {"crossing_exposure 6.1"}


def test_a_firm_order_is_let_in_though_it_trades_with_someone_else():
    day = Day()
    day.buy("B1", "agency", "10@1.10")
    day.buy("B2", "better", "10@1.15")
    day.sell("B1", "second", "10@1.10", origin="broker_dealer")
    journal = day.forge()
    journal.amend("second", origin="firm")
    assert journal.broken() == {"crossing_exposure 6.1"}


@pytest.mark.parametrize(
    ("age", "solicited", "broken"),
    [(2, False, {"crossing_exposure 6.2"}), (3, False, set()), (60, True, {"crossing_exposure 6.2"})],
)
def test_an_agency_order_meets_its_own_firm(age, solicited, broken):
    day = Day()
    day.sell("B1", "first", "10@1.10", origin="away_market_maker")
    day.wait(age)
    day.buy("B1", "agency", "10@1.10")
    journal = day.forge()
    journal.amend("first", origin="firm")
    journal.command("first").solicited = solicited
    assert journal.broken() == broken


# Alerts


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
def test_a_pattern_of_ending_flashes(day, ends, other_orders, is_pattern):
    end_flashes(day, ends)
    for number in range(other_orders):
        day.buy("B2", f"other {number}", "1@0.50")
    text = (
        f"4.12 B2 ended {ends} exposure periods early in XYZ on 2026-12-17, with {ends + other_orders} orders"
    )
    assert alerts(day) == ([text] if is_pattern else [])


def test_each_day_is_counted_afresh(day):
    end_flashes(day, 9)
    day.do("OPS", "set_phase", "close", phase="closed")
    day.do("OPS", "set_phase", "open", phase="open")
    end_flashes(day, 9)
    assert alerts(day) == []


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
def test_a_size_quote_cancelled_and_tried_at_a_worse_price(day, has_response, side, size, is_alerted):
    day.size_quote()
    if has_response:
        day.respond("MM2", "r", "250@1.10", side="sell")
    day.do("FB1", "cancel", "request")
    getattr(day, side)("FB1", "again", size)
    assert [text[:25] for text in alerts(day)] == (["11.6 FB1's order 'again' "] if is_alerted else [])

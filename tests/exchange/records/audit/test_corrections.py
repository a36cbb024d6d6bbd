"""Each day below is one that the two revisions play differently.

The audit must pass it as either revision played it, and fail it where the first passes for the second.
"""

import datetime as dt
from functools import partial

import pytest
from msgspec.structs import replace

from outcry.engine.engine import EXCHANGE
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.revisions import CORRECTED, FIRST
from outcry.protocol.settings import Hours
from tests.exchange.engine.harness import DATE, SPREAD, S, T, build_market, legs
from tests.exchange.records.audit.forgery import Day
from tests.exchange.records.audit.markets import flashed, quoted, two_legs

CASES = []


def caught_as(*broken):
    def register(play):
        CASES.append(pytest.param(play, set(broken), id=play.__name__))
        return play

    return register


def set_phase(day, phase):
    day.do("OPS", "set_phase", phase, phase=phase)


def with_holiday(day, holiday, *classes):
    market = build_market(hal=False, aim_min_quoters=0)
    hours = Hours(timezone="UTC", open=dt.time(9), close=dt.time(16), holidays=(holiday,))
    day.apply(EXCHANGE, record.Adopt(replace(market, hours=hours, classes=market.classes + classes), DATE))


@caught_as("price_priority 2.5")
def an_order_that_is_booked_again_is_the_turner(revision):
    day = Day(revision=revision, start="pre_open", overlays=["turner"], algorithm="pro_rata")
    day.quote("AW1", ask="50@1.05")
    day.buy("B1", "lifted", "10@1.10")
    set_phase(day, "open")
    day.do("AW1", "linkage_report", "nothing", linkage=1, qty=0)
    day.buy("B2", "joins", "10@1.10")
    day.sell("B3", "s", "10@1.10")
    return day


@caught_as("notices 4.1")
def a_maker_responds_after_losing_its_appointment(revision):
    day = flashed(revision=revision)
    day.send("OPS", {"type": "set_member", "id": "m", "member": "MM2", "settings": {"appointments": []}})
    day.respond("MM2", "r", "10@1.15")
    return day


@caught_as("auctions 4.6")
def a_makers_order_takes_a_flash_for_itself(revision):
    day = flashed(revision=revision)
    day.sell("MM2", "s", "25@1.15")
    return day


@caught_as("auctions 4.6")
def a_makers_ioc_does_not_share_in_a_print(revision):
    day = flashed(revision=revision)
    day.respond("MM3", "r", "10@1.15")
    day.sell("MM2", "s", "25@1.15", tif="ioc")
    return day


@caught_as("all_or_none 4.8")
def a_fill_or_kill_ignores_a_flash(revision):
    day = flashed(revision=revision)
    day.sell("B2", "s", "60@1.00", tif="fok")
    return day


def held_for_ten_seconds(revision, meanwhile=lambda day: None):
    day = Day(revision=revision)
    day.quote("AW1", ask="50@1.10")
    day.buy("B1", "agency", "10@1.10", booth=True)
    meanwhile(day)
    day.wait(10)
    day.quote("AW1", ask="50@1.30")
    day.do("B1", "release", "agency")
    return day


@caught_as("crossing_exposure 6.1")
def time_in_the_booth_counts_as_exposure(revision):
    day = held_for_ten_seconds(revision)
    day.sell("B1", "own", "10@1.10", origin="firm")
    return day


@caught_as("crossing_exposure 6.2")
def a_released_order_meets_a_firm_order_that_came_after_it(revision):
    return held_for_ten_seconds(revision, lambda day: day.sell("B1", "own", "10@1.10", origin="firm"))


@caught_as("crossing_exposure 6.2")
def a_routed_order_comes_back_to_its_own_firm_in_a_halt(revision):
    day = Day(revision=revision, hal=True)
    day.quote("AW1", ask="50@1.05")
    day.buy("B1", "agency", "10@1.10")
    day.wait(1)
    set_phase(day, "halted")
    day.sell("B1", "own", "10@1.10", origin="firm")
    return day


@caught_as("customer_priority 7.2")
def a_response_is_taken_at_a_customers_bid(revision):
    day = quoted(revision=revision)
    day.buy("B2", "customer", "10@1.05")
    day.cross("aim", "100@1.10")
    day.respond("MM2", "r", "100@1.05")
    return day


@caught_as("customer_priority 7.2")
def an_order_that_ends_an_aim_meets_it_at_a_customers_bid(revision):
    day = quoted(revision=revision)
    day.buy("B2", "customer", "10@1.05")
    day.cross("aim", "100@1.10")
    day.respond("MM2", "r", "100@1.06")
    day.sell("B3", "ender", "20@1.05")
    return day


@caught_as("auctions 7.3")
def an_auction_outlasts_our_bid_rising_to_a_response(revision):
    day = quoted(revision=revision)
    day.cross("sam", "500@1.10")
    day.respond("MM2", "r", "500@1.05")
    day.quote("MM3", "10@1.05", "10@1.20")
    return day


@caught_as("auctions 7.3")
def a_packages_auction_outlasts_its_derived_bid_rising_to_a_response(revision):
    day = two_legs(revision=revision)
    day.cross("sam", "500@0.50", legs=SPREAD)
    day.respond("MM2", "r", "500@0.40")
    day.quote("MM3", ask="10@0.60", series=T)
    return day


@caught_as("auctions 7.3")
def a_cross_begins_while_quotes_lock(revision):
    day = quoted(revision=revision)
    day.quote("MM2", bid="10@1.20")
    day.cross("sam", "500@1.20")
    return day


@caught_as("auctions 7.3")
def a_packages_auction_outlasts_a_lock_in_a_leg(revision):
    day = two_legs(revision=revision)
    day.cross("sam", "500@0.60", legs=SPREAD)
    day.quote("MM2", bid="10@1.20")
    return day


@caught_as("auctions 8.1")
def a_firm_is_the_agency_side_of_sam(revision):
    day = quoted(revision=revision)
    day.cross("sam", "500@1.10", origin="firm")
    return day


@caught_as("crossing_exposure 8.1")
def sam_meets_its_senders_young_firm_order(revision):
    day = quoted(revision=revision)
    day.sell("B1", "own", "500@1.10", origin="firm")
    day.cross("sam", "500@1.10")
    return day


@caught_as("notices 8.1")
def a_sender_ends_its_own_sam_unremarked(revision):
    day = quoted(revision=revision)
    day.cross("sam", "500@1.10")
    day.buy("B1", "ender", "1@1.20")
    return day


@caught_as("auctions 10.4")
def a_cross_for_a_market_maker_is_refused(revision):
    day = two_legs(revision=revision, complex_aim_origins=["market_maker"])
    day.cross("aim", "50@0.50", legs=SPREAD, origin="market_maker")
    return day


@caught_as("auctions 11.2")
def a_maker_answers_a_size_quote_with_nine(revision):
    day = quoted(revision=revision)
    day.size_quote()
    day.respond("MM2", "r", "9@1.15", side="sell")
    return day


def improved_twice(day):
    day.wait(5)
    day.do("FB1", "size_quote_execute", "request", increments=2)
    return day


@caught_as("auctions 11.3")
def two_increments_pass_three_dollars_in_dimes(revision):
    day = Day(revision=revision)
    day.size_quote()
    day.respond("MM2", "r", "250@3.10", side="sell")
    return improved_twice(day)


@caught_as("auctions 11.4")
def increments_do_not_count_from_the_national_offer(revision):
    day = quoted(revision=revision)
    day.size_quote()
    return improved_twice(day)


@caught_as("market 12.1")
def an_expiry_is_listed_on_a_holiday(revision):
    day = Day(revision=revision)
    (by_rule,) = build_market(symbol="ABC", series=None, close="50.00").classes
    with_holiday(day, dt.date(2027, 1, 15), by_rule)
    return day


@caught_as("market 12.1")
def a_series_outlasts_the_day_before_its_holiday(revision):
    day = Day(revision=revision)
    with_holiday(day, dt.date(2026, 12, 18))
    day.do("OPS", "list_series", "l", series="XYZ261218C00050000")
    set_phase(day, "closed")
    return day


@caught_as("price_band 14.4")
def a_credit_spread_is_bought_for_a_debit(revision):
    day = two_legs(revision=revision, price_band="0.50")
    day.buy("B1", "a", "10@0.30", legs=legs((-1, S), (1, T)))
    return day


@caught_as("price_band 14.4")
def a_market_package_runs_through_the_band(revision):
    day = two_legs(revision=revision, price_band="0.10")
    day.quote("MM2", ask="50@1.35")
    day.quote("MM2", bid="50@0.50", series=T)
    day.buy("B1", "a", "60", legs=SPREAD)
    return day


def opened_with_a_stray_offer(size, revision):
    day = Day(revision=revision, start="pre_open", price_band="0.10")
    day.quote("MM1", "5@1.00", "5@1.20")
    day.sell("B2", "stray", "10@9.00")
    day.buy("B1", "a", size)
    set_phase(day, "open")
    return day


CASES += [
    pytest.param(partial(opened_with_a_stray_offer, size), {"price_band 14.4"}, id=f"an_opening_buys_{size}")
    for size in ("15", "15@9.00")
]


@pytest.mark.parametrize(("play", "broken"), CASES)
def test_what_only_the_first_revision_allows(play, broken):
    assert play(CORRECTED).findings().violations == []
    journal = play(FIRST).forge()
    journal.steps[0].entry.command.revision = CORRECTED
    assert journal.broken() == broken


def test_a_makers_order_is_no_response_under_the_first_revision():
    journal = a_makers_order_takes_a_flash_for_itself(CORRECTED).forge()
    journal.steps[0].entry.command.revision = FIRST
    assert "conservation" in journal.broken()


def test_a_makers_order_is_no_response_once_it_has_sent_a_hundred():
    day = flashed()
    for number in range(101):
        day.sell("MM2", f"s{number}", "1@1.15")
    assert len(day.forge().all(e.Lent)) == 100


def test_a_makers_fill_or_kill_meets_a_flash():
    day = flashed()
    day.sell("MMX", "s", "10@1.15", tif="fok")
    journal = day.forge()
    journal.one(record.MemberStatus, member="MMX").appointments = ["XYZ"]
    assert journal.broken() == {"auctions 4.8", "notices 4.1"}


def test_a_response_is_moved_up_with_no_customer_to_protect():
    day = quoted()
    day.cross("aim", "100@1.10")
    day.respond("MM2", "r", "100@1.01")
    journal = day.forge()
    journal.command("r").price = "1.00"
    assert journal.broken() == {"conservation"}


def test_complex_aim_takes_an_origin_that_the_class_leaves_out():
    journal = a_cross_for_a_market_maker_is_refused(CORRECTED).forge()
    journal.settings(complex_aim_origins=["customer"])
    assert journal.broken() == {"auctions 10.4"}


def test_an_order_that_was_old_before_it_was_lent_stays_old():
    day = Day(hal=True)
    day.sell("B1", "own", "10@1.20", origin="firm")
    day.sell("B1", "agency at the top", "1@1.20")
    day.wait(5)
    day.buy("B2", "flashed", "1@1.15")
    number = day.steps()[-1].events[-1][1].auction
    day.respond("B1", "r", "5@1.15", auction=number, for_order="own")
    day.wait(0.5)
    day.buy("B1", "agency", "10@1.20")
    assert day.forge().all(e.Fill, id="own", via="book")

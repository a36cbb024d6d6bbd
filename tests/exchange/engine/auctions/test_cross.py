"""Section 7: what AIM and SAM share."""

import pytest

from tests.exchange.engine.harness import SPREAD, T


@pytest.fixture
def xyz(three_makers):
    return three_makers()


@pytest.fixture(params=["aim", "sam"])
def auction(xyz, request):
    """B1 has crossed 500 at 1.15, by either mechanism."""
    xyz.cross(request.param, "500@1.15")
    return xyz


def test_7_1_a_cross_is_firm(auction):
    assert [auction.cancel("B1", id).refusal for id in ("agency", "contra")] == ["firm_cross"] * 2
    assert auction.replace("B1", "agency", "500@1.10").refusal == "not_replaceable"
    assert auction.send("B1", "kill", **{"class": None}).all("kill_switch")
    assert auction.finish().sales == ["500@1.15"]


def test_7_1_its_sender_stays_out_of_the_series(auction):
    assert auction.respond("B1", "10@1.10").refusal == "unknown_auction"
    assert auction.sell("B1", "1@1.50", origin="firm").refusal == "cross_running"
    assert auction.buy("B1", "1@0.50", solicited=True).refusal == "cross_running"
    assert auction.sell("B1", "1@1.50", origin="firm", series=T).refusal is None


def test_7_1_a_cross_waits_for_a_flash_or_an_auction_to_end(xyz):
    xyz.buy("B2", "1@1.05")
    assert xyz.cross("aim", "50@1.15").refusal == "series_busy"
    xyz.finish()
    assert xyz.cross("aim", "50@1.15").refusal is None
    assert xyz.cross("sam", "500@1.15", id="b", contra_id="bx").refusal == "series_busy"


def test_7_1_each_side_needs_its_own_id(xyz):
    assert xyz.cross("aim", "50@1.15", contra_id="agency").refusal == "duplicate_id"


@pytest.mark.parametrize("mechanism", ["aim", "sam"])
def test_7_1_a_class_may_turn_either_off(three_makers, mechanism):
    assert three_makers(**{mechanism: False}).cross(mechanism, "500@1.15").refusal == "mechanism_off"


def test_7_1_the_contra_side_cannot_take_an_id_that_is_in_use(xyz):
    xyz.bid("B1", "1@1.00", id="contra")
    assert xyz.cross("aim", "50@1.15").refusal == "duplicate_id"


def test_7_2_the_request_gives_the_terms_and_responses_are_hidden(auction):
    notice = auction.log.one("auction", to="MM1")
    assert (notice.side, notice.qty, notice.price) == ("buy", 500, "1.15")
    assert {each.to for each in auction.respond("MM1", "500@1.11", id="r")} == {"MM1"}
    auction.cancel("MM1", "r")
    assert auction.finish().sold == {"B1": "500@1.15"}


@pytest.mark.parametrize("price", ["1.16", "0.99"])
def test_7_2_a_response_lies_between_our_bid_and_the_cross(auction, price):
    assert auction.respond("MM1", f"10@{price}").refusal == "bad_response_price"


def test_7_2_responses_move_in_the_auction_increment(three_makers):
    xyz = three_makers(auction_increment="0.05")
    assert xyz.cross("aim", "50@1.14").refusal == "off_tick"
    xyz.cross("aim", "50@1.15")
    assert xyz.respond("MM1", "10@1.14").refusal == "off_tick"


def test_7_2_a_member_counts_for_the_agency_size_at_most(auction):
    for maker, size in (("MM1", 400), ("MM1", 5000), ("MM2", 500)):
        auction.respond(maker, f"{size}@1.12")
    assert auction.finish().sold == {"MM1": "250@1.12", "MM2": "250@1.12"}


@pytest.mark.parametrize("field", [{"side": "buy"}, {"for_order": "a"}, {"improve": True}])
def test_7_2_a_response_is_on_the_other_side_and_has_no_other_mechanisms_fields(auction, field):
    assert auction.respond("MM1", "10@1.10", **field).refusal == "bad_field"


@pytest.mark.parametrize(
    ("side", "size", "reason"),
    [
        ("buy", "1@1.20", "marketable_order"),
        ("sell", "1@1.00", "marketable_order"),
        ("buy", "1@1.10", "marketable_order"),  # against the response
        ("sell", "1@1.05", "better_order"),
        ("buy", "1@1.05", None),
        ("sell", "1@1.20", None),
    ],
)
def test_7_3_which_orders_end_an_auction(auction, side, size, reason):
    auction.respond("MM1", "10@1.10")
    assert getattr(auction, side)("B2", size).ended.get(1) == reason


def test_7_3_a_response_at_our_bid_ends_it(auction):
    out = auction.respond("MM1", "500@1.00")
    assert (out.ended, out.sales) == ({1: "response_matched_quote"}, ["500@1.00"])


def test_7_3_a_quote_lock_ends_it_before_the_quote_moves(auction):
    out = auction.quote("MM4", ask="10@1.00")
    assert (out.ended, out.sales) == ({1: "quote_lock"}, ["500@1.15"])
    assert auction.top() == "300@1.00 10@1.00"


def test_7_3_our_quote_counts_only_while_it_is_the_nbbo(xyz):
    xyz.cross("sam", "500@1.15")
    xyz.quote("AW1", "10@1.05")
    assert xyz.sell("B2", "1@1.00").ended == {}


@pytest.mark.parametrize(("mechanism", "ends"), [("aim", True), ("sam", False)])
@pytest.mark.parametrize(
    ("move", "member", "size", "reason"),
    [("sell", "B2", "1@1.10", "order_reached_stop"), ("buy", "B2", "1@1.15", "same_side_order"),
     ("quote", "MM4", "1@1.15", "same_side_quote")],
)  # fmt: skip
def test_7_3_the_ends_that_only_aim_has(xyz, mechanism, ends, move, member, size, reason):
    xyz.cross(mechanism, "500@1.10")
    assert getattr(xyz, move)(member, size).ended == ({1: reason} if ends else {})


def test_7_3_the_auction_is_dealt_with_before_the_order_that_ends_it(auction):
    auction.quote("MM4", ask="500@1.10")
    assert auction.buy("B2", "10@1.20").bought == {"B1": "500@1.10", "B2": "10@1.20"}


def test_7_3_a_flash_ends_just_before_so_that_its_order_takes_part(xyz):
    xyz.cross("sam", "500@1.15")
    xyz.wait(2.5)
    xyz.sell("B2", "500@1.10")
    out = xyz.wait(0.5)
    assert (out.ended, out.sold) == ({2: "auction_concluded", 1: "timer"}, {"B2": "500@1.10"})


def test_7_4_booked_interest_takes_part_and_customers_come_first_with_no_overlay(three_makers):
    xyz = three_makers(overlays=[])
    xyz.cross("sam", "500@1.15")
    xyz.quote("MM4", ask="200@1.10")
    xyz.respond("MM1", "400@1.10")
    xyz.respond("B2", "200@1.10")
    assert xyz.finish().sold == {"B2": "200@1.10", "MM4": "100@1.10", "MM1": "200@1.10"}


def test_7_1_a_firm_order_cannot_join_its_members_cross_as_a_leg_or_from_the_booth(quoted_legs):
    xyz = quoted_legs()
    xyz.quote("AW1", "50@1.10", "50@1.30")
    xyz.sell("B1", "100@1.10", origin="firm", booth=True, id="held")
    xyz.cross("aim", "100@1.25")
    assert xyz.sell("B1", "10@0.70", origin="firm", legs=SPREAD).refusal == "cross_running"
    assert xyz.send("B1", "release", id="held").refusal == "cross_running"


def test_7_4_a_response_is_younger_than_a_quote_that_came_before_it(three_makers):
    xyz = three_makers(algorithm="price_time")
    xyz.cross("aim", "50@1.20")
    xyz.quote("MM1", ask="50@1.15")
    xyz.respond("MM2", "50@1.15")
    assert xyz.finish().sold == {"MM1": "50@1.15"}

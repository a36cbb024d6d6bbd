"""Sections 6 to 9: crossing exposure, what AIM and SAM share, SAM, and AIM."""

import pytest

from outcry.protocol.errors import Refusal
from tests.exchange.engine.harness import T


@pytest.fixture
def quoted(market):
    """Three makers are 1.00 to 1.20, for 100 each."""

    def build(**settings):
        pit = market(**{"algorithm": "pro_rata"} | settings)
        for maker in ("MM1", "MM2", "MM3"):
            pit.quote(maker, "100@1.00", "100@1.20")
        return pit

    return build


@pytest.fixture
def pit(quoted):
    return quoted()


@pytest.fixture(params=["aim", "sam"])
def auction(pit, request):
    """B1 has crossed 500 at 1.15, by either mechanism."""
    pit.cross(request.param, "500@1.15")
    return pit


@pytest.mark.parametrize("kind", [{"origin": "firm"}, {"origin": "broker_dealer", "solicited": True}])
@pytest.mark.parametrize(
    ("age", "refusal"), [(0.5, "crossing_exposure"), (2.999999, "crossing_exposure"), (3, None)]
)
def test_6_1_a_member_waits_before_it_meets_its_agency_order(pit, kind, age, refusal):
    pit.buy("B1", "10@1.10")
    pit.wait(age)
    assert pit.sell("B1", "10@1.10", **kind).refusal == refusal


def test_6_1_it_binds_only_that_member_and_only_within_the_limit(pit):
    pit.bid("B1", "10@1.10")
    assert pit.offer("B1", "5@1.15", origin="firm", id="f").refusal is None
    assert pit.replace("B1", "f", "5@1.10").refusal == "crossing_exposure"
    assert pit.sell("B2", "5@1.10", origin="firm").sales == ["5@1.10"]


@pytest.mark.parametrize(
    ("change", "is_young"), [("9@1.00", False), ("11@1.00", True), ("10@0.95", True), ("halt", True)]
)
def test_6_age_starts_again_with_a_new_price_more_size_or_an_opening(pit, change, is_young):
    pit.bid("B1", "10@1.00", id="a")
    pit.wait(5)
    if change == "halt":
        pit.phase("halted")
        pit.phase("open")
    else:
        pit.replace("B1", "a", change)
    assert pit.sell("B1", 1, origin="firm").refusal == ("crossing_exposure" if is_young else None)


@pytest.mark.parametrize(
    ("kind", "age", "is_cancelled"),
    [({"origin": "firm"}, 0.5, True), ({"origin": "firm"}, 2, True), ({"origin": "firm"}, 3, False),
     ({"origin": "broker_dealer", "solicited": True}, 60, True)],
)  # fmt: skip
def test_6_2_an_agency_order_first_clears_its_members_own_out_of_the_way(pit, kind, age, is_cancelled):
    pit.sell("B1", "10@1.15", id="own", **kind)
    pit.wait(age)
    out = pit.buy("B1", "10@1.20")
    assert out.cancelled == ({"own": (10, "crossing_exposure")} if is_cancelled else {})
    assert out.bought == {"B1": "10@1.20" if is_cancelled else "10@1.15"}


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


def test_7_1_a_cross_waits_for_a_flash_or_an_auction_to_end(pit):
    pit.buy("B2", "1@1.05")
    assert pit.cross("aim", "50@1.15").refusal == "series_busy"
    pit.finish()
    assert pit.cross("aim", "50@1.15").refusal is None
    assert pit.cross("sam", "500@1.15", id="b", contra_id="bx").refusal == "series_busy"


def test_7_1_each_side_needs_its_own_id(pit):
    assert pit.cross("aim", "50@1.15", contra_id="agency").refusal == "duplicate_id"


def test_7_2_the_request_gives_the_terms_and_responses_are_hidden(auction):
    notice = auction.log.one("auction", to="MM1")
    assert (notice.side, notice.qty, notice.price) == ("buy", 500, "1.15")
    assert {each.to for each in auction.respond("MM1", "500@1.11", id="r")} == {"MM1"}
    auction.cancel("MM1", "r")
    assert auction.finish().sold == {"B1": "500@1.15"}


@pytest.mark.parametrize("price", ["1.16", "0.99"])
def test_7_2_a_response_lies_between_our_bid_and_the_cross(auction, price):
    assert auction.respond("MM1", f"10@{price}").refusal == "bad_response_price"


def test_7_2_responses_move_in_the_auction_increment(quoted):
    pit = quoted(auction_increment="0.05")
    assert pit.cross("aim", "50@1.14").refusal == "off_tick"
    pit.cross("aim", "50@1.15")
    assert pit.respond("MM1", "10@1.14").refusal == "off_tick"


def test_7_2_a_member_counts_for_the_agency_size_at_most(auction):
    for maker, size in (("MM1", 400), ("MM1", 5000), ("MM2", 500)):
        auction.respond(maker, f"{size}@1.12")
    assert auction.finish().sold == {"MM1": "250@1.12", "MM2": "250@1.12"}


def test_7_2_a_response_that_our_bid_has_passed_is_priced_at_our_bid(auction):
    auction.respond("MM1", "500@1.02")
    auction.quote("MM4", "10@1.10")
    assert auction.finish().sold == {"MM1": "500@1.10"}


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


def test_7_3_our_quote_counts_only_while_it_is_the_nbbo(pit):
    pit.cross("sam", "500@1.15")
    pit.quote("AW1", "10@1.05")
    assert pit.sell("B2", "1@1.00").ended == {}


@pytest.mark.parametrize(("mechanism", "ends"), [("aim", True), ("sam", False)])
@pytest.mark.parametrize(
    ("move", "member", "size", "reason"),
    [("sell", "B2", "1@1.10", "order_reached_stop"), ("buy", "B2", "1@1.15", "same_side_order"),
     ("quote", "MM4", "1@1.15", "same_side_quote")],
)  # fmt: skip
def test_7_3_the_ends_that_only_aim_has(pit, mechanism, ends, move, member, size, reason):
    pit.cross(mechanism, "500@1.10")
    assert getattr(pit, move)(member, size).ended == ({1: reason} if ends else {})


def test_7_3_the_auction_is_dealt_with_before_the_order_that_ends_it(auction):
    auction.quote("MM4", ask="500@1.10")
    assert auction.buy("B2", "10@1.20").bought == {"B1": "500@1.10", "B2": "10@1.20"}


def test_7_3_a_flash_ends_just_before_so_that_its_order_takes_part(pit):
    pit.cross("sam", "500@1.15")
    pit.wait(2.5)
    pit.sell("B2", "500@1.10")
    out = pit.wait(0.5)
    assert (out.ended, out.sold) == ({2: "auction_concluded", 1: "timer"}, {"B2": "500@1.10"})


def test_7_4_booked_interest_takes_part_and_customers_come_first_with_no_overlay(quoted):
    pit = quoted(overlays=[])
    pit.cross("sam", "500@1.15")
    pit.quote("MM4", ask="200@1.10")
    pit.respond("MM1", "400@1.10")
    pit.respond("B2", "200@1.10")
    assert pit.finish().sold == {"B2": "200@1.10", "MM4": "100@1.10", "MM1": "200@1.10"}


@pytest.mark.parametrize(
    ("size", "fields", "refusal"),
    [
        ("499@1.15", {}, "too_small"),
        ("500@1.15", {"member": "B2"}, "no_disclosure"),
        ("500@1.15", {"contra_origin": "firm"}, "bad_origin"),
        ("500@1.21", {}, "outside_quote"),
        ("500@0.99", {}, "outside_quote"),
        ("500@1.20", {}, None),
        ("500@1.00", {}, None),
    ],
)
def test_8_1_what_sam_takes(pit, size, fields, refusal):
    assert pit.cross("sam", size, **fields).refusal == refusal


def test_8_1_the_least_size_cannot_be_set_under_500(market):
    with pytest.raises(Refusal, match="sam_min_size"):
        market(sam_min_size=499)


def test_8_1_any_other_member_may_respond_but_not_for_an_away_market_maker(pit):
    assert pit.cross("sam", "500@1.15").notified >= {"MMX", "B2", "FB1"}
    assert pit.respond("B2", "10@1.10", origin="away_market_maker").refusal == "bad_origin"


def test_8_2_better_prices_that_cover_the_order_take_it(pit):
    pit.cross("sam", "500@1.15")
    pit.respond("MM1", "400@1.14")
    pit.respond("MM2", "200@1.12")
    out = pit.finish()
    assert out.bought == {"B1": "200@1.12 300@1.14"}
    assert out.cancelled["contra"] == (500, "auction_ended")


def test_8_2_better_prices_one_short_get_nothing(pit):
    pit.cross("sam", "500@1.15")
    pit.respond("MM1", "499@1.10")
    pit.respond("B2", "500@1.15")  # a customer's response is not a booked order
    assert pit.finish().sold == {"B1": "500@1.15"}


@pytest.mark.parametrize(
    ("response", "sold"),
    [
        (190, {"MM4": "190@1.19", "B2": "10@1.20"} | dict.fromkeys(["MM1", "MM2", "MM3"], "100@1.20")),
        (189, {}),
    ],
)
def test_8_2_a_customer_at_the_price_displaces_the_solicited_order(pit, response, sold):
    pit.offer("B2", "10@1.20")
    pit.cross("sam", "500@1.20")
    pit.respond("MM4", f"{response}@1.19")
    out = pit.finish()
    assert out.sold == sold
    assert set(out.cancelled) == (
        {"contra"} if sold else {"agency", "contra", out.one("cancelled", to="MM4").id}
    )


@pytest.mark.parametrize(
    ("move", "member", "size", "reason"),
    [("quote", "MM4", "1@1.15", "outside_quote"), ("offer", "B2", "1@1.05", "outside_quote"),
     ("bid", "B2", "1@1.10", "customer_priority")],
)  # fmt: skip
def test_8_2_both_sides_are_cancelled_if_the_book_has_a_claim(pit, move, member, size, reason):
    pit.cross("sam", "500@1.10")
    getattr(pit, move)(member, size)
    assert pit.finish().cancelled == {"agency": (500, reason), "contra": (500, reason)}


@pytest.mark.parametrize(("protects", "sales"), [(False, ["500@1.15"]), (True, [])])
def test_8_3_the_away_market_counts_only_by_a_setting(quoted, protects, sales):
    pit = quoted(sam_protects_away=protects)
    pit.cross("sam", "500@1.15")
    pit.quote("AW1", ask="1@1.14")
    assert pit.finish().sales == sales
    assert pit.cross("sam", "500@1.15", id="b", contra_id="bx").refusal == (
        "trade_through" if protects else None
    )


def test_9_1_aim_needs_enough_makers_quoting(pit):
    pit.quote("MM3")
    assert pit.cross("aim", "50@1.15").refusal == "too_few_quoters"


@pytest.mark.parametrize(
    ("size", "is_good"),
    [
        ("50@1.17", True),
        ("50@1.18", False),
        ("49@1.17", False),
        ("49@1.16", True),
        ("50@1.00", True),
        ("50@0.99", False),
    ],
)
def test_9_1_the_stop(pit, size, is_good):
    pit.quote("AW1", "10@1.05", "10@1.17")
    assert pit.cross("aim", size).refusal == (None if is_good else "bad_stop")


def test_9_1_the_stop_must_better_a_customers_bid(pit):
    pit.bid("B2", "1@1.00")
    assert [pit.cross("aim", size).refusal for size in ("50@1.00", "50@1.01")] == ["bad_stop", None]


def test_9_1_a_large_order_may_ignore_the_away_market(quoted):
    pit = quoted(aim_ignore_away=True)
    pit.quote("AW1", ask="10@1.10")
    sizes = ("499@1.20", "500@1.21", "500@1.20")
    assert [pit.cross("aim", size).refusal for size in sizes] == ["bad_stop", "bad_stop", None]


def test_9_2_the_crowd_is_a_flashs(pit):
    pit.bid("B2", "1@1.00")
    assert pit.cross("aim", "50@1.15").notified == {"MM1", "MM2", "MM3", "MM4", "B2"}
    real, unreal = (pit.respond("B3", "5@9.99", auction=n).one("rejected") for n in (1, 2))
    assert (real.reason, real.text) == (unreal.reason, unreal.text)
    assert pit.finish().one("last_sale").at == 3


@pytest.mark.parametrize(
    ("auto_match", "sold"),
    [
        (False, {"MM1": "10@1.11", "MM2": "40@1.12", "MM3": "50@1.13"}),
        # 10 each at 1.11. Twice 40 covers the 80 left, so 1.12 is final: half each.
        (True, {"MM1": "10@1.11", "B1": "10@1.11 40@1.12", "MM2": "40@1.12"}),
    ],
)
def test_9_3_best_price_first(pit, auto_match, sold):
    pit.cross("aim", "100@1.15", auto_match=auto_match)
    for maker, size in (("MM3", "100@1.13"), ("MM1", "10@1.11"), ("MM2", "40@1.12")):
        pit.respond(maker, size)
    assert pit.finish().sold == sold


def test_9_3_with_no_final_price_the_stop_is_final(pit):
    pit.cross("aim", "100@1.15", auto_match=True)
    pit.respond("MM1", "49@1.12")
    assert pit.finish().sold == {"MM1": "49@1.12", "B1": "49@1.12 2@1.15"}


@pytest.mark.parametrize(
    ("qty", "responses", "sold"),
    [
        (101, [("MM1", 101)], {"B1": 50, "MM1": 51}),
        (100, [("MM1", 50), ("MM1", 50)], {"B1": 50, "MM1": 50}),  # one member, however many responses
        (100, [("MM1", 100), ("MM2", 50)], {"B1": 40, "MM1": 40, "MM2": 20}),
        (100, [("MM1", 10), ("MM2", 10)], {"B1": 80, "MM1": 10, "MM2": 10}),
        (2, [("MM1", 2), ("MM2", 2)], {"B1": 1, "MM1": 1}),  # at least 1
    ],
)
def test_9_4_the_final_price(pit, qty, responses, sold):
    pit.cross("aim", f"{qty}@1.15")
    for maker, size in responses:
        pit.respond(maker, f"{size}@1.15")
    assert pit.finish().sold == {member: f"{size}@1.15" for member, size in sold.items()}


def test_9_4_customers_come_before_the_contra_side(pit):
    pit.offer("B2", "50@1.20")
    pit.cross("aim", "100@1.20")
    assert pit.finish().sold == {"B2": "50@1.20", "B1": "20@1.20"} | dict.fromkeys(
        ["MM1", "MM2", "MM3"], "10@1.20"
    )


@pytest.mark.parametrize(
    ("response", "size", "price"),
    [(None, 10, "1.07"), (None, "10@1.10", "1.12"), ("1.12", "10@0.90", "1.06"), (None, "10@1.15", "1.15")],
)
def test_9_5_the_order_that_ends_it_trades_at_the_midpoint(pit, response, size, price):
    pit.cross("aim", "100@1.15")
    if response:
        pit.respond("MM1", f"5@{response}")
    assert pit.sell("B2", size).sold["B2"] == f"10@{price}"


@pytest.mark.parametrize("why", ["fok", "past its limit", "outside the NBBO"])
def test_9_5_when_there_is_no_midpoint_trade(pit, why):
    pit.cross("aim", "100@1.15")
    if why == "past its limit":
        pit.respond("MM1", "5@1.04")
    if why == "outside the NBBO":
        pit.quote("AW1", ask="10@1.11")
    out = pit.sell("B2", "10@1.10", tif="fok" if why == "fok" else "ioc")
    assert (list(out.ended), out.all("fill", to="B2")) == ([1], [])

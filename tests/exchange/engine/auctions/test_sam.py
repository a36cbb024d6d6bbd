"""Section 8: the solicitation auction."""

import pytest

from outcry.protocol.errors import Refusal


@pytest.fixture
def xyz(three_makers):
    return three_makers()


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
def test_8_1_what_sam_takes(xyz, size, fields, refusal):
    assert xyz.cross("sam", size, **fields).refusal == refusal


def test_8_1_the_least_size_cannot_be_set_under_500(market):
    with pytest.raises(Refusal, match="sam_min_size"):
        market(sam_min_size=499)


def test_8_1_any_other_member_may_respond_but_not_for_an_away_market_maker(xyz):
    assert xyz.cross("sam", "500@1.15").notified >= {"MMX", "B2", "FB1"}
    assert xyz.respond("B2", "10@1.10", origin="away_market_maker").refusal == "bad_origin"


def test_8_1_auto_match_is_not_for_sam(xyz):
    assert xyz.cross("sam", "500@1.15", auto_match=True).refusal == "bad_field"


def test_8_2_better_prices_that_cover_the_order_take_it(xyz):
    xyz.cross("sam", "500@1.15")
    xyz.respond("MM1", "400@1.14")
    xyz.respond("MM2", "200@1.12")
    out = xyz.finish()
    assert out.bought == {"B1": "200@1.12 300@1.14"}
    assert out.cancelled["contra"] == (500, "auction_ended")


def test_8_2_better_prices_one_short_get_nothing(xyz):
    xyz.cross("sam", "500@1.15")
    xyz.respond("MM1", "499@1.10")
    xyz.respond("B2", "500@1.15")  # a customer's response is not a booked order
    assert xyz.finish().sold == {"B1": "500@1.15"}


@pytest.mark.parametrize(
    ("response", "sold"),
    [
        (190, {"MM4": "190@1.19", "B2": "10@1.20"} | dict.fromkeys(["MM1", "MM2", "MM3"], "100@1.20")),
        (189, {}),
    ],
)
def test_8_2_a_customer_at_the_price_displaces_the_solicited_order(xyz, response, sold):
    xyz.offer("B2", "10@1.20")
    xyz.cross("sam", "500@1.20")
    xyz.respond("MM4", f"{response}@1.19")
    out = xyz.finish()
    assert out.sold == sold
    assert set(out.cancelled) == (
        {"contra"} if sold else {"agency", "contra", out.one("cancelled", to="MM4").id}
    )


@pytest.mark.parametrize(
    ("move", "member", "size", "reason"),
    [("quote", "MM4", "1@1.15", "outside_quote"), ("offer", "B2", "1@1.05", "outside_quote"),
     ("bid", "B2", "1@1.10", "customer_priority")],
)  # fmt: skip
def test_8_2_both_sides_are_cancelled_if_the_book_has_a_claim(xyz, move, member, size, reason):
    xyz.cross("sam", "500@1.10")
    getattr(xyz, move)(member, size)
    assert xyz.finish().cancelled == {"agency": (500, reason), "contra": (500, reason)}


@pytest.mark.parametrize(("protects", "sales"), [(False, ["500@1.15"]), (True, [])])
def test_8_3_the_away_market_counts_only_by_a_setting(three_makers, protects, sales):
    xyz = three_makers(sam_protects_away=protects)
    xyz.cross("sam", "500@1.15")
    xyz.quote("AW1", ask="1@1.14")
    assert xyz.finish().sales == sales
    assert xyz.cross("sam", "500@1.15", id="b", contra_id="bx").refusal == (
        "trade_through" if protects else None
    )


def test_8_3_both_sides_are_told_that_the_away_market_cancelled_them(three_makers):
    xyz = three_makers(sam_protects_away=True)
    xyz.cross("sam", "500@1.15")
    xyz.quote("AW1", ask="1@1.10")
    assert xyz.finish().cancelled == {"agency": (500, "trade_through"), "contra": (500, "trade_through")}


def test_13_3_a_halt_cancels_it_for_good(xyz):
    xyz.cross("sam", "500@1.15")
    assert xyz.phase("halted").ended == {1: "halt"}
    assert xyz.finish() == []

"""Section 4: the flash."""

import pytest

from outcry.protocol.errors import Refusal

MAKERS = {"MM1", "MM2", "MM3", "MM4"}


@pytest.fixture
def better_away(market):
    """We are 1.00 to 1.20, and 1.15 is offered away."""

    def build(**settings):
        xyz = market(**{"algorithm": "pro_rata"} | settings)
        xyz.quote("MM1", "50@1.00", "50@1.20")
        xyz.quote("AW1", "50@0.95", "50@1.15")
        return xyz

    return build


@pytest.fixture
def flash(better_away):
    """Order "a", to buy 30 at 1.20, has just been flashed at 1.15."""
    xyz = better_away()
    xyz.buy("B1", "30@1.20", id="a")
    return xyz


def test_4_1_the_notice_goes_to_makers_and_to_agents_at_our_best_prices(better_away):
    xyz = better_away()
    xyz.bid("B1", "5@1.00")
    xyz.bid("B2", "5@1.00", origin="broker_dealer")
    xyz.offer("B3", "5@1.20")
    xyz.offer("B4", "5@1.20", origin="firm")
    xyz.offer("FB1", "5@1.25")
    out = xyz.buy("B1", "30@1.20")
    assert out.notified == MAKERS | {"B2", "B3"}
    assert "B1" not in vars(out.one("auction", to="MM1")).values()
    assert xyz.top() == "60@1.00 60@1.20"


@pytest.mark.parametrize("outsider", ["B1", "B2", "MMX"])
def test_4_1_an_outsider_cannot_tell_a_flash_from_none(flash, outsider):
    real, unreal = (flash.respond(outsider, "5@1.15", auction=n).one("rejected") for n in (1, 2))
    assert (real.reason, real.text, real.rule) == (unreal.reason, unreal.text, unreal.rule)


def test_4_1_a_makers_own_quote_is_no_response_to_its_own_flash(better_away):
    xyz = better_away()
    assert xyz.buy("MM2", "30@1.20").notified == MAKERS - {"MM2"}
    assert xyz.quote("MM2", ask="30@1.15").sales == []


@pytest.mark.parametrize(("exposure", "allocation"), [(1.51, 0.5), (1.5, 1.51), (1, 2.01)])
def test_4_2_the_periods_are_capped(market, exposure, allocation):
    market(hal_exposure=1.5, hal_allocation=1.5)
    with pytest.raises(Refusal, match="hal_exposure"):
        market(hal_exposure=exposure, hal_allocation=allocation)


def test_4_3_the_current_price_follows_the_national_offer_up_to_the_limit(better_away):
    xyz = better_away()
    assert xyz.buy("B1", "30@1.15").one("auction", to="MM1").price == "1.15"
    xyz.quote("AW1", ask="50@1.10")
    assert xyz.respond("MM2", "5@1.15").refusal == "bad_response_price"
    xyz.quote("AW1", ask="50@1.18")
    assert xyz.sell("B2", "5@1.05").sales == ["5@1.15"]


def test_4_4_the_first_print_starts_the_allocation_period_and_later_ones_do_not(flash):
    flash.wait(0.2)
    assert flash.respond("MM2", "10@1.15").sales == ["10@1.15"]
    flash.wait(0.3)
    assert flash.respond("MM3", "50@1.10").sales == ["20@1.10"]
    assert flash.log.all("fill") == []
    out = flash.finish()
    assert {each.at for each in out} == {0.7}
    assert out.sales == []


@pytest.mark.parametrize(
    ("price", "refusal"),
    [("1.20", "bad_response_price"), ("1.12", "off_tick"), ("1.00", None), ("0.95", "bad_response_price")],
)
def test_4_4_the_price_tests(flash, price, refusal):
    assert flash.respond("MM2", f"5@{price}").refusal == refusal


def test_4_4_a_response_must_better_our_own_offer(flash):
    flash.quote("AW1")
    assert flash.respond("MM2", "5@1.20").refusal == "bad_response_price"


def test_4_4_the_away_bid_bounds_a_response_unless_the_nbbo_is_crossed(flash):
    flash.quote("AW2", "10@1.15")
    assert flash.respond("MM2", "5@1.10").refusal == "bad_response_price"
    flash.quote("AW2", "10@1.16")
    assert flash.respond("MM2", "5@0.95").refusal == "bad_response_price"
    assert flash.respond("MM2", "5@1.10").sales == ["5@1.10"]


def test_4_4_a_response_that_cannot_print_joins_one_that_did(flash):
    flash.respond("MM2", "10@1.10")
    flash.quote("AW1", ask="50@1.05")
    assert flash.respond("MM3", "10@1.15").refusal == "bad_response_price"
    assert flash.respond("MM3", "10@1.10").sales == []
    assert flash.wait(0.5).sold == {"MM2": "5@1.10", "MM3": "5@1.10"}


def test_4_4_a_response_is_firm(flash):
    flash.respond("MM2", "30@1.15", id="r")
    assert flash.cancel("MM2", "r").refusal == "firm_response"
    assert flash.replace("MM2", "r", "1@1.15").refusal == "not_replaceable"
    flash.send("MM2", "cancel_all")
    flash.disconnect("MM2")
    assert flash.finish().sold == {"MM2": "30@1.15"}


def test_4_4_the_response_behind_a_print_goes_on_record(flash):
    out = flash.respond("MM2", "10@1.15", id="r")
    assert out.one("printed", to="record", member="MM2", id="r").trade == out.one("last_sale").trade


def test_4_5_the_best_print_is_shared_first_and_a_better_response_shares_the_worse(flash):
    flash.respond("MM2", "20@1.15")
    flash.respond("MM3", "30@1.10")
    out = flash.finish()
    assert out.bought == {"B1": "10@1.10 20@1.15"}
    assert out.sold == {"MM3": "10@1.10 10@1.15", "MM2": "10@1.15"}


def test_4_5_a_members_responses_count_up_to_the_size_exposed_together(flash):
    for _ in range(3):
        flash.respond("MM2", "500@1.15")
    flash.respond("MM3", "30@1.15")
    assert flash.finish().sold == {"MM2": "15@1.15", "MM3": "15@1.15"}


def test_4_5_traded_counts_only_what_the_flash_itself_traded(flash):
    flash.respond("MM2", "10@1.15")
    flash.sell("B3", "5@1.15")
    flash.quote("AW1")
    assert flash.buy("B2", "1@0.50").sold == {"MM1": "15@1.20"}
    assert flash.finish().one("auction_ended", to="B1").traded == 15


def test_4_5_prints_at_one_price_go_to_the_responses_in_turn(flash):
    first, second = (flash.respond(maker, "15@1.15").one("last_sale").trade for maker in ("MM2", "MM3"))
    fills = flash.finish().all("fill", side="sell")
    assert {each.to: each.trade for each in fills} == {"MM2": first, "MM3": second}


def test_4_5_what_a_response_does_not_trade_is_cancelled(flash):
    flash.respond("MM2", "40@1.15", id="r")
    assert flash.finish().cancelled == {"r": (10, "auction_ended")}


def test_4_6_a_quote_is_a_response_for_the_size_exposed_and_the_rest_is_shown(flash):
    assert flash.quote("MM2", ask="100@1.15").sales == ["30@1.15"]
    assert flash.top() == "50@1.00 70@1.15"
    flash.respond("MM3", "30@1.15")
    assert flash.finish().sold == {"MM2": "15@1.15", "MM3": "15@1.15"}
    assert flash.top() == "50@1.00 85@1.15"


def test_4_6_lent_size_stays_firm_but_does_not_come_back_to_a_quote_sent_again(flash):
    flash.quote("MM2", ask="30@1.15")
    flash.respond("MM3", "30@1.15")
    flash.quote("MM2", ask="7@1.20")
    assert flash.finish().sold == {"MM2": "15@1.15", "MM3": "15@1.15"}
    assert flash.top() == "50@1.00 57@1.20"


@pytest.fixture
def agent(better_away):
    """B2's order "o" is the oldest offer at 1.20 when B1's 10 is flashed."""

    def build(**settings):
        xyz = better_away(algorithm="price_time", **settings)
        xyz.offer("B2", "20@1.20", id="o")
        xyz.offer("B3", "20@1.20")
        xyz.bid("B2", "5@1.00", id="same_side")
        xyz.quote("MM1", "50@1.00", "50@1.25")
        xyz.buy("B1", "10@1.20")
        return xyz

    return build


def test_4_6_an_agent_responds_only_for_its_order_on_the_other_side(agent):
    xyz = agent()
    assert xyz.respond("B2", "5@1.15").refusal == "bad_field"
    assert xyz.respond("B2", "5@1.15", for_order="same_side").refusal == "unknown_order"
    assert xyz.respond("B3", "5@1.15", for_order="o").refusal == "unknown_order"
    assert xyz.respond("B2", "21@1.15", for_order="o").refusal == "too_large"


@pytest.mark.parametrize(("overlays", "seller"), [(["customer"], "B2"), ([], "MM2")])
def test_4_6_a_lent_order_keeps_its_origin_and_then_its_place(agent, overlays, seller):
    xyz = agent(overlays=overlays)
    xyz.respond("MM2", "10@1.15")
    xyz.respond("B2", "20@1.15", for_order="o")
    assert xyz.top() == "55@1.00 20@1.20"
    assert xyz.replace("B2", "o", "5@1.20").refusal == "not_replaceable"
    assert xyz.finish().sold == {seller: "10@1.15"}
    xyz.quote("AW1")
    assert xyz.buy("B4", 10).sold == {"B2": "10@1.20"}


def test_4_6_a_cancelled_lender_fills_what_it_promised_and_no_more(agent):
    xyz = agent()
    xyz.respond("B2", "20@1.15", for_order="o")
    assert xyz.cancel("B2", "o").one("cancel_pending").qty == 20
    out = xyz.finish()
    assert (out.sold, out.cancelled) == ({"B2": "10@1.15"}, {"o": (10, "requested")})


def test_4_6_size_that_comes_back_trades_if_it_meets_our_book(flash):
    flash.quote("MM2", ask="30@1.15")
    flash.respond("MM3", "30@1.15")
    flash.quote("MM4", "10@1.15")
    assert flash.finish().bought == {"B1": "30@1.15", "MM4": "10@1.15"}
    assert flash.top() == "50@1.00 5@1.15"


def test_4_6_a_response_for_a_broker_dealers_order_is_no_customers(better_away):
    xyz = better_away(algorithm="price_time")
    xyz.offer("B2", "20@1.20", id="o", origin="broker_dealer")
    xyz.buy("B1", "10@1.20")
    xyz.respond("MM2", "10@1.15")
    accepted = xyz.respond("B2", "10@1.15", for_order="o").one("accepted")
    assert (accepted.origin, accepted.for_order) == ("broker_dealer", "o")
    assert xyz.finish().sold == {"MM2": "10@1.15"}


def test_4_6_once_its_size_is_back_a_lender_is_an_ordinary_order_and_its_response_is_over(agent):
    xyz = agent()
    xyz.respond("B2", "15@1.15", for_order="o", id="r")
    assert xyz.replace("B2", "o", "18@1.20").refusal == "not_replaceable"
    assert xyz.finish().one("returned", id="o").qty == 5
    assert xyz.replace("B2", "o", "18@1.20").one("replaced").qty == 8
    assert xyz.cancel("B2", "r").refusal == "unknown_order"


def test_4_6_nothing_returns_to_a_cancelled_order(agent):
    xyz = agent()
    xyz.respond("B2", "15@1.15", for_order="o")
    xyz.cancel("B2", "o")
    assert xyz.finish().all("returned") == []


def test_4_6_a_pulled_quote_hears_only_of_its_fills_from_the_flashes_that_it_lent_to(better_away):
    xyz = better_away()
    xyz.buy("B1", "10@1.20")
    xyz.buy("B2", "10@1.15")
    xyz.quote("MM2", ask="25@1.15")
    xyz.respond("MM3", "10@1.15", auction=1)
    xyz.quote("MM2")
    told = [each for each in xyz.finish() if each.to == "MM2" and each.type != "auction_ended"]
    assert [(each.type, each.qty, each.leaves) for each in told] == [("fill", 5, 15), ("fill", 10, 0)]


def test_4_6_lent_size_does_not_come_back_to_a_quote_that_rule_14_2_pulled(flash):
    flash.quote("MM2", ask="40@1.15")
    flash.respond("MM3", "30@1.15")
    flash.buy("MM2", "1@1.15", tif="ioc")
    flash.finish()
    assert flash.top() == "50@1.00 50@1.20"
    assert flash.send("MM2", "cancel_all").all("quotes_pulled") == []


def test_4_7_what_is_left_goes_on_and_is_never_flashed_again(flash):
    flash.respond("MM2", "10@1.15")
    assert flash.wait(0.5).routed == ["AW1 P/A 20@1.15"]
    out = flash.report("AW1", 1, 0)
    assert (out.sold, out.notified) == ({"MM1": "20@1.20"}, set())


def test_4_7_after_an_early_end_the_printed_part_is_still_open_to_responses(flash):
    flash.respond("MM2", "10@1.15")
    assert flash.buy("B2", "1@0.50").routed == ["AW1 P/A 20@1.15"]
    assert flash.respond("MM3", "10@1.15").sales == []
    assert flash.wait(0.5).sold == {"MM2": "5@1.15", "MM3": "5@1.15"}


def test_4_8_an_opposite_order_trades_at_the_current_price_and_the_period_goes_on(flash):
    flash.wait(0.4)
    out = flash.sell("B2", "10@1.00")
    assert (out.sold, out.ended) == ({"B2": "10@1.15"}, {})
    assert flash.wait(0.6).one("linkage_order", qty=20).at == 1


def test_4_8_it_takes_only_the_uncommitted_part(flash):
    flash.respond("MM2", "20@1.15")
    assert flash.sell("B2", 25).sold == {"B2": "10@1.15 15@1.00"}


def test_4_8_the_seller_is_not_taken_through_a_better_bid(better_away):
    xyz = better_away()
    xyz.buy("B1", "10@1.05")
    xyz.quote("AW2", "10@1.10")
    assert xyz.sell("B2", "10@1.05").sales == []


def test_4_8_the_oldest_flash_is_met_first(better_away):
    xyz = better_away()
    xyz.buy("B1", "10@1.20")
    xyz.buy("B2", "10@1.15")
    assert xyz.sell("B3", "15@1.15").bought == {"B1": "10@1.15", "B2": "5@1.15"}


@pytest.mark.parametrize("band", [None, "5.00"])
def test_4_8_a_flashed_market_order_with_no_offer_left_has_no_price(market, band):
    xyz = market(price_band=band)
    xyz.quote("AW1", ask="10@1.15")
    xyz.buy("B1", 10)
    xyz.quote("AW1")
    assert xyz.sell("B2", "10@1.20").sales == []
    assert xyz.finish().all("fill") == []


def test_4_8_an_opposite_order_that_takes_it_all_ends_the_flash(flash):
    assert flash.sell("B2", "30@1.15").ended == {1: "opposite_side_order"}


@pytest.mark.parametrize(("size", "ends"), [("5@1.15", False), ("5@1.20", True), ("5@1.25", True), (5, True)])
def test_4_9_a_same_side_order_as_good_ends_the_exposure(flash, size, ends):
    out = flash.buy("B2", size)
    assert (out.ended, out.routed) == (({1: "same_side_order"}, ["AW1 P/A 30@1.15"]) if ends else ({}, []))


def test_4_9_no_limit_order_is_as_good_as_a_market_order(better_away):
    xyz = better_away()
    xyz.buy("B1", 10)
    assert xyz.buy("B2", "10@2.00").ended == {}


def test_4_9_the_flashed_order_is_dealt_with_first(better_away):
    xyz = better_away(algorithm="price_time")
    xyz.buy("B1", "10@1.10")
    assert [each.to for each in xyz.buy("B2", "10@1.10").all("booked")] == ["B1", "B2"]


@pytest.mark.parametrize("fade", ["50@1.25", "49@1.20", None, "50@1.22", "disconnect", "cancel_all"])
def test_4_10_a_maker_cannot_fade_from_under_the_order(flash, fade):
    flash.quote("AW1", ask="10@1.15")
    if fade == "disconnect":
        out = flash.disconnect("MM1")
    else:
        out = flash.send("MM1", fade) if fade == "cancel_all" else flash.quote("MM1", "50@1.00", fade)
    assert out.ended == {1: "quote_faded"}
    assert (out.routed, out.sold) == (["AW1 P/A 10@1.15"], {"MM1": "20@1.20"})
    assert flash.top().split()[1] == (fade if fade in ("50@1.25", "49@1.20") else "-")


def test_4_10_other_moves_end_nothing(flash):
    flash.quote("MM1", "5@0.90", "60@1.20")
    flash.quote("MM2", ask="10@1.20")  # it was not in the offer as the flash began
    flash.quote("MM2", ask="10@1.30")
    assert flash.log.ended == {}


@pytest.mark.parametrize(("limit", "printed"), [("1.15", 0), ("1.20", 30)])
def test_4_10_needs_an_uncommitted_part_that_was_marketable_here(better_away, limit, printed):
    xyz = better_away()
    xyz.buy("B1", f"30@{limit}")
    if printed:
        xyz.respond("MM2", f"{printed}@1.15")
    assert xyz.quote("MM1", ask="50@1.30").all("early_end") == []


def test_4_11_a_cancel_takes_the_uncommitted_part_only(flash):
    assert flash.replace("B1", "a", "10@1.20").refusal == "not_replaceable"
    flash.respond("MM2", "10@1.15")
    assert flash.cancel("B1", "a").cancelled == {"a": (20, "requested")}
    assert flash.cancel("B1", "a").refusal == "too_late"
    assert flash.finish().bought == {"B1": "10@1.15"}


def test_4_11_a_cancel_before_any_print_ends_the_flash(flash):
    assert flash.cancel("B1", "a").ended == {1: "cancelled"}
    assert flash.finish() == []


def test_4_11_nothing_more_prints_after_a_cancel(flash):
    flash.respond("MM2", "10@1.15")
    flash.cancel("B1", "a")
    assert flash.respond("MM3", "10@1.10").sales == []


def test_4_12_early_ends_are_recorded_and_a_hundred_raise_an_alert(market):
    xyz = market()
    for n in range(100):
        assert xyz.log.all("alert") == []
        xyz.buy("B1", "1@1.00", id=f"a{n}")
        assert xyz.buy("B2", "1@1.00", tif="ioc").one("early_end").member == "B2"
        xyz.cancel("B1", f"a{n}")
    assert xyz.log.one("alert", to="OPS", kind="early_ends").member == "B2"


def test_a_change_of_settings_does_not_stretch_a_running_flash(market):
    xyz = market(hal_exposure=1.5, hal_allocation=0.5)
    xyz.buy("B1", "10@1.10")
    xyz.wait(1.4)
    xyz.set_class(hal_exposure=0.1, hal_allocation=2.9)
    xyz.respond("MM1", "10@1.10")
    assert {each.at for each in xyz.finish().all("fill")} == {1.9}


def test_4_12_the_count_starts_again_each_day(plain_market):
    xyz = plain_market()
    for _ in range(2):
        for _ in range(50):
            xyz.buy("B1", "1@1.00", id=(id := f"a{len(xyz.log)}"))
            assert xyz.buy("B2", "1@1.00", tif="ioc").all("early_end")
            xyz.cancel("B1", id)
        xyz.phase("closed")
        xyz.phase("open")
    assert xyz.log.all("alert") == []

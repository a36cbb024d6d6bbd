"""Section 5: the remaining order, Linkage, PAR and the booth."""

import pytest


@pytest.fixture
def venues(market):
    """AW1 offers 10 at 1.12 and AW2 20 at 1.15. We offer 30 at 1.20."""

    def build(**settings):
        xyz = market(**settings)
        xyz.quote("MM1", "30@1.00", "30@1.20")
        xyz.quote("AW1", ask="10@1.12")
        xyz.quote("AW2", ask="20@1.15")
        return xyz

    return build


def remainder(xyz, size, **fields):
    """What happens to order "a" when its flash ends with no response."""
    xyz.buy("B1", size, id="a", **fields)
    return xyz.wait(1)


def test_5_1_it_takes_each_price_in_turn_and_books_the_rest(venues):
    xyz = venues()
    out = remainder(xyz, "100@1.25")
    assert out.routed == ["AW1 P/A 10@1.12", "AW2 P/A 20@1.15"]
    assert out.sold == {"MM1": "30@1.20"}
    assert xyz.top() == "40@1.25 -"


def test_5_1_a_market_orders_rest_is_cancelled(venues):
    assert remainder(venues(), 100).cancelled == {"a": (40, "no_market")}


def test_5_1_our_book_wins_a_tie(venues):
    xyz = venues()
    xyz.buy("B1", "10@1.20")
    xyz.quote("AW1", ask="10@1.20")
    xyz.quote("AW2")
    out = xyz.finish()
    assert (out.sold, out.routed) == ({"MM1": "10@1.20"}, [])


@pytest.mark.parametrize(("refresh", "venue"), [("20@1.15", "AW2"), ("21@1.15", "AW1")])
def test_5_1_the_older_away_quote_wins_a_tie(venues, refresh, venue):
    xyz = venues()
    xyz.quote("AW1", ask="10@1.15")
    xyz.quote("AW2", ask=refresh)
    assert remainder(xyz, "5@1.15").routed == [f"{venue} P/A 5@1.15"]


def test_5_1_a_returning_firm_order_is_cancelled_if_it_reaches_a_young_agency_order(venues):
    xyz = venues()
    remainder(xyz, "10@1.15", origin="firm")
    xyz.quote("AW2")
    xyz.offer("B1", "10@1.15")
    out = xyz.report("AW1", 1, 0)
    assert (out.cancelled, out.sales) == ({"a": (10, "crossing_exposure")}, [])


def test_5_1_a_returning_order_ends_an_auction_as_an_arriving_one_would(venues):
    xyz = venues(aim_min_quoters=0)
    remainder(xyz, "10@1.15")
    xyz.quote("AW2")
    xyz.cross("aim", "50@1.10", member="B2")
    assert xyz.report("AW1", 1, 0).ended == {2: "same_side_order"}


@pytest.mark.parametrize(("origin", "kind"), [("customer", "P/A"), ("broker_dealer", "P"), ("firm", "P")])
def test_5_2_an_away_fill_is_the_orders_fill_and_no_sale_of_ours(venues, origin, kind):
    xyz = venues()
    assert remainder(xyz, "10@1.15", origin=origin).routed == [f"AW1 {kind} 10@1.12"]
    out = xyz.report("AW1", 1, "10@1.11")
    assert (out.bought, out.sales) == ({"B1": "10@1.11"}, [])


def test_3_4_with_auto_route_an_order_is_routed_in_place_of_being_held(venues):
    assert venues(hal=False, auto_route=True).buy("B1", "5@1.15").routed == ["AW1 P/A 5@1.12"]
    assert venues(hal=False, auto_route=True).buy("B1", "5@1.15", booth=True).one("held").desk == "booth"
    assert venues(auto_route=True).buy("B1", "5@1.15").one("flashed").qty == 5


def test_5_2_without_route_principal_only_customers_route(venues):
    assert remainder(venues(route_principal=False), "5@1.15").routed == ["AW1 P/A 5@1.12"]
    assert (
        remainder(venues(route_principal=False), "5@1.15", origin="broker_dealer").one("held").desk == "par"
    )


def test_5_3_shipped_size_comes_off_our_copy_of_the_quote(venues):
    xyz = venues()
    remainder(xyz, "6@1.15")
    xyz.buy("B2", "6@1.15")
    assert xyz.wait(1).routed == ["AW1 P/A 4@1.12", "AW2 P/A 2@1.15"]


def test_5_3_without_trade_and_ship_everything_goes_to_one_venue(venues):
    xyz = venues(trade_and_ship=False)
    assert remainder(xyz, "50@1.20").routed == ["AW1 P/A 50@1.12"]
    assert xyz.report("AW1", 1, "10@1.12").routed == ["AW2 P/A 40@1.15"]


def test_5_4_a_venue_that_falls_short_is_dropped_until_it_quotes_again(venues):
    xyz = venues()
    remainder(xyz, "6@1.15")
    assert xyz.report("AW1", 1, "2@1.12").routed == ["AW2 P/A 4@1.15"]
    assert xyz.quote("AW1", ask="10@1.12").one("top").national_ask == "1.12"


def test_5_4_silence_counts_as_no_fill_and_a_late_report_is_refused(venues):
    xyz = venues()
    remainder(xyz, "6@1.15")
    assert xyz.wait(3).one("linkage_order", to="AW2", qty=6).at == 4
    assert xyz.report("AW1", 1, "6@1.12").refusal == "unknown_linkage"


def test_5_4_a_bad_report_is_refused_and_the_one_good_report_still_counts(venues):
    xyz = venues()
    remainder(xyz, "6@1.15")
    assert xyz.report("AW1", 1, "7@1.12").refusal == "overfill"
    assert xyz.report("AW1", 1, "6@1.13").refusal == "worse_price"
    assert xyz.report("AW2", 1, "6@1.12").refusal == "unknown_linkage"
    assert xyz.report("AW1", 1, 6).bought == {"B1": "6@1.12"}
    assert xyz.report("AW1", 1, 6).refusal == "unknown_linkage"


def test_5_4_a_returned_part_joins_the_booked_part_at_the_back_of_the_queue(venues):
    xyz = venues(algorithm="price_time")
    remainder(xyz, "35@1.15")
    xyz.bid("B2", "5@1.15")
    assert xyz.replace("B1", "a", "20@1.15").refusal == "not_replaceable"
    assert xyz.report("AW1", 1, 0).one("booked").qty == 15
    assert xyz.sell("B3", 6).bought == {"B2": "5@1.15", "B1": "1@1.15"}


def test_5_4_a_venue_that_fills_all_it_was_sent_is_still_trusted(venues):
    xyz = venues()
    remainder(xyz, "6@1.15")
    out = xyz.report("AW1", 1, "6@1.12")
    assert [(each.to, each.type) for each in out] == [("AW1", "accepted"), ("B1", "fill")]
    assert xyz.buy("B2", "4@1.15").one("flashed").price == "1.12"


def test_5_4_an_order_that_is_back_may_be_replaced_and_each_fill_has_its_own_number(venues):
    xyz = venues()
    remainder(xyz, "35@1.15")
    out = xyz.report("AW1", 1, "10@1.12") + xyz.report("AW2", 2, "20@1.15")
    assert [each.trade for each in out.all("fill")] == [1, 2]
    assert xyz.replace("B1", "a", "33@1.15").one("replaced").qty == 3


def test_5_5_a_cancel_takes_the_routed_part_only_if_it_comes_back(venues):
    xyz = venues()
    remainder(xyz, "35@1.15")
    assert xyz.cancel("B1", "a").cancelled == {"a": (5, "requested")}
    assert xyz.cancel("B1", "a").one("cancel_pending").qty == 30
    out = xyz.report("AW1", 1, "4@1.12")
    assert (out.bought, out.cancelled) == ({"B1": "4@1.12"}, {"a": (6, "requested")})
    assert xyz.finish().cancelled == {"a": (20, "requested")}


def test_5_6_a_venues_quotes_go_when_it_disconnects(venues):
    assert venues().disconnect("AW1").one("top").national_ask == "1.15"


def test_5_6_a_venue_is_told_how_many_sides_it_had(venues):
    assert venues().disconnect("AW1").one("quotes_pulled").sides == 1


def test_5_7_an_operator_releases_from_par_and_the_order_routes_as_principal(venues):
    xyz = venues(route_principal=False)
    remainder(xyz, "5@1.15", origin="firm")
    assert xyz.send("B1", "release", id="a").refusal == "not_permitted"
    assert xyz.send("OPS", "release", id="a", member="B1").routed == ["AW1 P 5@1.12"]
    assert xyz.send("OPS", "release", id="a", member="B1").refusal == "not_held"


def test_5_7_a_firm_works_its_own_booth(venues):
    xyz = venues()
    xyz.buy("B1", "8@1.15", id="a", booth=True)
    xyz.replace("B1", "a", "5@1.15")
    assert xyz.send("OPS", "release", id="a", member="B1").refusal == "not_permitted"
    assert xyz.send("B1", "release", id="a").routed == ["AW1 P/A 5@1.12"]


@pytest.mark.parametrize("booth", [False, True])
def test_5_7_the_owner_can_cancel_at_either_desk(venues, booth):
    xyz = venues(hal=False)
    xyz.buy("B1", "5@1.15", id="a", booth=booth)
    assert xyz.cancel("B1", "a").cancelled == {"a": (5, "requested")}


def test_5_7_a_release_waits_for_the_opening(venues):
    xyz = venues(hal=False)
    xyz.buy("B1", "5@1.15", id="a")
    xyz.phase("halted")
    assert xyz.send("OPS", "release", id="a", member="B1").refusal == "not_open"

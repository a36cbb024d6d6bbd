"""What revision 2 of the rules corrected. `tests/released` replays the same situations under revision 1."""

import datetime as dt

import pytest
from msgspec.structs import replace

from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.settings import Hours
from tests.exchange.engine.harness import SPREAD, S, T, build_market, legs


@pytest.fixture
def flash(market):
    """We are 1.00 to 1.20, 1.15 is offered away, and B1's order to buy 30 has just been flashed."""
    xyz = market(algorithm="pro_rata")
    xyz.quote("MM1", "50@1.00", "50@1.20")
    xyz.quote("AW1", "50@0.95", "50@1.15")
    xyz.buy("B1", "30@1.20")
    return xyz


@pytest.fixture
def quoted(market):
    def build(**settings):
        xyz = market(**{"hal": False, "aim_min_quoters": 1} | settings)
        xyz.quote("MM1", "50@1.00", "50@1.20")
        xyz.quote("MM1", "50@0.50", "50@0.60", series=T)
        return xyz

    return build


def test_2_5_an_order_that_is_booked_again_after_a_route_is_no_turner(market):
    xyz = market(start="pre_open", algorithm="pro_rata", overlays=["turner"], hal=False)
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "10@1.10")
    assert xyz.phase("open").routed == ["AW1 P/A 10@1.10"]
    xyz.report("AW1", 1, 0)
    xyz.bid("B2", "10@1.10")
    assert xyz.sell("B3", 10).bought == {"B1": "5@1.10", "B2": "5@1.10"}


def test_2_5_a_new_price_can_still_earn_the_right(market):
    xyz = market(algorithm="pro_rata", overlays=["turner"], hal=False)
    xyz.bid("B1", "10@1.00", id="a")
    xyz.replace("B1", "a", "10@1.10")
    xyz.bid("B2", "10@1.10")
    assert xyz.sell("B3", 10).bought == {"B1": "10@1.10"}


def test_4_1_a_maker_who_has_lost_its_appointment_cannot_respond(flash):
    flash.set_member("MM2", appointments=[])
    assert flash.respond("MM2", "30@1.15").refusal == "unknown_auction"


def test_4_6_a_makers_order_shares_in_the_flash_and_its_rest_is_booked(flash):
    flash.respond("MM2", "30@1.15")
    assert flash.sell("MM3", "30@1.15", id="m").one("lent", id="m").qty == 30
    out = flash.finish()
    assert out.sold == {"MM2": "15@1.15", "MM3": "15@1.15"}
    assert (out.one("booked", id="m").qty, flash.top()) == (15, "50@1.00 15@1.15")


def test_4_6_the_excess_goes_on(flash):
    out = flash.sell("MM3", "40@1.15")
    assert (out.sales, out.one("lent").qty, out.one("booked").qty) == (["30@1.15"], 30, 10)
    assert flash.finish().sold == {"MM3": "30@1.15"}
    assert flash.top() == "50@1.00 10@1.15"


def test_4_6_what_comes_back_has_the_time_of_the_response(flash):
    flash.set_class(algorithm="price_time", overlays=[])
    flash.respond("MM2", "30@1.15")
    flash.sell("MM3", "10@1.15")
    flash.set_class(hal=False)
    flash.offer("B2", "10@1.15")
    flash.finish()
    assert flash.buy("B3", 10).sold == {"MM3": "10@1.15"}


def test_4_6_and_so_stands_behind_what_was_booked_before_it(flash):
    flash.set_class(algorithm="price_time", overlays=[], hal=False)
    flash.respond("MM2", "30@1.15")
    flash.offer("B2", "10@1.15")
    flash.sell("MM3", "10@1.15")
    flash.finish()
    assert flash.buy("B3", 10).sold == {"B2": "10@1.15"}


def test_4_6_what_comes_back_is_not_taken_through_a_better_bid_away(flash):
    flash.respond("MM2", "30@1.15")
    flash.quote("AW2", "50@1.10")
    flash.sell("MM3", "30@1.00")
    out = flash.wait(0.5)
    assert (out.sold["MM3"], out.routed) == ("15@1.15", ["AW2 P 15@1.10"])


def test_4_6_what_an_ioc_is_not_allocated_is_cancelled_when_the_flash_ends(flash):
    flash.respond("MM2", "30@1.15")
    assert flash.sell("MM3", "40@1.15", tif="ioc", id="m").cancelled == {"m": (10, "ioc")}
    out = flash.finish()
    assert (out.sold["MM3"], out.cancelled["m"]) == ("15@1.15", (15, "ioc"))


def test_4_6_a_makers_order_that_could_not_be_a_response_meets_the_flash_at_once(flash):
    assert flash.sell("MM3", "10@0.95").sold == {"MM3": "10@1.15"}


@pytest.mark.parametrize(
    ("member", "size", "sold"),
    [
        ("B2", "30@1.15", "30@1.15"),
        ("B2", "31@1.15", None),
        ("B2", "80@1.00", "30@1.15 50@1.00"),
        ("B2", "81@1.00", None),
        ("MM2", "10@1.15", None),
        ("MM2", "10@1.00", "10@1.00"),
    ],
)
def test_4_8_a_fill_or_kill_counts_the_flash_with_the_book_unless_it_is_a_makers(flash, member, size, sold):
    assert flash.sell(member, size, tif="fok").sold.get(member) == sold


def test_4_8_a_fill_or_kill_does_not_count_its_own_flash(flash):
    flash.set_member("B1", self_trade="cancel_resting")
    assert flash.sell("B1", "10@1.15", tif="fok", id="f").cancelled == {"f": (10, "fok")}


def test_4_8_nor_does_it_get_past_that_flash_if_it_would_be_cancelled_there(flash):
    flash.buy("B2", "10@1.15")
    flash.set_member("B1", self_trade="cancel_both")
    assert flash.sell("B1", "10@1.15", tif="fok", id="f").cancelled == {"f": (10, "fok")}


def test_6_time_lent_to_a_flash_is_not_exposure(market):
    xyz = market(algorithm="price_time", overlays=[], hal=False)
    xyz.offer("B2", "10@1.20", id="agency")
    xyz.set_class(hal=True)
    xyz.buy("B1", "10@1.15")
    xyz.respond("MM1", "10@1.15")
    xyz.respond("B2", "10@1.15", for_order="agency")
    xyz.wait(0.5 + 2.9)
    assert xyz.buy("B2", "10@1.20", origin="firm").refusal == "crossing_exposure"
    xyz.wait(0.1)
    assert xyz.buy("B2", "10@1.20", origin="firm").sales == ["10@1.20"]


def test_6_an_order_that_revision_1_held_is_still_young():
    market, engine = build_market(hal=False), Engine(revision=1)
    order = {"series": S, "qty": 10, "price": "1.10"}
    for seconds, sender, command in [
        (0, EXCHANGE, record.Adopt(market, market.date)),
        (0, "AW1", c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(S, ask="1.10", ask_qty=10)])),
        (0, "B1", c.Order(id="a", side="buy", booth=True, **order)),
        (60, EXCHANGE, record.Restart()),
        (60, EXCHANGE, record.Rules(2)),
        (60, "B1", c.Release(id="a", class_="XYZ")),
        (61, "B1", c.Order(id="own", side="sell", origin="firm", **order)),
    ]:
        engine.apply(seconds * 1_000_000, sender, 1, command)
    assert engine.take_events()[1][-1].reason == "crossing_exposure"


def test_6_time_in_the_booth_is_not_exposure(market):
    xyz = market(hal=False)
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "10@1.10", booth=True, id="a")
    xyz.wait(10)
    xyz.quote("AW1", ask="10@1.30")
    xyz.send("B1", "release", id="a")
    xyz.wait(2.9)
    assert xyz.sell("B1", "10@1.10", origin="firm").refusal == "crossing_exposure"
    xyz.wait(0.1)
    assert xyz.sell("B1", "10@1.10", origin="firm").sales == ["10@1.10"]


def test_6_time_in_a_flash_counts_and_time_on_a_route_does_not(market):
    xyz = market()
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "10@1.10")
    assert xyz.wait(1 + 3).one("booked")
    xyz.wait(1.9)
    assert xyz.sell("B1", "10@1.10", origin="firm").refusal == "crossing_exposure"
    xyz.wait(0.1)
    assert xyz.sell("B1", "10@1.10", origin="firm").sales == ["10@1.10"]


@pytest.mark.parametrize(("is_earlier", "sales"), [(True, ["4@1.15"]), (False, [])])
def test_6_2_spares_only_a_firm_order_that_was_old_when_the_agency_order_came(market, is_earlier, sales):
    xyz = market(hal=False)
    xyz.quote("AW1", ask="10@1.10")
    if is_earlier:
        xyz.offer("B1", "4@1.15", origin="firm", id="own")
    xyz.wait(3)
    xyz.buy("B1", "10@1.15", booth=True, id="a")
    if not is_earlier:
        xyz.offer("B1", "4@1.15", origin="firm", id="own")
    xyz.wait(60)
    xyz.quote("AW1", ask="10@1.30")
    out = xyz.send("B1", "release", id="a")
    assert (out.sales, out.cancelled) == (sales, {} if is_earlier else {"own": (4, "crossing_exposure")})


def test_6_2_applies_to_an_order_that_comes_back_in_a_halt(market):
    xyz = market(hal=False)
    xyz.quote("AW1", ask="10@1.10")
    xyz.buy("B1", "10@1.15", id="a")
    xyz.send("OPS", "release", id="a", member="B1")
    xyz.offer("B1", "4@1.15", origin="firm", id="own")
    xyz.phase("halted")
    assert xyz.report("AW1", 1, 0).cancelled == {"own": (4, "crossing_exposure")}


def test_6_2_applies_to_size_that_comes_back_from_a_flash(market):
    xyz = market(algorithm="price_time", overlays=[])
    xyz.offer("B2", "10@1.20", id="agency")
    xyz.buy("B1", "10@1.15")
    xyz.respond("MM1", "10@1.15")
    xyz.respond("B2", "10@1.15", for_order="agency")
    xyz.set_class(hal=False)
    xyz.bid("B2", "4@1.20", origin="firm", id="own")
    assert xyz.finish().cancelled == {"own": (4, "crossing_exposure")}


@pytest.mark.parametrize("mechanism", ["aim", "sam"])
def test_7_2_a_response_does_not_step_ahead_of_a_booked_customer(quoted, mechanism):
    xyz = quoted()
    xyz.bid("B2", "10@1.05")
    xyz.cross(mechanism, "500@1.10")
    out = xyz.respond("MM2", "500@1.05")
    assert (out.one("accepted").price, out.ended) == ("1.06", {})
    assert xyz.finish().sold == {"MM2": "500@1.06"}


def test_7_2_nor_does_the_trade_with_the_order_that_ends_an_aim(quoted):
    xyz = quoted()
    xyz.bid("B2", "10@1.05")
    xyz.cross("aim", "100@1.10")
    xyz.respond("MM2", "100@1.06")
    assert xyz.sell("B3", "20@1.05").sold["B3"] == "20@1.06"


def test_7_2_that_trade_is_skipped_if_one_increment_would_pass_the_stop(quoted):
    xyz = quoted()
    xyz.cross("aim", "100@1.10")
    xyz.bid("B2", "10@1.10")
    assert xyz.sell("B3", "20@1.10").bought == {"B1": "100@1.10", "B2": "10@1.10"}


def test_7_2_it_is_refused_if_one_increment_would_pass_the_cross(quoted):
    xyz = quoted()
    xyz.bid("B2", "10@1.05")
    xyz.cross("sam", "500@1.05")
    assert xyz.respond("MM2", "500@1.05").refusal == "bad_response_price"


@pytest.mark.parametrize("mechanism", ["aim", "sam"])
@pytest.mark.parametrize("bid", ["1.05", "1.10"])
def test_7_3_the_auction_ends_when_a_makers_bid_rises_to_a_response(quoted, mechanism, bid):
    xyz = quoted()
    xyz.cross(mechanism, "500@1.10")
    xyz.respond("MM2", "500@1.05")
    out = xyz.quote("MM3", f"10@{bid}")
    assert (out.ended, out.sold) == ({1: "response_matched_quote"}, {"MM2": "500@1.05"})


def test_7_3_a_packages_auction_ends_when_its_legs_rise_past_a_response(quoted):
    xyz = quoted()
    xyz.cross("sam", "500@0.60", legs=SPREAD)
    xyz.respond("MM2", "500@0.47")
    assert xyz.quote("MM3", "10@1.05").ended == {}
    out = xyz.quote("MM3", "10@1.10")
    assert out.ended == {1: "response_matched_quote"}
    assert {fill.net for fill in out.all("fill")} == {"0.50"}  # 7.2: it is moved up to our bid


@pytest.mark.parametrize("mechanism", ["aim", "sam"])
def test_7_3_a_cross_is_refused_while_quotes_lock(quoted, mechanism):
    xyz = quoted()
    xyz.quote("MM2", "10@1.20")
    assert xyz.cross(mechanism, "500@1.20").refusal == "quote_lock"
    assert xyz.cross(mechanism, "500@0.65", legs=SPREAD).refusal == "quote_lock"


def test_7_3_a_lock_in_a_leg_ends_a_packages_auction(quoted):
    xyz = quoted()
    xyz.cross("aim", "50@0.65", legs=SPREAD)
    assert xyz.quote("MM2", "10@1.20").ended == {1: "quote_lock"}


def test_8_1_the_agency_side_cannot_be_firm(quoted):
    assert quoted().cross("sam", "500@1.10", origin="firm").refusal == "bad_origin"


def test_8_1_a_sam_cancels_its_members_young_firm_orders(quoted):
    xyz = quoted()
    xyz.offer("B1", "10@1.10", origin="firm", id="own")
    assert xyz.cross("sam", "500@1.10").cancelled == {"own": (10, "crossing_exposure")}


def test_8_1_nor_does_it_trade_with_one_that_has_since_come_in_a_leg(quoted):
    xyz = quoted()
    xyz.quote("MM1", "500@0.50", "500@0.60", series=T)
    xyz.cross("sam", "500@0.65", legs=SPREAD)
    xyz.offer("B1", "500@1.10", origin="firm", id="own")
    assert xyz.finish().cancelled == {"own": (500, "crossing_exposure")}


def test_8_1_operators_hear_when_the_senders_order_in_a_leg_ends_it(quoted):
    xyz = quoted()
    xyz.cross("sam", "500@0.60", legs=SPREAD)
    xyz.respond("MM2", "500@0.50")
    assert xyz.buy("B1", "1@1.10", origin="broker_dealer").one("alert").member == "B1"


@pytest.mark.parametrize(("member", "alerts"), [("B1", [("OPS", "B1", "8.1")]), ("B2", [])])
def test_8_1_operators_hear_when_the_senders_own_order_ends_it(quoted, member, alerts):
    xyz = quoted()
    xyz.cross("sam", "500@1.10")
    out = xyz.sell(member, 1)
    assert out.ended == {1: "marketable_order"}
    assert [(each.to, each.member, each.rule) for each in out.all("alert")] == alerts


@pytest.mark.parametrize(("origins", "refusal"), [(["market_maker"], None), (["customer"], "not_eligible")])
def test_10_4_a_class_may_open_complex_aim_to_market_makers_accounts(quoted, origins, refusal):
    xyz = quoted(complex_aim_origins=origins)
    assert xyz.cross("aim", "50@0.60", legs=SPREAD, origin="market_maker").refusal == refusal


def test_a_cross_is_told_its_mechanism_and_when_it_ends(quoted):
    accepted = quoted(sam_period=2).cross("sam", "500@1.10").one("accepted")
    assert (accepted.mechanism, accepted.ends - accepted.time) == ("sam", 2_000_000)


def ask_crowd(xyz, side):
    contras = [{"id": "own", "qty": 300, "origin": "firm"}]
    xyz.send("FB1", "size_quote", id="a", series=S, side=side, qty=300, contras=contras)


def execute(xyz, increments):
    xyz.wait(5)
    return xyz.send("FB1", "size_quote_execute", id="a", increments=increments)


@pytest.mark.parametrize(
    ("member", "qty", "refusal"), [("MM2", 9, "too_small"), ("MM2", 10, None), ("FB2", 1, None)]
)
def test_11_2_a_maker_must_respond_for_ten(quoted, member, qty, refusal):
    xyz = quoted()
    ask_crowd(xyz, "buy")
    assert xyz.respond(member, f"{qty}@1.15", side="sell").refusal == refusal


@pytest.mark.parametrize(
    ("side", "response", "relief", "price"),
    [
        ("sell", "2.95", 1, "3.10"),
        ("buy", "3.10", 1, "2.95"),
        ("buy", "3.00", 1, "2.90"),
        ("sell", "2.90", 2, "3.20"),
        ("sell", "2.95", 2, "3.30"),
        ("buy", "3.20", 2, "2.90"),
    ],
)
def test_11_3_two_increments_are_taken_one_at_a_time(plain_market, side, response, relief, price):
    xyz = plain_market(width_relief=relief)
    ask_crowd(xyz, side)
    xyz.respond("MM1", f"300@{response}", side="buy" if side == "sell" else "sell")
    assert execute(xyz, 2).sales == [f"300@{price}"]


@pytest.mark.parametrize(
    ("away", "response", "price"), [("1.25", None, "1.15"), ("1.25", "1.30", "1.15"), ("1.13", None, "1.10")]
)
def test_11_4_increments_count_from_the_national_offer_if_no_response_is_as_good(
    quoted, away, response, price
):
    xyz = quoted()
    xyz.quote("AW1", ask=f"10@{away}")
    ask_crowd(xyz, "buy")
    if response:
        xyz.respond("MM2", f"300@{response}", side="sell")
    assert execute(xyz, 1).sales == [f"300@{price}"]


def listings(holiday, commands=(), **settings):
    """What is listed and delisted in a market whose date is Thursday 17 December 2026."""
    hours = Hours(timezone="UTC", open=dt.time(9), close=dt.time(16), holidays=(holiday,))
    market, engine = replace(build_market(**settings), hours=hours), Engine()
    for command in (record.Adopt(market, market.date), *commands):
        engine.apply(0, EXCHANGE, 0, command)
    events = engine.take_events()[1]
    return [
        {s[3:9] for each in events if type(each) is kind for s in each.series}
        for kind in (e.Listed, e.Delisted)
    ]


def test_12_1_an_expiry_on_a_holiday_moves_to_the_day_before():
    listed, _ = listings(dt.date(2027, 3, 19), series=None, close="50.00")
    assert listed == {"261218", "270115", "270318", "270618"}


def test_12_1_a_named_series_that_expires_on_a_holiday_ends_the_day_before():
    day = [c.SetPhase(id="hours", class_="XYZ", phase=phase) for phase in ("open", "closed")]
    _, delisted = listings(dt.date(2026, 12, 18), day, series=["XYZ261218C00050000", "XYZ261221C00050000"])
    assert delisted == {"261218"}


@pytest.mark.parametrize(
    ("price", "refusal"), [("-0.30", None), ("-0.29", "price_band"), ("0.40", "price_band")]
)
def test_14_4_a_credit_spread_with_the_wrong_sign_is_refused(quoted, price, refusal):
    xyz = quoted(price_band="0.10")  # selling S at 1.00 and buying T at 0.60 is a credit of 0.40
    assert xyz.buy("B1", f"1@{price}", legs=legs((-1, S), (1, T))).refusal == refusal


def test_14_4_a_market_package_stops_at_the_edge(quoted):
    xyz = quoted(price_band="0.10")
    xyz.quote("MM1", "50@1.00", "5@1.20")
    xyz.offer("B2", "5@1.30")
    xyz.offer("B2", "5@1.35")
    out = xyz.buy("B1", 15, legs=SPREAD, id="a")
    assert (out.sold["B2"], out.cancelled) == ("5@1.30", {"a": (5, "price_band")})


@pytest.fixture
def stray_offer(quoted):
    """Before the opening a maker offers 50 at 1.20, and someone offers 50 more at 2.00."""
    xyz = quoted(start="pre_open", price_band="0.50")
    xyz.sell("B2", "50@2.00")
    return xyz


@pytest.mark.parametrize(
    ("size", "sales", "cancelled"), [("100@2.00", [], 100), (100, ["50@1.20"], 50)], ids=["limit", "market"]
)
def test_14_4_a_stray_order_does_not_set_the_opening(stray_offer, size, sales, cancelled):
    expected = stray_offer.buy("B1", size, id="a").all("expected_open")
    assert [f"{each.qty}@{each.price}" for each in expected] == sales
    out = stray_offer.phase("open")
    assert (out.sales, out.cancelled) == (sales, {"a": (cancelled, "price_band")})


def test_14_4_the_opening_holds_packages_too(stray_offer):
    stray_offer.buy("B1", "1@1.21", legs=SPREAD, id="a")
    assert stray_offer.phase("open").cancelled == {"a": (1, "price_band")}


def test_13_2_the_working_of_an_opening_is_on_record(plain_market):
    xyz = plain_market(start="pre_open")
    xyz.buy("B1", "10@1.20")
    xyz.sell("B2", "6@1.00")
    xyz.sell("B3", "9@1.15")
    working = xyz.phase("open").one("opening_price")
    assert (working.price, working.qty, working.low, working.high) == ("1.15", 10, "1.00", "1.20")
    assert (working.tied_low, working.tied_high) == ("1.15", "1.20")
    assert [(each.price, each.demand, each.supply) for each in working.candidates] == [
        ("1.10", 10, 6),
        ("1.15", 10, 15),
    ]

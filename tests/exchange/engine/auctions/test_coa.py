"""Section 19: the complex order auction. The legs make the spread 0.40 to 0.70, for 10."""

from functools import partial

import pytest

from tests.exchange.engine.harness import SPREAD, ExampleMarket, S, T, legs

FIRM = {"origin": "firm"}  # which is not auctioned


@pytest.fixture
def coa_market(thin_legs):
    return partial(thin_legs, coa=True, algorithm="pro_rata")


@pytest.fixture
def xyz(coa_market):
    return coa_market()


def buy(xyz, size, member="B1", **fields):
    return xyz.buy(member, size, legs=SPREAD, **{"id": "a"} | fields)


def sell(xyz, member, size, **fields):
    return xyz.sell(member, size, legs=SPREAD, **fields)


@pytest.mark.parametrize(("size", "start"), [("5@0.60", "0.60"), ("5@0.90", "0.70"), ("5", "0.70")])
def test_19_1_it_starts_at_the_limit_or_our_offer(xyz, size, start):
    out = buy(xyz, size)
    assert out.notified == {"MM1", "MM2", "MM3", "MM4"}
    notice = out.one("auction", to="MM1")
    assert (notice.mechanism, notice.side, notice.qty, notice.price) == ("coa", "buy", 5, start)
    assert (out.one("auctioned").auction, out.one("auctioned").ends - notice.time) == (1, 3_000_000)
    assert not out.all("fill") + out.all("complex_top")


def test_19_1_what_is_not_eligible_goes_straight_on(xyz):
    assert buy(xyz, "1@0.70", id="ioc", tif="ioc").nets("B1") == ["1@0.70"]
    assert buy(xyz, "1@0.50", "B2", **FIRM).all("booked")
    assert buy(xyz, "1@0.50", id="no better").all("booked")
    unquoted = xyz.buy("B1", 1, legs=legs((1, S), (-1, "XYZ300118C00060000")), id="m")
    assert unquoted.cancelled == {"m": (1, "no_market")}
    xyz.set_class(coa_origins=["firm"])
    assert buy(xyz, "1@0.55", "B3", **FIRM).notified == {"MM1", "MM2", "MM3", "MM4", "B1"}


def test_19_1_a_package_written_in_mirror_image_is_auctioned_as_written(plain_market):
    xyz = plain_market(coa=True)
    notice = xyz.sell("B1", "5@-0.60", legs=legs((-1, S), (1, T))).one("auction", to="MM1")
    assert ([leg.side for leg in notice.legs], notice.side, notice.price) == (
        ["sell", "buy"],
        "sell",
        "-0.60",
    )
    xyz.respond("MM3", "5@-0.55")
    assert xyz.finish().nets("B1") == ["5@-0.55"]


def test_19_2_a_response_is_at_the_starting_price_or_better_and_can_be_cancelled(xyz):
    buy(xyz, "5@0.90")
    assert xyz.respond("MM3", "5@0.71").refusal == "bad_response_price"
    assert xyz.respond("B2", "5@0.60").refusal == xyz.respond("B1", "5@0.60").refusal == "unknown_auction"
    assert {each.to for each in xyz.respond("MM3", "5@0.60", id="r")} == {"MM3"}
    assert xyz.cancel("MM3", "r").cancelled == {"r": (5, "requested")}
    assert xyz.finish().nets("B1") == ["5@0.70"]


@pytest.mark.parametrize(("origin", "net"), [("firm", "0.50"), ("customer", "0.51")])
def test_19_2_a_response_is_moved_up_to_our_bid_or_past_a_customers(xyz, origin, net):
    buy(xyz, "1@0.50", "B2", origin=origin)
    xyz.finish()
    buy(xyz, "5@0.60")
    xyz.respond("MM3", "5@0.45")
    assert xyz.finish().nets("MM3") == [f"5@{net}"]


@pytest.mark.parametrize(
    ("qty", "shares"),
    [
        (12, {"B2": 2}),
        (16, {"B2": 4, "B3": 2}),
        (28, {"B2": 4, "B3": 6, "MM3": 6, "MM4": 2}),
    ],
)
def test_19_3_at_one_net_legs_then_customers_then_the_earlier_then_the_rest(xyz, qty, shares):
    sell(xyz, "B3", "6@0.70", **FIRM)
    buy(xyz, f"{qty}@0.70")
    xyz.respond("MM3", "15@0.70")
    xyz.respond("MM4", "5@0.70")
    out = sell(xyz, "B2", "4@0.70")
    sold = {each.to: each.qty for each in out.all("fill", series=S, side="sell")}
    assert sold == {"MM1": 10, **shares}


def test_19_3_the_rest_is_booked_and_unused_responses_are_cancelled(xyz):
    buy(xyz, "20@0.75")
    xyz.respond("MM3", "4@0.65")
    out = xyz.finish()
    assert out.nets("B1") == ["4@0.65", "10@0.70"]
    assert {(each.via, each.liquidity, each.auction) for each in out.all("fill")} == {("coa", "auction", 1)}
    assert (out.one("booked").qty, out.one("auction_ended", to="B1").traded) == (6, 14)


@pytest.mark.parametrize(("size", "net"), [("8@0.55", "0.55"), ("8@0.30", "0.40"), ("8", "0.40")])
def test_19_4_an_opposite_package_takes_part_at_its_limit_or_our_bid(xyz, size, net):
    buy(xyz, "5@0.60")
    xyz.respond("MM3", "5@0.58", id="r")
    assert sell(xyz, "B3", "5@0.61", **FIRM).ended == {}
    out = sell(xyz, "B2", size)
    assert (out.ended, out.nets("B1")) == ({1: "reached_starting_price"}, [f"5@{net}"])
    assert out.cancelled == {"r": (5, "auction_ended")}
    assert out.one("auctioned").qty == 3  # the rest has an auction of its own


def test_19_4_a_market_order_with_no_bid_takes_part_at_the_starting_price(market):
    xyz = market(coa=True)
    buy(xyz, "5@0.60")
    assert sell(xyz, "B2", 5).nets("B2") == ["5@0.60"]


@pytest.mark.parametrize(
    ("qty", "terms", "nets"),
    [
        (5, {"tif": "fok"}, ["5@0.50"]),  # a customer goes ahead of the response at its net
        (6, {"tif": "fok"}, []),
        (3, {"tif": "fok", **FIRM}, ["3@0.50"]),
        (4, {"tif": "fok", **FIRM}, []),
        (9, {"tif": "ioc", "min_qty": 5}, ["5@0.50"]),
        (9, {"tif": "ioc", "min_qty": 6}, []),
    ],
)
def test_19_4_a_seller_with_a_minimum_takes_part_if_it_is_sure_of_that(xyz, qty, terms, nets):
    buy(xyz, "6@0.60")
    for member, size in (("MM2", "1@0.45"), ("MM3", "2@0.50"), ("MM4", "6@0.55")):
        xyz.respond(member, size)
    out = sell(xyz, "B2", f"{qty}@0.50", **terms)
    assert (out.nets("B2"), out.nets("MM4")) == (nets, [] if nets else ["3@0.55"])


def test_19_4_a_package_on_the_same_side_cannot_overtake_it(xyz):
    buy(xyz, "8@0.90")
    assert buy(xyz, "1@0.69", "B3").one("auctioned").auction == 2
    out = buy(xyz, "8@0.70", "B2", **FIRM)
    assert out.ended == {1: "same_side_order", 2: "same_side_order"}
    assert (out.nets("B1"), out.nets("B2")) == (["8@0.70"], ["2@0.70"])


def test_19_4_nor_can_a_booked_package_when_the_legs_come_to_it(xyz):
    buy(xyz, "10@0.55", "B2", **FIRM)
    buy(xyz, "8@0.60")
    assert xyz.quote("MM1", "20@1.00", "20@1.10").ended == {}
    out = xyz.quote("MM1", "20@1.00", "20@1.05")
    assert (out.ended, out.nets("B1"), out.nets("B2")) == ({1: "same_side_order"}, ["8@0.55"], ["2@0.55"])


def test_19_4_it_runs_beside_a_cross_that_began_first_and_ends_before_that(xyz):
    xyz.cross("aim", "50@0.60", legs=SPREAD)
    xyz.wait(1)
    sell(xyz, "B2", "5@0.65")
    assert xyz.cross("aim", "50@0.60", "B3", legs=SPREAD).refusal == "series_busy"
    assert list(xyz.wait(2).ended.items()) == [(2, "auction_concluded"), (1, "timer")]


def test_19_5_the_order_can_be_cancelled_but_not_replaced(xyz):
    buy(xyz, "5@0.60")
    xyz.respond("MM3", "5@0.60", id="r")
    assert xyz.replace("B1", "a", "5@0.65").refusal == "not_replaceable"
    out = xyz.cancel("B1", "a")
    assert (out.ended, out.cancelled) == (
        {1: "cancelled"},
        {"a": (5, "requested"), "r": (5, "auction_ended")},
    )


def test_19_5_a_booked_package_with_a_new_price_is_auctioned_again(xyz):
    buy(xyz, "15@0.70")
    xyz.finish()
    assert xyz.replace("B1", "a", "15@0.75").one("auctioned").qty == 5
    assert xyz.finish().one("auction_ended", to="B1").traded == 0


@pytest.mark.parametrize("stop", [lambda xyz: xyz.phase("halted"), lambda xyz: xyz.restart()])
def test_19_5_a_halt_or_a_restart_books_a_limit_order_untraded(xyz, stop):
    buy(xyz, "5@0.60")
    xyz.respond("MM3", "5@0.60", id="r")
    xyz.buy("B2", 5, legs=legs((1, S), (1, T)), id="market")
    out = stop(xyz)
    assert (set(out.cancelled), out.one("booked").id, out.sales) == ({"r", "market"}, "a", [])


@pytest.mark.parametrize(("tif", "cancelled"), [("day", {"a": (5, "close")}), ("gtc", {})])
def test_19_5_only_a_gtc_order_outlasts_the_close(xyz, tif, cancelled):
    buy(xyz, "5@0.60", tif=tif)
    assert xyz.phase("closed").cancelled == cancelled


def test_19_6_the_auction_counts_as_exposure(xyz):
    buy(xyz, "5@0.60")
    assert sell(xyz, "B1", "5@0.60", **FIRM).refusal == "crossing_exposure"
    xyz.wait(3)
    assert sell(xyz, "B1", "5@0.60", **FIRM).sales


def test_19_6_a_firm_order_that_has_since_come_in_a_leg_is_cancelled(xyz):
    buy(xyz, "5@0.60")
    xyz.offer("B1", "5@1.10", id="own", **FIRM)
    assert xyz.finish().cancelled == {"own": (5, "crossing_exposure")}


@pytest.mark.parametrize(
    ("mode", "cancelled", "nets"),
    [("cancel_resting", {"own": 5}, ["2@0.60", "3@0.70"]), ("cancel_incoming", {"a": 3}, ["2@0.60"])],
)
def test_19_6_self_trade_prevention_follows_the_members_setting(coa_market, mode, cancelled, nets):
    xyz = coa_market(members={"B1": {"self_trade": mode}})
    xyz.offer("B1", "5@1.15", id="own")
    buy(xyz, "5@0.70")
    xyz.respond("MM3", "2@0.60")
    out = xyz.finish()
    assert (out.cancelled, out.nets("B1")) == ({id: (n, "self_trade") for id, n in cancelled.items()}, nets)


def test_19_6_its_own_firm_may_take_part_once_it_has_been_exposed(coa_market):
    xyz = coa_market(crossing_exposure=1)
    buy(xyz, "5@0.60")
    assert sell(xyz, "B1", "5@0.55", **FIRM).refusal == "crossing_exposure"
    xyz.wait(1)
    assert sell(xyz, "B1", "5@0.55", **FIRM).nets("B1") == ["5@0.55", "5@0.55"]


def test_its_stock_leg_takes_hidden_shares_and_that_sale_elects_a_stop():
    xyz = ExampleMarket(False, coa=True, stock=True, hal=False)
    xyz.quote("MM1", "20@1.00", "20@1.20")
    xyz.sell("B2", "250@2.00", series="XYZ", display=10)
    xyz.buy("B3", "100@2.00", series="XYZ", stop="2.00")
    xyz.buy("B1", "2@1.00", legs=legs((100, "XYZ"), (-1, S)))
    assert xyz.finish().bought == {"B1": "200@2.00", "MM1": "2@1.00", "B3": "50@2.00"}

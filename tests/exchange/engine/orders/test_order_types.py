"""Rules 17.3 to 17.8. Stops and reserve orders have files of their own."""

import pytest

from tests.exchange.engine.harness import SPREAD, T


@pytest.fixture
def xyz(market):
    xyz = market(aim_min_quoters=1)
    xyz.quote("MM1", "50@1.00", "20@1.20")
    return xyz


def test_17_3_a_post_only_order_is_booked_without_a_flash_or_is_cancelled(xyz):
    assert xyz.buy("B1", "10@1.20", post_only=True, id="here").cancelled == {"here": (10, "post_only")}
    xyz.quote("AW1", ask="10@1.15")
    assert xyz.buy("B1", "10@1.15", post_only=True, id="away").cancelled == {"away": (10, "post_only")}
    assert xyz.buy("B1", "10@1.10", post_only=True, id="a").one("accepted").post_only
    assert xyz.top() == "10@1.10 20@1.20"
    assert xyz.replace("B1", "a", "10@1.20").cancelled == {"a": (10, "post_only")}


@pytest.mark.parametrize("member", ["B2", "MM2"])
def test_17_3_it_neither_trades_with_a_flash_nor_responds_to_one(xyz, member):
    xyz.buy("B1", "10@1.10")
    outcome = xyz.sell(member, "10@1.10", post_only=True, id="a")
    assert (outcome.cancelled, outcome.sales, outcome.ended) == ({"a": (10, "post_only")}, [], {})


def test_17_3_it_does_not_overtake_a_flashed_order(xyz):
    xyz.buy("B1", "10@1.10")
    assert [each.to for each in xyz.buy("B2", "5@1.10", post_only=True).all("booked")] == ["B1", "B2"]


def test_17_3_it_leaves_an_aim_that_it_would_trade_with_running(xyz):
    xyz.cross("aim", "50@1.15")
    outcome = xyz.sell("B2", "10@1.10", post_only=True, id="a")
    assert (outcome.cancelled, outcome.ended) == ({"a": (10, "post_only")}, {})


def test_17_3_it_trades_in_an_opening_but_is_not_routed_after_it(market):
    xyz = market(start="pre_open")
    xyz.quote("AW1", ask="10@1.15")
    xyz.sell("B2", "4@1.15")
    xyz.buy("B1", "10@1.15", post_only=True, id="a")
    outcome = xyz.phase("open")
    assert (outcome.bought, outcome.cancelled) == ({"B1": "4@1.15"}, {"a": (6, "post_only")})


def test_17_3_lent_size_does_not_take_when_it_comes_back(xyz):
    xyz.sell("B2", "10@1.15", post_only=True, id="a")
    xyz.buy("B1", "4@1.10")
    xyz.respond("B2", "10@1.10", for_order="a")
    xyz.quote("MM2", bid="10@1.15")
    outcome = xyz.finish()
    assert (outcome.sold, outcome.cancelled) == ({"B2": "4@1.10"}, {"a": (6, "post_only")})


def test_17_4_a_minimum_can_be_made_up_from_several_prices(xyz):
    xyz.quote("MM2", ask="10@1.25")
    assert xyz.buy("B1", "50@1.25", tif="ioc", min_qty=31, id="a").cancelled == {"a": (50, "min_qty")}
    outcome = xyz.buy("B1", "50@1.25", tif="ioc", min_qty=30, id="b")
    assert (outcome.bought, outcome.cancelled) == ({"B1": "20@1.20 10@1.25"}, {"b": (20, "ioc")})


def test_17_4_it_counts_a_flash_with_the_book_unless_it_is_a_makers(xyz):
    xyz.buy("B1", "10@1.10")
    assert xyz.sell("B2", "70@1.00", tif="ioc", min_qty=61).sales == []
    assert xyz.sell("MM2", "70@1.00", tif="ioc", min_qty=51).sales == []
    assert xyz.sell("B2", "70@1.00", tif="ioc", min_qty=60).sold == {"B2": "10@1.10 50@1.00"}


def test_17_4_a_packages_minimum_is_in_packages(thin_legs):
    xyz = thin_legs()
    assert xyz.buy("B1", "15@0.70", legs=SPREAD, tif="ioc", min_qty=11).sales == []
    assert xyz.buy("B1", "15@0.70", legs=SPREAD, tif="ioc", min_qty=10).nets("B1") == ["10@0.70"]


def test_17_5_a_sweep_trades_through_the_away_market_and_books_its_rest(xyz):
    xyz.quote("AW1", ask="50@1.15")
    assert xyz.buy("B1", "5@1.20", sweep=True, tif="fok").bought == {"B1": "5@1.20"}
    outcome = xyz.buy("B1", "25@1.20", sweep=True)
    assert (outcome.bought, outcome.routed, xyz.top()) == ({"B1": "15@1.20"}, [], "10@1.20 -")
    xyz.phase("halted")
    assert (xyz.phase("open").routed, xyz.top()) == ([], "10@1.20 -")


def test_17_5_a_sweep_that_reaches_our_quote_ends_an_auction(xyz):
    xyz.quote("AW1", ask="50@1.15")
    xyz.cross("sam", "500@1.10")
    assert xyz.buy("B2", "5@1.20", tif="ioc").ended == {}
    assert xyz.buy("B2", "5@1.20", tif="ioc", sweep=True).ended == {1: "marketable_order"}


def test_17_6_a_professional_shares_pays_and_is_routed_as_a_broker_dealer(market):
    xyz = market(hal=False, algorithm="pro_rata", fees="customer_priority")
    xyz.quote("MM1", ask="30@1.20")
    xyz.sell("B2", "10@1.20", origin="professional")
    outcome = xyz.buy("B1", 20)
    assert outcome.sold == {"MM1": "15@1.20", "B2": "5@1.20"}
    assert outcome.one("fill", to="B2").fee == "3.75"
    xyz.set_class(hal=True)
    xyz.quote("AW1", ask="5@1.10", series=T)
    xyz.buy("B2", "5@1.10", origin="professional", series=T)
    assert xyz.wait(1).routed == ["AW1 P 5@1.10"]


@pytest.mark.parametrize(("more", "fee"), [({}, "0.30"), ({"professional": {"removed": "0.10"}}, "0.10")])
def test_17_6_a_table_of_fees_may_have_a_row_for_professionals(xyz, more, fee):
    xyz.set_class(fees={"broker_dealer": {"removed": "0.30"}} | more)
    assert xyz.buy("B1", 1, origin="professional").one("fill", to="B1").fee == fee


def test_17_6_its_order_is_an_agency_order(xyz):
    xyz.buy("B1", "10@1.10", origin="professional")
    assert xyz.sell("B1", "10@1.10", origin="firm").refusal == "crossing_exposure"


def test_17_7_a_linkage_order_is_protected_against_every_venue_but_its_sender(xyz):
    xyz.quote("AW1", ask="10@1.15")
    assert xyz.buy("AW2", "30@1.20", tif="ioc", id="a").cancelled == {"a": (30, "ioc")}
    outcome = xyz.buy("AW1", "30@1.20", tif="ioc", origin="customer", id="b")
    assert (outcome.bought, outcome.cancelled) == ({"AW1": "20@1.20"}, {"b": (10, "ioc")})


def test_17_7_a_venue_can_send_no_other_order_in_an_option(xyz):
    assert xyz.buy("AW1", "5@1.20").refusal == "not_permitted"
    assert xyz.buy("AW1", "5@0.70", tif="ioc", legs=SPREAD).refusal == "not_permitted"
    assert xyz.buy("AW1", "5@1.20", tif="ioc", origin="firm").refusal == "bad_origin"


@pytest.mark.parametrize(
    ("size", "fields", "advice"),
    [
        ("10", {"post_only": True}, "add a price"),
        ("10", {"display": 5}, "add a price"),
        ("10", {"sweep": True}, "add a price"),
        ("10@1.10", {"display": 11}, "lower display"),
        ("10@1.10", {"min_qty": 11, "tif": "ioc"}, "lower min_qty"),
        ("10@1.10", {"min_qty": 5}, "set tif to ioc"),
        ("10@1.10", {"min_qty": 5, "tif": "fok"}, "set tif to ioc"),
        ("10@1.10", {"post_only": True, "tif": "ioc"}, "use tif day or gtc"),
        ("10@1.10", {"display": 5, "tif": "fok"}, "use tif day or gtc"),
        ("10@1.10", {"stop": "1.10", "tif": "ioc"}, "use tif day or gtc"),
        ("10@1.10", {"stop": "1.10", "sweep": True}, "drop stop or sweep"),
        ("10@1.10", {"post_only": True, "booth": True}, "leave booth out"),
        ("10@1.10", {"sweep": True, "booth": True}, "leave booth out"),
        ("10@0.50", {"legs": SPREAD, "stop": "0.00"}, "leave stop out"),
        ("10@0.50", {"legs": SPREAD, "display": 5}, "leave display out"),
        ("10@0.50", {"legs": SPREAD, "post_only": True}, "leave post_only out"),
        ("10@0.50", {"legs": SPREAD, "sweep": True}, "leave sweep out"),
    ],
)
def test_17_8_a_senseless_combination_is_refused_with_advice(plain_market, size, fields, advice):
    (rejected,) = plain_market().buy("B1", size, **fields)
    assert (rejected.reason, rejected.rule) == ("bad_field", "17.8")
    assert advice in rejected.text

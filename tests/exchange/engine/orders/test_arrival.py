"""Section 3: an arriving order."""

import pytest


def test_1_6_nor_has_a_resting_order(market):
    xyz = market()
    xyz.offer("B2", "10@1.10")
    xyz.quote("AW1", "10@1.15", "10@1.30")
    assert xyz.buy("B1", "10@1.10").sold == {"B2": "10@1.10"}


@pytest.fixture
def three_offers(market):
    """We offer 1.10, 1.15 and 1.20, and 1.15 is offered away."""

    def build(**settings):
        xyz = market(**settings)
        for maker, price in (("MM1", "1.10"), ("MM2", "1.15"), ("MM3", "1.20")):
            xyz.quote(maker, "10@1.00", f"10@{price}")
        xyz.quote("AW1", ask="10@1.15")
        return xyz

    return build


def test_3_1_an_order_trades_here_as_far_as_the_away_price(three_offers):
    out = three_offers().buy("B1", "30@1.20")
    assert out.bought == {"B1": "10@1.10 10@1.15"}
    assert out.one("flashed").qty == 10


def test_3_2_ioc_cancels_its_rest_and_is_neither_flashed_nor_routed(three_offers):
    xyz = three_offers()
    assert xyz.buy("B1", "30@1.20", tif="ioc", id="a").cancelled == {"a": (10, "ioc")}
    assert xyz.finish() == xyz.log.all("auction") == []


def test_3_2_fok_counts_only_what_it_may_trade_here(three_offers):
    xyz = three_offers()
    assert xyz.buy("B1", "21@1.20", tif="fok", id="a").cancelled == {"a": (21, "fok")}
    assert xyz.buy("B1", "20@1.20", tif="fok").bought == {"B1": "10@1.10 10@1.15"}


def test_3_3_an_order_that_improves_our_quote_is_flashed_and_one_that_joins_it_is_booked(three_offers):
    xyz = three_offers()
    assert xyz.buy("B1", "5@1.00").one("booked").qty == 5
    assert xyz.buy("B1", "5@1.05").one("flashed").reason == "improves_quote"


def test_3_3_a_rest_that_improves_nothing_is_flashed_if_it_is_marketable_away(three_offers):
    xyz = three_offers()
    xyz.quote("AW1", ask="10@0.95")
    assert xyz.buy("B1", "5@0.95").one("flashed").reason == "better_away"


@pytest.mark.parametrize(
    ("hal", "booth", "desk"), [(True, True, "booth"), (False, True, "booth"), (False, False, "par")]
)
def test_3_4_a_rest_that_is_marketable_away_may_be_held(three_offers, hal, booth, desk):
    xyz = three_offers(hal=hal)
    assert xyz.buy("B1", "25@1.20", booth=booth).one("held", desk=desk).qty == 5
    assert xyz.finish() == []


def test_3_4_booth_means_nothing_to_an_order_that_is_not_marketable_away(three_offers):
    assert three_offers().buy("B1", "5@1.05", booth=True).all("flashed")


def test_3_5_a_market_order_with_no_offer_anywhere_is_cancelled(market):
    xyz = market()
    xyz.quote("MM1", ask="10@1.20")
    assert xyz.buy("B1", 15, id="a").cancelled == {"a": (5, "no_market")}


def test_a_resent_order_is_one_order_even_after_it_filled_and_after_a_restart(three_offers):
    xyz = three_offers()
    xyz.buy("B1", 5, id="a")
    assert xyz.buy("B1", 5, id="a").refusal == "duplicate_id"
    xyz.restart()
    assert xyz.buy("B1", 5, id="a").refusal == "duplicate_id"
    assert xyz.buy("B2", "5@1.00", id="a").refusal is None

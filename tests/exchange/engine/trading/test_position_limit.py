"""Rule 14.6."""

import pytest

from tests.exchange.engine.harness import S, T, entry, legs

REFUSED = "position_limit"


@pytest.fixture
def xyz(market):
    """B1 and MM1 may hold 10 contracts. B1 has bought 6."""
    limited = {"max_position": 10}
    xyz = market(hal=False, stock=True, aim_min_quoters=0, members={"B1": limited, "MM1": limited})
    xyz.sell("B2", "6@1.10")
    xyz.buy("B1", "6@1.10")
    return xyz


def test_longs_shorts_and_open_orders_all_count(xyz):
    assert xyz.buy("B1", "5@1.00").refusal == REFUSED
    assert xyz.sell("B1", "3@1.00", series=T, id="a").refusal is None
    assert xyz.buy("B1", "2@1.00").refusal == REFUSED
    assert xyz.replace("B1", "a", "5@1.00").refusal == REFUSED
    assert xyz.replace("B1", "a", "4@1.05").refusal is None
    xyz.cancel("B1", "a")
    assert xyz.buy("B1", "4@1.00").refusal is None


def test_an_order_that_reduces_the_position_passes_even_over_the_limit(xyz):
    assert xyz.sell("B1", "17@1.20").refusal == REFUSED
    xyz.set_member("B1", max_position=2)
    assert xyz.sell("B1", "1@1.20").refusal is None


def test_a_package_counts_every_leg(xyz):
    assert xyz.buy("B1", "2@0.10", legs=legs((1, S), (-2, T))).refusal == REFUSED
    assert xyz.sell("B1", "2@0.10", legs=legs((1, S), (-2, T))).refusal is None


def test_crosses_and_responses_count(xyz):
    assert xyz.cross("aim", "5@1.10").refusal == REFUSED
    xyz.cross("aim", "20@1.10", member="B2")
    assert xyz.respond("MM1", "11@1.09").refusal == REFUSED
    assert xyz.respond("MM1", "10@1.09").refusal is None


def test_shares_are_limited_apart_to_100_for_each_contract(xyz):
    assert xyz.buy("B1", "1001@1.00", series="XYZ").refusal == REFUSED
    assert xyz.buy("B1", "1000@1.00", series="XYZ").refusal is None
    assert xyz.buy("B1", "4@1.00").refusal is None


def test_quotes_are_judged_alone_and_pulled_when_they_fill_to_the_limit(xyz):
    outcome = xyz.send("MM1", "quote", quotes=[entry("11@1.00", "10@1.20"), entry("10@1.00", "10@1.20", T)])
    assert outcome.one("quote_adjusted", side="buy", series=S).reason == REFUSED
    assert xyz.buy("B3", "9").all("quotes_pulled") == []
    assert xyz.buy("B3", "1", series=T).one("quotes_pulled").reason == REFUSED
    xyz.quote("MM1", "9@1.00", "1@1.20")
    assert xyz.top() == "9@1.00 -"

"""Rule 1.5: quotes that meet each other."""

import pytest


@pytest.fixture
def locked(market):
    xyz = market()
    xyz.quote("MM1", "10@1.00", "10@1.20")
    xyz.quote("MM2", "30@1.25", "30@1.40")
    return xyz


def test_1_5_a_crossing_quote_is_moved_to_lock_and_trades_after_the_period(locked):
    assert locked.log.one("quote_adjusted", to="MM2", reason="locked").price == "1.20"
    assert locked.top() == "30@1.20 10@1.20"
    assert locked.wait(0.999999) == []
    out = locked.wait(0.000001)
    assert (out.bought, out.sold) == ({"MM2": "10@1.20"}, {"MM1": "10@1.20"})


def test_1_5_orders_trade_against_either_side_of_a_lock(locked):
    assert locked.buy("B1", 4).sold == {"MM1": "4@1.20"}
    assert locked.sell("B1", 3).bought == {"MM2": "3@1.20"}
    assert locked.finish().sales == ["6@1.20"]


def test_1_5_a_lock_that_is_broken_and_made_again_gets_a_whole_period(locked):
    locked.wait(0.5)
    locked.quote("MM1", ask="10@1.25")
    locked.quote("MM1", ask="10@1.20")
    assert locked.finish().one("last_sale").at == 1.5


def test_1_5_sending_the_same_quote_again_does_not_put_the_trade_off(locked):
    locked.wait(0.5)
    locked.quote("MM1", "10@1.00", "10@1.20")
    locked.quote("MM2", "30@1.25", "30@1.40")
    assert locked.finish().one("last_sale").at == 1


def test_1_5_a_quote_takes_the_orders_at_a_price_before_it_locks_the_quotes_there(market):
    xyz = market()
    xyz.quote("MM1", ask="10@1.20")
    xyz.offer("B1", "5@1.20", origin="firm")
    assert xyz.quote("MM2", "20@1.20").sold == {"B1": "5@1.20"}
    assert xyz.top() == "15@1.20 10@1.20"


def test_1_6_a_lock_trade_has_no_away_protection(locked):
    locked.quote("AW1", ask="10@1.10")
    assert locked.finish().sales == ["10@1.20"]

"""Each part of the profit, worked on paper.

A call at the money is worth 2N(s/2) - 1 of the stock, where s is the volatility times the root of the years.
From a table of N, with the stock at 50.00, that is 3.9828 at s = 0.2, 1.9939 at 0.1, and 5.9618 at 0.3.
"""

import pytest

from outcry.records.scorecard.figures import Greeks, Parts
from tests.exchange.records.scorecard.scoring import Scripted, card_of, wait
from tests.exchange.records.small_market import journal
from tests.wire import S, command, order, quote

STOCK, MINI, EXPIRING = "XYZ", "XYZ7300118C00050000", "XYZ261218C00050000"
FIRST = (5000, 398.28, 1.0, 0.2)


def parts(**amounts):
    return Parts(**dict.fromkeys(Parts.__struct_fields__, 0.0) | amounts)


def bought_ten(series=S, **settings):
    """B1 buys 10 calls from MM1 at 4.10."""
    day = journal(hal=False, series=[series], **settings)
    day.send("MM1", quote("3.90", "4.10", series=[series]))
    day.send("B1", order("a", "buy", 10, series=series))
    return day


def after(day, then, member="B1"):
    wait(day, 6)
    return card_of(day, member, truth=Scripted(day, {0: FIRST, 5: then}))


def test_edge_is_the_value_less_the_price():
    day = bought_ten(stock=True)
    assert after(day, FIRST).parts == parts(edge=-120)  # 1,000 shares, 12 cents over 3.98
    assert after(day, FIRST, "MM1").parts == parts(edge=120)


def test_a_mini_counts_a_tenth():
    assert after(bought_ten(MINI, stock=True), FIRST).parts == parts(edge=-12)


def test_time_decay():
    card = after(bought_ten(stock=True), (5000, 199.39, 0.25, 0.2))
    assert card.parts.time_decay == pytest.approx(1000 * (1.9939 - 3.9828), abs=0.1)
    assert (card.pnl, card.parts.price_moves) == (-2110, 0)


def test_volatility():
    assert after(bought_ten(stock=True), (5000, 596.18, 1.0, 0.3)).parts == parts(edge=-120, volatility=1980)


def test_price_moves():
    # At 55.00, d1 = 0.5766 and d2 = 0.3766, so the call is worth 55 x 0.71788 - 50 x 0.64675 = 7.146.
    card = after(bought_ten(stock=True), (5500, 714.6, 1.0, 0.2))
    assert card.parts.price_moves == pytest.approx(1000 * (7.146 - 3.9828), abs=0.5)
    assert abs(card.parts.volatility) < 10  # the marks' rounding to a cent
    assert (card.pnl, card.parts.time_decay) == (3050, 0)


def test_a_small_step():
    # Ten cents at a delta of 0.5398, with half of gamma's 0.0397 on their square. A day's theta is 0.00544.
    card = after(bought_ten(stock=True), (5010, 403.15, 364 / 365, 0.2))
    assert (card.parts.price_moves, card.parts.time_decay) == pytest.approx((54.18, -5.44), abs=0.011)


def test_a_hedge_costs_its_spread_and_offsets_price_moves():
    day = bought_ten(stock=True, fees="maker_taker")
    day.send("AW1", quote("49.98", "50.02", 1000, [STOCK]))
    day.send("B1", order("hedge", "sell", 500, series=STOCK))
    card = after(day, (5500, 714.6, 1.0, 0.2))
    assert card.parts.hedging_cost == -10  # 500 shares, 2 cents under 50.00
    assert card.parts.fees == -10  # 0.85 a contract, and 0.30 for each 100 shares
    assert card.parts.price_moves == pytest.approx(3163.2 - 2500, abs=0.5)


def test_greeks_and_drawdown_over_time():
    day = bought_ten(stock=True)
    truth = Scripted(day, {0: FIRST, 3: (5000, 596.18, 1.0, 0.3), 5: FIRST})
    for _ in range(7):
        wait(day, 1)
    card = card_of(day, "B1", truth=truth)
    assert [(each.pnl, each.drawdown) for each in card.history] == [
        (0, 0), (-120, 120), (1860, 0), (-120, 1980), (-120, 1980),
    ]  # fmt: skip
    assert card.max_drawdown == 1980
    # d1 = 0.1, where N is 0.53983 and its density 0.39695.
    assert card.history[-1].greeks == {"XYZ": Greeks(539.83, 39.7, 198.48, -5.44)}


def test_a_long_history_is_thinned_but_keeps_its_ends():
    day = bought_ten()
    for _ in range(500):
        wait(day, 2)
    history = card_of(day, "B1").history
    assert 50 <= len(history) <= 101
    assert (history[0].time, history[-1].time) == (day.start, day.now)


# By the exchange's marks


def test_without_a_stock_every_change_of_mark_is_a_price_move():
    day = bought_ten()
    day.send("MM1", quote("4.20", "4.40"), at=5)
    assert card_of(day, "B1").parts == parts(edge=-100, price_moves=300)


def test_a_mark_that_moves_while_the_stock_stands_is_volatility():
    day = bought_ten(stock=True)
    day.send("AW1", quote("49.99", "50.01", 500, [STOCK]))
    wait(day, 3)
    day.send("MM1", quote("4.20", "4.40"), at=5)
    assert card_of(day, "B1").parts == parts(edge=-100, volatility=300)


@pytest.mark.parametrize(("close", "moves"), [("53.00", 3000), ("49.00", 0)])
@pytest.mark.parametrize("index", [False, True])
def test_an_expiry_takes_the_time_value_and_pays_by_the_close(close, moves, index):
    day = journal(hal=False, series=[EXPIRING], stock=True, index=index)
    day.send("AW1", quote("49.99", "50.01", 500, [STOCK]))
    day.send("MM1", quote("0.30", "0.50", series=[EXPIRING]))
    day.send("B1", order("a", "buy", 10, series=EXPIRING))
    day.send("OPS", command("set_phase", "c", phase="closed", close=close))
    assert card_of(day, "B1").parts == parts(edge=-100, time_decay=-400, price_moves=moves)


def test_a_routed_fill_is_the_venues_trade_too():
    day = journal()
    day.send("MM1", quote("0.95", "1.25"))
    day.send("AW1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10, "1.20"))
    day.send("AW1", command("linkage_report", "x", linkage=1, qty=10), at=2)
    broker, venue = card_of(day, "B1"), card_of(day, "AW1")
    assert (broker.parts, venue.parts) == (parts(edge=-100), parts(edge=100))
    assert list(broker.markouts.by_counterparty) == ["venue"]

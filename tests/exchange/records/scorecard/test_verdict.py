"""Each usual failure, in the smallest journal that shows it, is named with its cure."""

import pytest

from outcry.protocol.events import Rejected
from outcry.records.scorecard import ScorecardBuilder
from tests.exchange.records.scorecard.scoring import Scripted, card_of, wait
from tests.exchange.records.small_market import journal
from tests.wire import command, order, quote

# With no volatility, the call is worth what the stock has over 50.00, and its delta is 1.
AT_54, AT_55, AT_53 = ((stock, stock - 5000, 1.0, 0.0) for stock in (5400, 5500, 5300))


def sold_ten(buyer="B1", **settings):
    """MM1 sells 10 calls at 4.10."""
    traders = {"B2": {"trader": "fast"}, "FB": {"role": "broker", "trader": "informed"}}
    day = journal(stock=True, limits=traders, **{"hal": False} | settings)
    day.send("MM1", quote("3.90", "4.10"))
    day.send(buyer, order("a", "buy", 10))
    return day


def hedge(day):
    day.send("AW1", quote("53.99", "54.01", 1000, ["XYZ"]))
    day.send("MM1", order("hedge", "buy", 1000, series="XYZ"))
    return day


def verdict(day, states, member="MM1"):
    for _ in range(4):
        wait(day, 20)
    return card_of(day, member, truth=Scripted(day, states)).verdict


def test_stale_quotes():
    result, cause, *_ = verdict(sold_ten("B2"), {0: AT_55})
    assert result == "MM1 lost $900: edge at the trade took $900."
    assert "stale, and lost $900" in cause
    assert "fast traders: follow the stock" in cause


def test_stale_quotes_come_before_the_larger_loss_on_what_they_sold():
    _, first, second = verdict(sold_ten("B2"), {0: AT_55, 10: (6000, 1000, 1.0, 0.0)})
    assert "stale" in first
    assert "cost it $5,000" in second


def test_informed_traders():
    assert any(
        "Informed traders" in each and "$900" in each
        for each in verdict(sold_ten("FB"), {0: AT_54, 30: AT_55})
    )


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ({10: AT_55}, "cost it $1,000"),
        ({10: AT_53}, "$1,000 that this brought is luck"),
        ({10: AT_55, 50: AT_54}, "only luck"),
    ],
)
def test_unhedged_price_risk_even_when_it_was_lucky(later, words):
    cause = verdict(sold_ten(), {0: AT_54} | later)[1]
    assert "unhedged, with a delta of up to 1,000 shares of XYZ" in cause
    assert words in cause
    assert "trade the stock against its delta" in cause


def test_a_hedged_maker_is_not_told_to_hedge():
    result, cause = verdict(hedge(sold_ten()), {0: AT_54, 10: AT_55})
    assert result == "MM1 made $90.00: edge at the trade brought $100, and hedging cost took $10.00."
    assert "paid $10.00 of spread in the stock" in cause


def test_paying_the_spread():
    assert "paid $100 of spread by taking" in verdict(sold_ten(), {0: AT_54}, "B1")[1]


def test_fees():
    day = sold_ten(fees={"market_maker": {"added": "15.00"}})
    assert verdict(day, {0: AT_54})[1].startswith("Fees took $150")


def test_unanswered_auctions():
    day = sold_ten(hal=True, ticks="all_penny")
    day.send("AW1", quote("3.90", "4.05"))
    day.send("B1", order("b", "buy", 10))
    day.send("MM2", command("respond", "r", auction=1, qty=10, price="4.05"))
    assert "left 1 auction unanswered, in which others earned $50.00" in verdict(day, {0: AT_54})[1]


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ([], "No order or quote of its own reached"),
        ([order("a", "buy", 1, "1.01")], 'refused 1 of its 1 command, most often as off_tick ("price 1.01'),
        ([quote("1.01", "1.19")], "refused 2 of its 2 quote sides, most often as off_tick"),
        ([order("a", "buy", 1, "0.50", tif="ioc")], "Nothing that it sent met a price"),
        ([quote("0.50", "2.00")], "the best only 0% of the time"),
        ([quote("1.05", "1.15")], "no order came"),
    ],
)
def test_never_trading(sent, words):
    day = journal(hal=False)
    day.send("MM2", quote("1.00", "1.20"))
    for each in sent:
        day.send("MM1", each)
    wait(day, 10)
    result, cause = card_of(day, "MM1").verdict
    assert result == "MM1 never traded."
    assert words in cause


def test_commands_that_never_reached_the_engine():
    builder = ScorecardBuilder(["B1"])
    builder.add_refusal("B1", Rejected("bad_field", "qty must be 1 or more", "order"))
    assert "qty must be 1 or more" in builder.result()["B1"].verdict[1]

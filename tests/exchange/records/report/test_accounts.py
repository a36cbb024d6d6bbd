import pytest

from outcry.protocol.prices import money
from outcry.protocol.revisions import FIRST, LATEST
from outcry.records.report.accounts import Accounts
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import Maker
from outcry.records.report.page import report_page
from outcry.records.report.tables import tables
from tests.exchange.records.journals import random_journal
from tests.exchange.records.small_market import journal
from tests.wire import command, order, quote

STOCK, MINI = "XYZ", "XYZ7261218C00050000"


def fed(keeper, day):
    for step in day.steps():
        keeper.add(*step)
    return keeper


@pytest.fixture
def hedged():
    """MM1 sells 10 mini calls at 1.20 for a rebate of 7.30, and buys 50 shares at 50.01 for a fee of 0.15."""
    day = journal(hal=False, stock=True, fees="maker_taker", series=[MINI])
    day.send("AW1", quote("49.99", "50.01", 500, [STOCK]))
    day.send("MM1", quote("1.00", "1.20", 50, [MINI]))
    day.send("B1", order("a", "buy", 10, series=MINI))
    day.send("MM1", order("hedge", "buy", 50, series=STOCK))
    return day


def test_shares_are_counted_apart(hedged):
    report = fed(ReportBuilder(), hedged).result()
    (xyz,) = report.classes
    assert (xyz.volume, xyz.volumes, xyz.stock_volume, report.timeline.volumes) == (
        10,
        {"book": 10},
        50,
        [10],
    )
    assert (xyz.outcomes.orders, xyz.outcomes.contracts, xyz.overall.contracts) == (1, 10, 10)
    assert tables(report)[-1].rows == [["XYZ", "10", "50"]]
    assert "The stock traded 50 shares." in report_page(report)
    assert fed(ReportBuilder(lambda _: None), hedged).result() == report


def test_profit_has_the_stock_the_multiplier_and_the_fees(hedged):
    # The calls are marked at 1.10, which gains 10.00. The shares are marked at 50.00, which loses 0.50.
    (maker,) = fed(ReportBuilder(), hedged).result().classes[0].makers
    assert maker == Maker("MM1", 10, 1.0, profit=16.65, fees=-7.15, stock_volume=50)


def test_profit_has_what_expired(hedged):
    hedged.send("OPS", command("set_phase", "c", phase="closed", close="53.00"))
    # 100 shares are called away at 50.00, which leaves MM1 short 50 at 53.00.
    accounts = fed(Accounts(), hedged)
    assert accounts.classes["XYZ"].members["MM1"].positions == {STOCK: -50}
    assert accounts.profit("MM1") == 12_000 + 715 - 250_050 + 500_000 - 265_000


@pytest.mark.parametrize("prices", [("0.95", "9000.00"), ("9000.00", "9000.10"), ("9000.00", None)])
def test_a_wild_quote_leaves_profit_alone(day, prices):
    day.send("AW1", quote(*prices))
    assert fed(Accounts(), day).profit("MM1") == 20_000


def test_a_wild_trade_leaves_profit_alone(day):
    for member in ("MM1", "AW1"):
        day.disconnect(member)
    day.send("B2", order("wild", "sell", 1, "9000.00"), at=10)
    day.send("B1", order("taker", "buy", 1), at=20)
    assert fed(Accounts(), day).profit("MM1") == 20_000
    assert day.account("B2").cash == "900000.00"


@pytest.mark.parametrize("seed", range(8))
def test_a_random_day_gives_each_member_the_exchanges_own_account(seed):
    revision = LATEST if seed else FIRST
    day = random_journal(seed, 250, revisions=(revision,), accounts=seed > 0, all_kinds=seed % 2 > 0)
    accounts = fed(Accounts(), day)
    assert any(accounts.profit(member) for member in accounts.roles)
    for member in accounts.roles:
        theirs, ours = day.account(member), [each.members[member] for each in accounts.classes.values()]
        assert {k: qty for each in ours for k, qty in each.positions.items()} == {
            each.series: each.qty for each in theirs.positions
        }
        sums = [sum(each.cash for each in ours), sum(each.fees for each in ours), accounts.profit(member)]
        assert sums == [money(each) for each in (theirs.cash, theirs.fees, theirs.pnl)]

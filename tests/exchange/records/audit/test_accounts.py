"""Contracts, last sales, all-or-none, `seq` and time, each broken in a journal that was honest."""

import pytest

from outcry.journal.batch import JournalError
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.records.audit import audit
from outcry.records.audit.findings import KEPT
from tests.exchange.engine.harness import S, T, legs
from tests.exchange.records.audit.forgery import Day


@pytest.fixture
def day():
    day = Day()
    day.quote("MM1", "50@1.00", "10@1.20")
    return day


@pytest.fixture
def traded(day):
    """B1 buys 10 and books 5."""
    day.buy("B1", "a", "15@1.20")
    return day.forge()


@pytest.fixture
def lent():
    """B2 lends 10 to a flash of 4."""
    day = Day(hal=True)
    day.sell("B2", "lender", "10@1.20")
    day.wait(1)
    day.buy("B1", "flashed", "4@1.15")
    day.respond("B2", "r", "10@1.15", auction=2, for_order="lender")
    return day


# Contracts conserved


def test_more_is_bought_than_sold(traded):
    traded.one(e.Fill, side="sell").qty = 9
    violation = traded.findings().violations[0]
    assert (violation.rule, violation.text) == ("2.3", f"trade 1 in {S} has 10 bought and 9 sold")


def test_a_quote_fills_for_more_than_its_size(traded):
    traded.command("MM1").quotes[0].ask_qty = 9
    (violation, *_) = traded.findings().violations
    assert (violation.kind, violation.text) == (
        "conservation",
        "MM1's quote 'MM1' was filled for 10, with 9 booked",
    )


def test_the_rest_of_an_order_vanishes(traded):
    traded.drop(traded.one(e.Booked))
    (violation,) = traded.findings().violations
    assert violation.text.startswith("5 of B1's order 'a' vanished")


@pytest.mark.parametrize(
    ("kind", "which", "change"),
    [
        (e.Booked, {}, {"qty": 6}),
        (e.Fill, {"id": "a"}, {"leaves": 4}),
        (e.Fill, {"id": "a"}, {"order_id": 99}),
        (e.Accepted, {"id": "a"}, {"price": "1.25"}),
        (e.Replaced, {}, {"qty": 13}),
        (e.Cancelled, {}, {"qty": 4}),
        (e.Cancelled, {}, {"leaves": 1}),
    ],
)
def test_an_event_that_does_not_add_up(day, kind, which, change):
    day.buy("B1", "a", "15@1.20")
    day.do("B1", "replace", "a", qty=13, price="1.20")
    day.do("B1", "cancel", "a")
    journal = day.forge()
    journal.change([journal.one(kind, **which)], **change)
    assert "conservation" in journal.broken()


def test_a_fill_goes_to_the_wrong_member(traded):
    traded.readdress(traded.one(e.Fill, id="a"), "B2")
    assert "conservation" in traded.broken()


def test_lent_size_never_comes_back(lent):
    journal = lent.forge()
    journal.drop(journal.one(e.Returned, qty=6))
    assert journal.broken() == {"conservation 4.6"}


def test_an_order_is_booked_at_another_price(traded):
    traded.one(e.Booked).price = "1.15"
    assert traded.broken() == {"conservation 3.5"}


def test_an_auction_is_never_said_to_end(day):
    day.cross("aim", "10@1.10")
    journal = day.forge()
    journal.drop(journal.one(e.AuctionEnded))
    assert journal.broken() == {"conservation"}


def test_a_venue_is_sent_or_fills_more_than_was_routed():
    day = Day(hal=True)
    day.quote("AW1", ask="5@1.15")
    day.buy("B1", "a", "10@1.15")
    day.wait(1)
    day.do("AW1", "linkage_report", "report", linkage=1, qty=5)
    journal = day.forge()
    journal.one(e.LinkageOrder).qty = 6
    assert journal.broken() == {"conservation 5.1"}
    journal = day.forge()
    journal.command("report").qty = journal.one(e.Fill).qty = 6
    assert journal.broken() == {"conservation"}


def test_a_quote_shows_more_than_it_has_left(day):
    day.buy("B1", "a", "4@1.10")
    day.quote("MM2", ask="10@1.10")
    journal = day.forge()
    journal.one(record.Quoted, side="sell").qty = 10
    assert journal.broken() == {"conservation 1.4"}


def test_an_acceptance_gives_another_market(traded):
    traded.one(e.Accepted, id="a").bid = "1.05"
    assert traded.broken() == {"market"}


def test_a_disconnect_takes_only_that_sessions_quotes(day):
    day.quote("MM1", "5@0.50", "5@0.70", series=T, session=1)
    day.quote("AW1", "5@0.90", "5@1.30")
    day.quote("AW1", "5@0.40", "5@0.80", series=T, session=1)
    day.disconnect("MM1", session=1)
    day.disconnect("AW1")
    day.buy("B1", "in S", "1@1.20")
    day.buy("B1", "in T", "1@0.70", series=T)
    journal = day.forge()
    met = [(each.ask, each.away_ask) for each in journal.all(e.Accepted, command="order")]
    assert met == [("1.20", None), (None, "0.80")]


# Last sales


@pytest.mark.parametrize(
    "change", [{"qty": 11}, {"price": "1.25"}, {"series": T}, {"via": "aim"}, {"trade": 2}]
)
def test_a_last_sale_differs_from_its_fills(traded, change):
    traded.change([traded.one(e.LastSale)], **change)
    assert traded.broken() == {"last_sales"}


def test_a_trade_is_not_published(traded):
    traded.drop(traded.one(e.LastSale))
    assert traded.broken() == {"last_sales"}


def test_a_last_sale_with_no_trade(traded):
    traded.drop(*traded.all(e.Fill))
    assert "last_sales" in traded.broken()


def test_a_print_is_never_allocated(lent):
    journal = lent.forge()
    journal.drop(*journal.all(e.Fill))
    assert "last_sales 4.5" in journal.broken()


def test_a_print_given_up_after_an_engine_fault_is_an_alert(lent):
    lent.apply("", record.Restart(abandon=True))
    findings = lent.findings()
    assert findings.violations == []
    assert [(each.kind, each.rule) for each in findings.alerts] == [
        ("engine_fault", "4.5"),
        ("engine_fault", None),
    ]


# All or none


def test_a_fill_or_kill_half_fills(day):
    day.buy("B1", "a", "15@1.20", tif="ioc")
    journal = day.forge()
    journal.amend("a", tif="fok")
    assert journal.broken() == {"all_or_none 3.2"}


def test_sam_fills_in_part(day):
    day.cross("sam", "500@1.10")
    day.respond("MM2", "r", "500@1.09")
    journal = day.forge()
    journal.amend("agency", qty=600)
    assert "all_or_none 8.1" in journal.broken()


def test_a_package_trades_one_leg_alone_or_out_of_ratio(day):
    day.quote("MM1", "50@0.50", "50@0.70", series=T)
    day.buy("B1", "a", "5@0.20", legs=legs((1, S), (-2, T)))
    journal = day.forge()
    second = [*journal.all(e.Fill, series=T), journal.one(e.LastSale, series=T)]
    journal.change(second, qty=5)
    assert journal.broken() == {"all_or_none 10.2"}
    journal.drop(*second)
    assert journal.broken() == {"all_or_none 10.2"}
    journal = day.forge()
    journal.change(journal.all(e.Fill, id="a"), net="0.19")
    assert journal.broken() == {"conservation 10.3"}


# The journal itself


def test_a_gap_in_seq(traded):
    traded.one(e.Booked).seq += 1
    (violation,) = traded.findings(renumber=False).violations
    assert (violation.kind, violation.text) == ("seq", "B1's seq went from 2 to 4")


def test_time_goes_back(traded):
    traded.one(e.Booked).time -= 1
    assert traded.broken() == {"time"}


def test_a_command_is_stamped_before_the_last(day):
    day.disconnect("B1")
    journal = day.forge()
    journal.steps[-1].entry.time -= 1
    assert journal.broken() == {"time"}


def test_only_so_many_violations_are_kept_but_all_are_counted(day):
    for number in range(KEPT + 20):
        day.buy("B1", f"o{number}", "1@0.50")
    journal = day.forge()
    journal.change(journal.all(e.Accepted, command="order"), ask="1.25")
    findings = journal.findings()
    assert (len(findings.violations), findings.found) == (KEPT, {"market": KEPT + 20})


def test_missing_batches_are_refused(day):
    day.buy("B1", "a", "1@0.50")
    first, second, third = day.batches()
    with pytest.raises(JournalError, match="starts at batch 2"):
        audit([second, third])
    with pytest.raises(JournalError, match="from batch 1 to batch 3"):
        audit([first, third])


@pytest.mark.parametrize("damage", ["spare event", "missing stream", "short stream"])
def test_a_batch_that_does_not_hang_together_is_refused(day, damage):
    first, second = day.batches()
    if damage == "spare event":
        second.order.append("MM1")
    else:
        second.streams = {"MM1": b"[]"} if damage == "short stream" else {}
    with pytest.raises(JournalError, match="batch 2"):
        audit([first, second])

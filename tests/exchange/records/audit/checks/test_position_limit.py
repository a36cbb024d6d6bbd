"""Each day is played with no limit, and is then held to one."""

from outcry.protocol import record
from tests.exchange.engine.harness import S, T
from tests.exchange.records.audit.forgery import Day
from tests.exchange.records.audit.markets import SPREAD

BROKEN = {"position_limit 14.6"}


def least_limit(day, member):
    """The lowest `max_position` at which the audit passes the day."""
    journal = day.forge()
    status = journal.one(record.MemberStatus, member=member)
    status.max_position = 1
    while broken := journal.broken():
        assert broken == BROKEN
        status.max_position += 1
    return status.max_position


def test_a_position_and_open_orders_count_together(day):
    day.buy("B1", "filled", "4@1.20")
    day.buy("B1", "open", "3@1.05")
    day.sell("B1", "other series", "2@2.00", series=T)
    day.sell("B1", "other side", "11@1.50")  # at worst, it makes the 7 long into 7 short
    assert least_limit(day, "B1") == 9


def test_a_package_counts_in_each_leg(day):
    day.buy("B1", "a", "3@0.10", legs=SPREAD)
    assert least_limit(day, "B1") == 6


def test_a_replace_counts_at_its_new_size(day):
    day.buy("B1", "a", "3@1.05")
    day.do("B1", "replace", "a", qty=5, price="1.05")
    assert least_limit(day, "B1") == 5


def test_shares_have_a_hundred_times_the_limit():
    day = Day(stock=True)
    day.buy("B1", "option", "3@1.00")
    day.buy("B1", "stock", "301@50.00", series="XYZ")
    assert least_limit(day, "B1") == 4


def test_a_member_may_trade_out_of_a_position_that_is_over_its_limit(day):
    day.buy("B1", "a", "10@1.20")
    day.send("OPS", {"type": "set_member", "id": "m", "member": "B1", "settings": {"max_position": 2}})
    day.sell("B1", "b", "3@1.00")
    findings = day.findings()
    assert (findings.violations, findings.examined["position_limit"]) == ([], 1)


def test_each_side_of_a_quote_counts_alone():
    day = Day()
    day.quote("MM1", "5@1.00", "4@1.20")
    day.quote("MM1", "5@1.00", "5@1.20", series=T)
    assert least_limit(day, "MM1") == 5
    day.sell("B1", "rests", "1@1.10", series=S)
    day.quote("MM1", "7@1.10", "4@1.20")
    assert least_limit(day, "MM1") == 7


def test_quotes_stand_after_one_has_filled_up_to_the_limit():
    day = Day()
    day.quote("MM1", "5@1.00", "5@1.20")
    day.buy("B1", "a", "5@1.20")
    assert least_limit(day, "MM1") == 6

"""Rule 14.7: the limit on a day's loss."""

import pytest

from tests.exchange.engine.harness import EVERY_CLASS


@pytest.fixture
def xyz(market):
    """B1 may lose 200.00. It has paid 1.30 for ten contracts that are marked at 1.20, and has a bid."""
    xyz = market(hal=False, members={"B1": {"max_loss": 200}})
    xyz.quote("MM1", "99@1.10", "99@1.30")
    xyz.buy("B1", "10")
    xyz.buy("B1", "1@0.05", id="bid")
    assert xyz.wait(5) == []
    return xyz


def falls_to(xyz, bid, ask):
    return xyz.quote("MM1", f"99@{bid}", f"99@{ask}") + xyz.finish()


def test_marks_that_pass_the_limit_engage_the_switch(xyz):
    assert falls_to(xyz, "1.00", "1.20").all("kill_switch") == []
    outcome = falls_to(xyz, "0.95", "1.15")
    assert outcome.one("kill_switch").text == "B1 has lost 250.00 today, past its max_loss of 200.00"
    assert (outcome.one("alert").rule, outcome.cancelled) == ("14.7", {"bid": (1, "kill")})
    assert xyz.buy("B1", "1").refusal == "killed"


def test_a_fill_is_checked_at_once_or_a_second_after_the_last_check(xyz):
    assert xyz.buy("B1", "10").all("kill_switch") == []
    assert xyz.buy("B1", "1").all("kill_switch") == []
    assert xyz.finish().one("kill_switch").at == 6


def test_a_large_fill_engages_it_at_once(xyz):
    assert xyz.buy("B1", "11").one("kill_switch").engaged


def test_an_absurd_quote_does_not_engage_it(plain_market):
    xyz = plain_market(hal=False, members={"B1": {"max_loss": 200}})
    xyz.quote("MM1", "99@1.10", "99@1.30")
    xyz.sell("B1", "10")
    assert falls_to(xyz, "8999.00", "9000.00").all("kill_switch") == []


def test_a_reinstated_member_may_lose_as_much_again(xyz):
    falls_to(xyz, "0.95", "1.15")
    xyz.send("OPS", "reinstate", member="B1", **EVERY_CLASS)
    assert falls_to(xyz, "0.75", "0.95").all("kill_switch") == []
    assert falls_to(xyz, "0.70", "0.90").one("kill_switch").engaged


def test_any_other_reinstatement_leaves_the_count(xyz):
    xyz.send("B1", "kill", **EVERY_CLASS)
    xyz.send("OPS", "reinstate", member="B1", **EVERY_CLASS)
    assert falls_to(xyz, "0.95", "1.15").one("kill_switch").engaged


def test_each_day_counts_from_the_marks_that_it_starts_with(xyz):
    xyz.phase("closed")
    xyz.phase("open")
    assert falls_to(xyz, "0.90", "1.10").all("kill_switch") == []
    assert falls_to(xyz, "0.85", "1.05").one("kill_switch").engaged

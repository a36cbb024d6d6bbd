"""The link's quotes and orders. A message takes 0.05 s between it and an exchange."""

import pytest

from outcry.protocol import commands as c
from outcry.protocol import events as e
from tests.clients.link.rig import Rig, S, T


@pytest.fixture
def rig():
    """A is 1.00 to 1.30, and B is 1.10 to 1.20, ten of each."""
    rig = Rig()
    a, b = rig
    a.quote("1.00", "1.30")
    b.quote("1.10", "1.20")
    rig.wait(1)
    return rig


def test_each_exchange_is_a_venue_of_its_own_and_nothing_is_echoed():
    a, b, c_ = rig = Rig("ABC")
    b.quote("1.10", "1.20")
    c_.quote("1.12", "1.25")
    rig.wait(1)
    assert a.national == b.national == c_.national == ("1.12", "1.20")
    for qty in (10, 5):
        a.order("buy", qty, "1.25")
        rig.wait(1)
    assert [(each.venue, each.qty, each.price) for each in a.seen("B1", e.Fill)] == [
        ("B", 10, "1.20"),
        ("C", 5, "1.25"),
    ]
    b.do("MM", c.CancelAll)
    c_.do("MM", c.CancelAll)
    rig.wait(1)
    assert a.national == b.national == c_.national == (None, None)


@pytest.mark.parametrize(
    ("side", "limit", "fills"),
    [("buy", "1.25", ["10@1.20", "5@1.25"]), ("sell", "1.05", ["10@1.10", "5@1.05"])],
)
def test_an_order_that_is_routed_to_two_exchanges_at_once_fills_at_both(side, limit, fills):
    a, b, c_ = rig = Rig("ABC")
    b.quote("1.10", "1.20")
    c_.quote("1.05", "1.25")
    rig.wait(1)
    a.order(side, 15, limit)
    rig.wait(1)
    assert (a.fills, a.seen("B1", e.RouteReturned)) == (fills, [])


def test_a_better_price_that_stays_is_protected_and_delays_the_order_only_briefly():
    a, b, c_ = rig = Rig("ABC")
    c_.quote("1.05", "1.25")
    rig.cut("A", "B")  # so A does not see B's prices
    b.quote("1.10", "1.20")
    rig.wait(1)
    a.order("buy", 5, "1.25")
    rig.wait(0.5)
    assert (a.fills, [each.reason for each in a.seen("B1", e.RouteReturned)]) == ([], ["short_fill"])


@pytest.mark.parametrize("unlike", [{"series": [T]}, {"multipliers": {"XYZ": 150}}])
def test_only_a_contract_that_both_list_is_shown(unlike):
    a, b = rig = Rig(A=unlike)
    b.quote("1.10", "1.20")
    rig.wait(1)
    assert [each.command for each in a.stored["B"]] == ["cancel_all"]


@pytest.mark.parametrize(
    ("stop", "resume"),
    [
        (
            lambda rig, b: b.do("OPS", c.SetPhase, class_="XYZ", phase="halted"),
            lambda rig, b: b.do("OPS", c.SetPhase, class_="XYZ", phase="open"),
        ),
        (lambda rig, b: b.do("OPS", c.Kill, member="A"), lambda rig, b: b.do("OPS", c.Reinstate, member="A")),
        (lambda rig, b: rig.cut("B", "A"), lambda rig, b: rig.reconnect()),
    ],
    ids=["halt", "kill", "lost"],
)
def test_quotes_that_cannot_be_traded_with_are_withdrawn_at_once(rig, stop, resume):
    a, b = rig
    stop(rig, b)
    rig.wait(0.1)
    assert a.national == ("1.00", "1.30")
    resume(rig, b)
    rig.wait(1)
    assert a.national == ("1.10", "1.20")


def test_quotes_come_back_on_a_new_day(rig):
    a, _ = rig
    for phase in ("closed", "open"):
        a.do("OPS", c.SetPhase, class_="XYZ", phase=phase)
        rig.wait(1)
    assert a.national == ("1.10", "1.20")


@pytest.mark.parametrize(("origin", "there"), [("customer", "customer"), ("firm", "away_market_maker")])
def test_an_order_goes_on_with_its_kind_of_origin(rig, origin, there):
    a, b = rig
    a.order("sell", 4, "1.10", origin=origin)
    rig.wait(1)
    (sent,) = [each for each in b.seen("A", e.Accepted) if each.command == "order"]
    assert (sent.id, sent.origin, sent.tif) == ("A1:XYZ:1", there, "ioc")
    assert (a.fills, a.alerts, rig.link.state["A"]["B"].shipments) == (["4@1.10"], [], {})


@pytest.mark.parametrize(
    ("side", "inside", "limit", "average"),
    [("buy", "1.16", "1.20", "1.19"), ("sell", "1.14", "1.10", "1.11")],
)
def test_fills_at_two_prices_are_reported_at_their_average(rig, side, inside, limit, average):
    a, b = rig
    a.order(side, 3, limit)
    b.order("sell" if side == "buy" else "buy", 1, inside)  # it gets there first
    rig.wait(1)
    assert a.fills == [f"3@{average}"]  # 1.1867 rounds up, and 1.1133 down


def test_a_quote_that_the_origin_dropped_is_shown_again():
    a, b = rig = Rig(B={"max_order_qty": 5})
    b.quote("1.10", "1.20")
    rig.wait(1)
    a.order("buy", 8, "1.20")
    rig.wait(1)
    assert [each.reason for each in a.seen("B1", e.RouteReturned)] == ["short_fill"]
    assert a.top().national_ask == "1.20"


def test_a_restarted_link_delivers_the_fill_that_it_missed(rig):
    a, b = rig
    a.order("buy", 4, "1.20")
    rig.wait(0.12)  # B has filled it, and the link has yet to hear
    rig.kill_link()
    rig.wait(1)
    rig.start_link()
    rig.wait(1)
    assert (a.fills, len(b.seen("A", e.Fill)), a.alerts, b.alerts) == (["4@1.20"], 1, [], [])


def test_a_fill_that_comes_too_late_is_told_to_both_operators_once(rig):
    a, b = rig
    a.order("buy", 4, "1.20")
    rig.wait(0.12)
    for _ in range(2):  # the second time, it replays its own alerts
        rig.kill_link()
        rig.wait(4)
        rig.start_link()
        rig.wait(2)
    words = (
        f"A's Linkage order 1, to buy 4 {S} at B (id A1:XYZ:1), filled 4 at 1.20, "
        "but A did not take the report. The fill stands at B: settle it by hand"
    )
    assert (a.fills, a.alerts, b.alerts) == ([], [f"B reports: {words}"], [f"A reports: {words}"])


def test_an_order_that_is_too_old_is_not_sent_on(rig):
    a, b = rig
    a.order("buy", 4, "1.20")
    rig.kill_link()
    rig.wait(2)
    rig.start_link()
    rig.wait(0.5)
    assert [each.reason for each in a.seen("B1", e.RouteReturned)] == ["short_fill"]
    assert b.seen("A", e.Fill) == []


@pytest.mark.parametrize(
    ("dead", "other", "warning", "outcome"),
    [
        ("A", "B", "A is out of reach and has not confirmed", "filled 4 at 1.20, but A has another journal"),
        ("B", "A", "B is out of reach, and has not said", "whether it traded is unknown"),
    ],
)
def test_an_exchange_that_stays_away_and_then_has_lost_its_journal(rig, dead, other, warning, outcome):
    rig.exchanges["A"].order("buy", 4, "1.20")
    rig.wait(0.12)
    rig.crash(dead)
    rig.wait(29)
    assert rig.exchanges[other].alerts == []
    rig.wait(10)
    new = rig.replace(dead)
    rig.wait(2)
    (first, second), (third,) = rig.exchanges[other].alerts, new.alerts
    assert (warning in first, outcome in second, outcome in third) == (True, True, True)
    assert new.seen(other, e.Fill) == []

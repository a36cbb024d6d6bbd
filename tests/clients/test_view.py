import datetime as dt

import pytest

from outcry.clients import View
from outcry.protocol import events as e
from outcry.protocol.terms import Leg
from tests.wire import S, T

OTHER = "ABC300118C00050000"


def welcome(epoch="first"):
    return e.Welcome("B1", "broker", epoch, {1: 0, 2: 0}, [], 0)


def listing(class_, unit, *series):
    status = e.ClassStatus("open", dt.date(2026, 12, 18), {"unit": unit}, class_=class_)
    return [status, e.Listed(list(series), class_=class_)]


def apply(view, *events):
    for event in events:
        view.apply(event)


@pytest.fixture
def view():
    view = View()
    apply(view, welcome(), *listing("XYZ", 1, S, T), *listing("ABC", 2, OTHER), e.SnapshotEnd("classes"))
    apply(view, *(e.Depth(each, "buy", "1.00", 5) for each in (S, T, OTHER)), e.SnapshotEnd("depth"))
    return view


def test_a_units_restart_drops_its_levels_and_no_others(view):
    apply(view, e.UnitRestarted(1), e.Depth(S, "buy", "0.95", 3))
    assert view.depth == {(S, "buy"): {"0.95": 3}, (OTHER, "buy"): {"1.00": 5}}


def test_unsubscribing_drops_what_no_other_subscription_keeps_up(view):
    apply(view, e.SnapshotEnd("depth", "ABC"), e.SnapshotEnd("depth", series=T), e.Unsubscribed("depth"))
    assert list(view.depth) == [(T, "buy"), (OTHER, "buy")]
    apply(view, e.Unsubscribed("depth", series=T))
    assert list(view.depth) == [(OTHER, "buy")]


def test_the_classes_stay_whole_through_a_reconnect(view):
    apply(view, welcome(), *listing("XYZ", 1, S))
    assert (list(view.classes), list(view.classes["XYZ"].series), view.depth) == (["XYZ", "ABC"], [S, T], {})
    apply(view, e.SnapshotEnd("classes"))
    assert (list(view.classes), list(view.classes["XYZ"].series)) == (["XYZ"], [S])


def test_orders_and_positions_outlast_a_session_but_not_a_journal(view):
    apply(view, e.Accepted("a", "order", 1, S, "sell", 10, "1.05", class_="XYZ"))
    apply(view, e.Fill("a", 1, S, "sell", 4, "1.05", 4, 6, 1, "book", "1.2", class_="XYZ"), welcome())
    assert (view.orders["XYZ", "a"].leaves, view.positions, view.cash) == (6, {S: -4}, 4 * 105 * 100)
    apply(view, welcome("second"))
    assert (view.orders, view.positions, view.cash) == ({}, {}, 0)


def fill(seq, series, side, qty, price, fee=None):
    stamp = {"class_": "XYZ", "unit": 1, "seq": seq}
    return e.Fill("a", 1, series, side, qty, price, qty, 0, 1, "book", "1.2", fee=fee, **stamp)


def account(as_of, cash, fees, positions, class_="XYZ"):
    return e.Account(1, as_of, cash, fees, positions, class_=class_)


def top(series):
    return e.Top(series, "1.00", 1, None, 0, "1.00", None)


def holdings(view):
    return dict(view.positions), view.cash, view.fees


def test_a_snapshot_replaces_its_own_class_and_may_come_in_parts(view):
    apply(view, fill(1, S, "buy", 3, "1.00"), account(4, "-12345678.00", "2.00", {OTHER: 1}, "ABC"))
    apply(view, account(7, "-0.50", "0.25", {T: 2}), account(7, "-0.50", "0.25", {"XYZ300118P00050000": -1}))
    assert holdings(view) == ({OTHER: 1, T: 2, "XYZ300118P00050000": -1}, -1234567850, 225)


def test_a_class_that_has_moved_to_another_unit_leaves_its_cash_behind(view):
    apply(view, fill(1, S, "buy", 3, "1.00"), e.Account(2, 1, "-50.00", "0.00", {S: 1}, class_="XYZ"))
    apply(view, account(9, "-300.00", "0.00", {}))
    assert holdings(view) == ({S: 1}, -35000, 0)


def test_a_replay_that_the_snapshot_overtook_is_not_counted_twice(view):
    apply(view, e.Accepted("a", "order", 1, S, "buy", 3, "1.00", class_="XYZ"))
    apply(view, account(3, "-300.00", "0.00", {S: 3, "XYZ": 100}), fill(2, S, "buy", 3, "1.00"))
    apply(view, e.Expired(T, 1, "exercised", 100, "-5500.00", class_="XYZ", unit=1, seq=3))
    apply(view, fill(4, S, "sell", 1, "1.50", "-0.20"))
    view.name_stock("XYZ")
    assert holdings(view) == ({S: 2, "XYZ": 100}, -30000 + 15000 + 20, -20)
    assert view.order("XYZ", "a").status == "filled"


def test_a_fill_that_comes_before_its_class_gets_the_classs_multiplier():
    view, mini = View(), "XYZ7300118C00050000"
    apply(view, welcome(), fill(1, S, "buy", 2, "1.00", "0.90"), fill(2, mini, "buy", 1, "3.00"))
    status = e.ClassStatus("open", dt.date(2026, 12, 18), {"multipliers": {"XYZ": 150}}, class_="XYZ")
    apply(view, status, fill(3, S, "sell", 1, "1.10"), status)
    assert view.cash == -2 * 100 * 150 - 90 - 300 * 10 + 110 * 150


def test_the_stock_shows_only_once_it_is_named_and_then_in_full(view):
    apply(
        view, account(1, "0.00", "0.00", {"XYZ": 300, S: 2}), fill(2, "XYZ", "sell", 50, "51.00"), top("XYZ")
    )
    apply(view, e.Expired(S, 2, "exercised", 200, "-10000.00", class_="XYZ", unit=1, seq=3))
    assert (holdings(view), view.tops) == (({}, 50 * 5100 - 1000000, 0), {})
    view.name_stock("XYZ")
    apply(view, fill(4, "XYZ", "buy", 1, "51.00"), top("XYZ"))
    view.name_stock("XYZ")
    assert (view.positions, list(view.tops)) == ({"XYZ": 451}, ["XYZ"])


def test_a_stock_and_its_class_are_separate_subscriptions(view):
    view.name_stock("XYZ")
    both = [top(S), top("XYZ"), e.SnapshotEnd("top", "XYZ"), e.SnapshotEnd("top", series="XYZ")]
    apply(view, *both, e.Unsubscribed("top", "XYZ"))
    assert list(view.tops) == ["XYZ"]
    apply(view, *both, e.Unsubscribed("top", series="XYZ"))
    assert list(view.tops) == [S]


def test_a_delisted_series_lingers_nowhere(view):
    legs = [Leg(S, "buy", 1), Leg(T, "sell", 1)]
    apply(
        view, fill(1, S, "buy", 1, "1.00"), top(S), e.AuctionNotice(1, "aim", 5, 0, legs=legs, class_="XYZ")
    )
    apply(view, e.Accepted("b", "order", 2, S, "buy", 3, "1.00", class_="XYZ"))
    apply(view, e.Delisted([S], class_="XYZ"), top(S), e.Depth(S, "buy", "1.00", 0))
    assert (view.positions, view.tops, view.orders, view.auctions) == ({}, {}, {}, {})
    assert (list(view.depth), list(view.classes["XYZ"].series)) == ([(T, "buy"), (OTHER, "buy")], [T])

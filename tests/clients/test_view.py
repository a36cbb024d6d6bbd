import datetime as dt

import pytest

from outcry.clients import View
from outcry.protocol import events as e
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

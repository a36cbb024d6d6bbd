"""The demo's tape and summary."""

import datetime as dt

from outcry.cli.demo.activity import Activity
from outcry.cli.demo.tape import tape_line
from outcry.clients import View
from outcry.protocol.events import ClassStatus, LastSale
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS, Wording
from tests.wire import S


def test_a_sale_is_named_and_coloured_by_its_mechanism():
    line = tape_line(LastSale(S, 5, "1.15", 1, "hal", time=0))
    assert line.plain.split()[1:] == ["XYZ", "18", "Jan", "30", "50.00", "call", "5", "@", "1.15", "flash"]
    assert line.style == "yellow"


def test_new_mechanisms_reach_the_tape_and_the_summary(monkeypatch):
    for table in (MECHANISMS, AUCTIONS):
        monkeypatch.setitem(table, "dutch", Wording(name="Dutch", label="Dutch", place="in the auction"))
    monkeypatch.setitem(MECHANISMS, "swap", Wording(name="swap", label="Swap", place="in a swap"))
    activity = Activity(View())
    activity.counts.update({"outcry_auctions_total/dutch": 1200, "outcry_trades_total/swap": 3})
    *_, auctions, others = activity.summary().plain.splitlines()
    assert auctions.startswith("Auctions  0 AIM, 0 SAM, 0 SizeQuote")
    assert auctions.endswith(", 1,200 Dutch")
    assert others == "Others    3 swap trades"
    assert tape_line(LastSale(S, 5, "1.15", 1, "swap", time=0)).plain.endswith("  swap")


def status(class_, phase, **settings):
    return ClassStatus(phase, dt.date(2026, 12, 18), settings, class_=class_, time=0)


def test_the_summary_prices_each_stock_and_a_halt_is_shown_while_it_lasts():
    view = View()
    view.apply(status("XYZ", "open", stock=True, close="50.00"))
    view.apply(status("ABC", "open", stock=True))
    view.apply(status("NONE", "open"))
    activity = Activity(view)
    for event in (LastSale("XYZ", 100, "46.50", 1, "book"), status("XYZ", "open"), status("XYZ", "halted")):
        activity.note(event)
    assert [line.plain.split()[1:] for line in activity.tape] == [["XYZ", "is", "halted"]]
    stocks, halted, *_ = activity.summary().plain.splitlines()
    assert (stocks, halted) == ("Stocks    ABC not traded yet, XYZ 46.50 (-7.0%)", "Halted    XYZ")

    assert activity.note(status("XYZ", "open")).plain.endswith("is open")
    assert "Halted" not in activity.summary().plain

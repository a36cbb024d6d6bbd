"""The demo's tape and summary take their words from the table of mechanisms."""

from outcry.cli.demo.activity import Activity
from outcry.cli.demo.tape import tape_line
from outcry.clients import View
from outcry.protocol.events import LastSale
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

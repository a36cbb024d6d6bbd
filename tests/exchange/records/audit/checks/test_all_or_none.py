"""What must trade whole."""

from outcry.protocol import events as e
from tests.exchange.engine.harness import S, T, legs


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

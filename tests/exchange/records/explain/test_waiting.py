"""Why an order that is still open has not filled."""

from outcry.records.explain import history
from tests.exchange.records.small_market import journal
from tests.wire import S, T, command, order, quote


def test_an_order_behind_the_market_is_told_how_far(tell):
    day = journal(hal=False)
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 5, "0.90"))
    story = tell(day, "B1", "a")
    assert story.summary.endswith(
        "5 open. It waits for a seller at 0.90: nothing has traded in the series since."
    )
    assert "offer anywhere was 1.20, 0.30 from its limit, and our bid of 1.00 was ahead of it" in story.text
    day.send("B2", order("s", "sell", 7), at=1)
    day.send("B2", order("b", "buy", 3), at=2)
    assert tell(day, "B1", "a").summary.endswith("10 traded since, but none lower than 1.00.")


def test_an_order_that_was_passed_over_is_shown_the_sharing(tell):
    day = journal(hal=False, algorithm="pro_rata")
    day.send("MM1", quote("1.00", "1.20", 99))
    day.send("B1", order("a", "sell", 1, "1.20", origin="firm"))
    day.send("B2", order("b", "buy", 10), at=1)
    story = tell(day, "B1", "a")
    assert "waits for a buyer at 1.20: the 10 traded there since went to others" in story.summary
    assert story.tables == [[["MM1's quote", "99", "9.90", "10"], ["this order", "1", "0.10", "0"]]]


def test_an_order_waits_for_the_opening_or_the_end_of_a_halt(tell):
    day = journal(start="pre_open", hal=False)
    day.send("MM1", quote("1.00", "1.20", 2))
    day.send("B1", order("a", "buy", 5, "1.20"))
    assert tell(day, "B1", "a").rules == ["13.1", "13.1"]
    day.send("OPS", command("set_phase", "p", phase="open"), at=1)
    assert "2 filled at 1.20, 3 open. It waits for a seller" in tell(day, "B1", "a").summary
    day.send("OPS", command("set_phase", "p", phase="halted"), at=2)
    assert tell(day, "B1", "a").summary.endswith("It waits for the class to open.")


def test_an_order_is_held_released_and_routed(tell):
    day = journal(hal=False)
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 5))
    assert tell(day, "B1", "a").summary.endswith("It waits for an operator to release it from PAR.")
    day.send("OPS", command("release", "a", member="B1"), at=1)
    story = tell(day, "B1", "a")
    assert story.rules == ["3.4", "5.7", "5.1", "5.4"]
    assert story.summary.endswith("5 wait for another exchange to report.")


def test_an_order_that_outlasts_the_flash_that_it_met_is_not_in_that_flash(tell):
    day = journal()
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 10, "1.10"))
    day.send("MM2", command("respond", "r", auction=1, qty=5, price="1.10"), at=0.1)
    day.send("B2", order("s", "sell", 8, "1.10"), at=0.2)
    assert tell(day, "B2", "s").summary.endswith("3 open. It waits for its auction to end.")  # its own flash
    assert "3 open. It waits for a buyer at 1.10" in tell(day.finish(), "B2", "s").summary


def test_a_package_waits_for_its_net_price(tell):
    day = journal()
    legs = [{"series": S, "side": "buy"}, {"series": T, "side": "sell"}]
    day.send("B1", order("a", "buy", 1, "0.10", series=None, legs=legs))
    assert tell(day, "B1", "a").summary.endswith("or another package, to make its net price.")


def test_a_search_that_stops_short_says_how_far_it_went(tell, monkeypatch):
    monkeypatch.setattr(history, "_SEARCH_BYTES", 1)
    day = journal(hal=False)
    day.send("B1", order("a", "buy", 5, "0.90"))
    for at in (1, 2, 3):
        day.send("MM1", quote("1.00", "1.20"), at=at)
    assert tell(day, "B1", "a").summary.endswith("nothing has traded in the series up to 00:00:01 UTC.")


def test_an_order_that_is_booked_or_repriced_before_the_opening_is_told_that_reason(tell):
    day = journal(start="pre_open", hal=False)
    day.send("MM1", quote("1.00", "1.20"))
    day.send("B1", order("a", "buy", 5, "0.90"))
    day.send("B1", command("replace", "a", qty=5, price="1.25"))
    assert tell(day, "B1", "a").text.count("the class was not open") == 2

import datetime as dt

import pytest

from outcry.journal.directory import DirectoryReader
from outcry.protocol.errors import Refusal
from outcry.records.explain import StoryQuery, explain, read_time
from tests.exchange.records.small_market import journal
from tests.wire import S, T, command, order, quote

SPREAD = [{"series": S, "side": "buy"}, {"series": T, "side": "sell"}]


@pytest.mark.parametrize("batch_size", [1, 3, 100])
def test_an_order_is_flashed_cut_short_routed_and_finished_here(tell, batch_size):
    day = journal(batch_size, algorithm="pro_rata")
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 30), at=1)
    day.send("MM2", command("respond", "r", auction=1, qty=10, price="1.15"), at=1.2)
    day.send("B2", order("rival", "buy", 1, "0.50"), at=1.3)
    day.send("AW1", command("linkage_report", "x", linkage=1, qty=15, price="1.15"), at=1.4)
    story = tell(day.finish(), "B1", "a")
    assert story.rules == ["3.3", "4.4", "4.4", "4.9", "5.1", "5.2", "5.4", "5.1", "4.5", "4.5"]
    # 25 at 1.15 and 5 at 1.20.
    assert story.summary == f"Buy 30 {S} at the market: 30 filled at an average of 1.1583."
    for words in (
        "Our quote was 1.00 - 1.20, and the best of the other exchanges was 1.00 - 1.15",
        "MM2's response printed 10 at 1.15",
        "B2 caused it",
        "20 routed to AW1 as P/A",
        "5 came back",
    ):
        assert words in story.text


def test_a_package_has_a_fill_for_each_leg_and_an_average_net_price(tell):
    day = journal()
    day.send("MM1", quote("1.00", "1.20", 10))
    day.send("MM2", quote("0.95", "1.25", 10))
    day.send("MM1", quote("0.50", "0.60", series=[T]))
    day.send("B1", order("a", "buy", 20, "0.75", series=None, legs=SPREAD))
    story = tell(day, "B1", "a")
    assert story.summary.endswith("at a net 0.75: 20 filled at an average of 0.7250.")
    assert story.rules == ["10.2"] * 4


def test_a_refused_order_is_told_with_what_was_sent(tell):
    day = journal()
    day.send("B1", order("bad", "buy", 3, "1.01"))
    day.send("B1", order("lost", "buy", 3, "1.00", series="ABC300118C00050000"))
    story = tell(day, "B1", "bad")
    assert story.summary.startswith("Refused: price 1.01 is off tick")
    assert (story.steps[0].text, story.rules) == (f"An order arrived to buy 3 {S} at 1.01.", ["1.1"])
    assert tell(day, "B1", "lost").summary.startswith("Refused: ")
    day.send("B1", order("bad", "buy", 3, "1.00"))
    assert "3 open" in tell(day, "B1", "bad").summary


def test_the_latest_use_of_an_id_is_told_unless_another_is_asked_for(tell):
    day = journal(hal=False)
    day.send("B1", order("a", "buy", 1, "1.00"))
    day.send("OPS", command("set_phase", "p", phase="closed"))
    day.send("OPS", command("set_phase", "p", phase="open"), at=86_400)
    day.send("B1", order("a", "buy", 2, "1.00", series=T))
    day.send("B1", order("a", "buy", 3, "1.00"))
    latest = tell(day, "B1", "a")
    assert latest.summary.startswith(f"Buy 2 {T} at 1.00: 2 open.")
    assert "refused as duplicate_id" in latest.text
    for narrow in ({"series": S}, {"date": dt.date(2026, 12, 18)}, {"at": read_time("2026-12-18T12:00")}):
        assert tell(day, "B1", "a", **narrow).summary == f"Buy 1 {S} at 1.00: 1 cancelled."
    for member, narrow in [("B2", {}), ("B1", {"class_": "ABC"}), ("B1", {"date": dt.date(2026, 12, 20)})]:
        with pytest.raises(Refusal, match=f"nothing of '{member}' with id 'a'") as refused:
            tell(day, member, "a", **narrow)
        assert refused.value.reason == "unknown_order"


def test_the_latest_use_is_taken_across_units(tmp_path):
    readers = []
    for qty, at in [(1, 5), (2, 9), (3, 7)]:
        day = journal(hal=False)
        day.send("B1", order("a", "buy", qty, "1.00"), at=at)
        readers.append(DirectoryReader(day.write(tmp_path / str(qty))))
    assert explain(readers, StoryQuery("B1", "a"), True).summary.startswith("Buy 2 ")


def test_a_long_life_is_shortened_but_summed_in_full(tell):
    day = journal(hal=False)
    day.send("B1", order("a", "buy", 50, "1.00"))
    for number in range(50):
        day.send("B2", order(f"s{number}", "sell", 1, "1.00"), at=1 + number)
    story = tell(day, "B1", "a")
    assert story.summary.endswith("50 filled at 1.00.")
    assert (story.steps[2].text, story.text.count("Bought 1")) == ("(30 events are left out here.)", 20)


def test_times_are_read_as_utc_unless_they_say_otherwise():
    assert read_time("1970-01-01T00:00:01.5") == read_time("1500000") == 1_500_000
    assert read_time("1970-01-01T00:00:00-01:00") == 3_600_000_000
    with pytest.raises(Refusal, match="'noon' is not a time"):
        read_time("noon")

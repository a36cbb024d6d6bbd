"""A quote's share, and which message of a repeated id it belongs to."""

from outcry.records.explain import history
from tests.exchange.records.small_market import journal
from tests.wire import S, T, order, quote


def crowd(sizes, qty, **settings):
    day = journal(hal=False, **settings)
    for member, size in zip(["MM1", "MM2", "MM3"], sizes, strict=False):
        day.send(member, quote("1.00", "1.20", size))
    if qty:
        day.send("B1", order("a", "buy", qty))
    return day


def test_a_quote_is_told_why_it_got_its_share(tell):
    day = crowd([100, 40, 160], 0, overlays=["customer", "entitlement"], dpm="MM1")
    day.send("B2", order("c", "sell", 20, "1.20"))
    day.send("B1", order("a", "buy", 120))
    story = tell(day, "MM2", "q")
    assert story.summary == f"This quote sold 21 at 1.20 in {S}."
    assert story.rules == ["1.4", "2.4", "2.6", "2.2", "2.2"]
    assert "The DPM is due 40% of 100, which is 40." in story.text
    # 60 are left for two members: 15 each, and 30 by sizes of 40 and 160.
    assert story.tables == [
        [[S, "40", "1.00", "1.20", "40"]],
        [["B2's order c", "20", "20"]],
        [["MM1's quote", "100", "40"]],
        [
            ["this quote", "40", "15.00", "6.00", "21.00", "21"],
            ["MM3's quote", "160", "15.00", "24.00", "39.00", "39"],
        ],
    ]
    assert tell(day, "MM2", "q", as_member=True).tables[2] == [["the DPM's quote", "40"]]


def test_a_share_above_its_size_is_cut_and_the_rest_shared_afresh(tell):
    story = tell(crowd([10, 90], 50), "B1", "a")
    assert story.tables == [
        [
            ["MM1's quote", "10", "12.50", "2.50", "15.00", "10"],
            ["MM2's quote", "90", "20.00", "20.00", "40.00", "40"],
        ]
    ]
    assert "is cut to it" in story.text


def test_rounding_is_mentioned_only_when_there_is_some(tell):
    story = tell(crowd([10, 10, 10], 2, algorithm="pro_rata"), "B1", "a")
    assert [row[2:] for row in story.tables[0]] == [["0.66", "1"], ["0.66", "1"], ["0.66", "0"]]
    assert "2 x its size / 30. Whole parts" in story.text
    assert "Whole parts" not in tell(crowd([10, 20], 3, algorithm="pro_rata"), "B1", "a").text


def test_the_dpm_takes_more_when_the_algorithm_would_give_it_more(tell):
    settings = {"algorithm": "pro_rata", "overlays": ["customer", "entitlement"], "dpm": "MM1"}
    text = tell(crowd([90, 10], 50, **settings), "MM1", "q").text
    assert "50% of 50, which is 25. The algorithm alone would give it more, so it gets 45." in text


def test_the_turner_takes_its_percentage(tell):
    story = tell(crowd([50, 50], 25, overlays=["turner"], turner_percent=50), "MM1", "q")
    assert "is due 50% of 25, which is 12 rounded down" in story.text


def test_the_latest_message_is_told_after_the_last_that_traded(tell):
    day = crowd([10], 4)
    for at in range(1, 30):
        day.send("MM1", quote("1.00", "1.25"), at=at)
    story = tell(day, "MM1", "q")
    assert story.summary == (
        "This quote did not trade here. "
        f"The last with this id that did, at 00:00:00 UTC, sold 4 at 1.20 in {S}."
    )
    assert [rows[0][3] for rows in story.tables] == ["1.20", "1.25"]
    assert tell(day, "MM1", "q", at=day.start).summary == f"This quote sold 4 at 1.20 in {S}."


def test_a_search_for_a_fill_that_stops_short_says_so(tell, monkeypatch):
    monkeypatch.setattr(history, "_SEARCH_BYTES", 1)
    day = crowd([10], 4)
    day.send("MM1", quote("1.00", "1.25"), at=1)
    assert tell(day, "MM1", "q").summary.endswith("give an earlier time.")


def test_a_fill_belongs_to_the_message_that_quoted_its_series(tell):
    day = crowd([10], 0)
    day.send("MM1", quote("0.50", "0.60", series=[T]), at=1)
    day.send("B1", order("a", "buy", 4), at=2)
    assert tell(day, "MM1", "q").summary.startswith("This quote did not trade here. The last")
    assert tell(day, "MM1", "q", series=S).summary == f"This quote sold 4 at 1.20 in {S}."
    assert tell(day, "MM1", "q", series=T).summary == "This quote did not trade here."


def test_size_lent_to_a_flash_belongs_to_the_message_that_lent_it(tell):
    day = journal()
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 5))
    day.send("MM1", quote("1.00", "1.15"), at=0.1)
    day.send("MM1", quote("1.00", "1.30"), at=0.2)
    story = tell(day.finish(), "MM1", "q")
    assert story.summary.startswith("This quote did not trade here. The last with this id that did")
    assert story.rules == ["1.4", "4.6", "4.4", "1.4", "4.5", "1.2"]


def test_a_refused_side_is_told(tell):
    day = journal()
    day.send("MM1", quote("1.01", "1.20"))
    assert f"Its bid in {S}: price 1.01 is off tick" in tell(day, "MM1", "q").text

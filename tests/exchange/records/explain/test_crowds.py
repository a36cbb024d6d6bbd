"""A large crowd's record lists only those who got something."""

import pytest

from tests.exchange.records.audit.forgery import Day


def crowd(**settings):
    """One order of 600 and 40 of 10 are offered, and 5 are bought."""
    day = Day(**settings)
    day.sell("B1", "large", "600@1.20", origin="firm")
    for number in range(40):
        day.sell("B2", f"small {number}", "10@1.20", origin="firm")
    day.buy("B3", "b", "5@1.20")
    day.do("OPS", "set_phase", "open", phase="open")
    return day


PRO_RATA = [["3.00", "3"], ["0.05", "1"], ["0.05", "1"], ["", "0"]]


def test_the_taker_is_told_the_sums_of_the_whole_crowd(tell):
    story = tell(crowd(algorithm="pro_rata"), "B3", "b")
    assert "each gets 5 x its size / 1000" in story.text
    assert "Of the 41 that took part, 3 got something." in story.text
    assert [row[2:] for row in story.tables[0]] == PRO_RATA
    assert story.tables[0][-1][:2] == ["all others", "380"]


@pytest.mark.parametrize("start", ["open", "pre_open"])
def test_an_order_that_got_nothing_is_told_its_share(tell, start):
    story = tell(crowd(algorithm="pro_rata", start=start), "B2", "small 30")
    assert story.text.endswith("Its share was 5 x 10 / 1000, or 0.05, which rounded to nothing.")
    assert [row[2:] for row in story.tables[-1]] == PRO_RATA


def test_under_uma_no_share_is_worked_out_from_part_of_a_members_size(tell):
    story = tell(crowd(), "B2", "small 30")
    assert "50% of 5 is split evenly among 2 members, and 50% by their sizes, out of 1000" in story.text
    assert story.text.endswith("or went to that member's older orders.")
    assert story.tables == [
        [["B1's order large", "600", "3"], ["B2's order small 0", "10", "2"], ["all others", "390", "0"]]
    ]


def test_an_order_at_another_price_was_not_in_the_crowd(tell):
    day = crowd()
    day.sell("B4", "behind", "1@1.25")
    day.buy("B3", "again", "5@1.20")
    assert tell(day, "B4", "behind").tables == []


def test_those_who_got_nothing_in_an_auction_are_shown_the_sharing(tell):
    day = Day(algorithm="pro_rata")
    day.sell("B3", "customer", "100@1.10")
    for number in range(40):
        day.sell("B2", f"small {number}", "1@1.10", origin="firm")
    day.cross("sam", "500@1.10")
    for member, qty in (("MM1", 480), ("MM2", 479), ("MM3", 1)):
        day.respond(member, "r", f"{qty}@1.10")
    response, booked = tell(day.finish(), "MM3", "r"), tell(day, "B2", "small 39")
    assert "It got nothing at 1.10" in response.text and "400 x its size / 1000" in response.text
    assert response.tables[0] == [["B3's customer", "100", "100"]]
    assert booked.text.endswith("Its share was 400 x 1 / 1000, or 0.40, which rounded to nothing.")

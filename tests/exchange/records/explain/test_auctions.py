"""Crosses, SizeQuotes and responses, and what a member may know of the others in them."""

import pytest

from tests.exchange.records.small_market import journal
from tests.wire import S, command, order, quote


def respond(day, member, qty, price, **more):
    day.send(member, command("respond", f"r-{member}", auction=1, qty=qty, price=price, **more))


@pytest.fixture
def aim():
    day = journal(aim_min_quoters=0, algorithm="pro_rata")
    cross = order("a", "buy", 100, "1.10", mechanism="aim", contra_id="c", contra_origin="firm")
    day.send("B1", cross | {"type": "cross"})
    respond(day, "MM1", 77, "1.10")
    respond(day, "MM2", 43, "1.10")
    return day


def test_a_contra_side_is_told_its_guarantee(tell, aim):
    story = tell(aim.finish(), "B1", "c")
    assert story.summary == "The contra side: 40 filled at 1.10, 60 cancelled."
    assert story.rules == ["9.1", "7.2", "7.2", "7.3", "9.4", "2.1", "9.4", "9.4"]
    assert "is due 40% of 100, which is 40." in story.text
    assert story.tables[1] == [["MM1's r-MM1", "77", "38.50", "39"], ["MM2's r-MM2", "43", "21.50", "21"]]


def test_a_member_learns_nothing_of_an_auction_that_is_running(tell, aim):
    assert "MM1 responded to sell 77 at 1.10" in tell(aim, "B1", "a").text
    for member, id in [("B1", "a"), ("B1", "c"), ("MM2", "r-MM2")]:
        steps = tell(aim, member, id, as_member=True).steps
        assert [step.text for step in steps[1:]] == ["It waits for its auction to end."]


def test_a_member_learns_no_other_responses_size_afterwards(tell, aim):
    sender = tell(aim.finish(), "B1", "a", as_member=True)
    assert sender.tables == [[["B1's c", "40"]], [["member A", "39"], ["member B", "21"]]]
    assert "60 x its size / their total" in sender.text
    responder = tell(aim, "MM2", "r-MM2", as_member=True)
    assert responder.tables[1] == [["this one", "43", "21.50", "21"], ["all others", "77", "", "39"]]


def test_a_member_hears_of_prints_and_an_early_end_only_once_the_flash_is_over(tell):
    day = journal()
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 30))
    respond(day, "MM1", 10, "1.15")
    day.send("B2", order("rival", "buy", 1, "0.50", tif="ioc"), at=0.1)
    assert tell(day, "B1", "a", as_member=True).rules == ["3.3", "5.1", "5.4"]
    story = tell(day.finish(), "B1", "a", as_member=True)
    assert story.rules[:4] == ["3.3", "4.4", "4.9", "5.1"]
    assert "A response printed 10 at 1.15" in story.text
    assert "caused it" not in story.text


def test_a_response_that_lost_is_told_why(tell, aim):
    respond(aim, "MM3", 100, "1.09")
    story = tell(aim.finish(), "MM1", "r-MM1", as_member=True)
    assert story.summary == f"Sell 77 {S} at 1.10: 77 cancelled."
    assert story.rules == ["7.3", "9.3"]
    assert "It got nothing at 1.10: the order traded at 1.09." in story.text


def test_a_response_for_a_booked_order_and_that_order_share_one_working(tell):
    day = journal(algorithm="pro_rata", overlays=[])
    day.send("B2", order("booked", "sell", 20, "1.20"))
    day.wait(2)
    day.send("AW1", quote("1.00", "1.15"))
    day.send("B1", order("a", "buy", 30))
    day.send("B2", command("respond", "r", auction=2, qty=20, price="1.15", for_order="booked"))
    day.send("MM1", command("respond", "m", auction=2, qty=30, price="1.15"))
    day.finish()
    working = [[["this one", "20", "12.00", "12"], ["MM1's m", "30", "18.00", "18"]]]
    assert tell(day, "B2", "r").tables == tell(day, "B2", "booked").tables == working
    assert tell(day, "B2", "r").summary.endswith("12 filled at 1.15, 8 not filled.")


def test_a_size_quote_its_contra_and_its_responses(tell):
    day = journal()
    contras = [{"id": "c", "qty": 300, "origin": "firm"}]
    day.send("FB", command("size_quote", "a", series=S, side="buy", qty=300, contras=contras))
    respond(day, "MM1", 100, "1.10", side="sell")
    respond(day, "MM2", 100, "1.15", side="sell")
    day.finish()
    assert tell(day, "FB", "a").rules == ["11.1", "11.2", "11.2", "11.3", "11.3", "11.4"]
    assert tell(day, "FB", "c").summary == "The contra side: 200 filled at 1.10, 100 cancelled."
    assert "Only the best responses against the order share" in tell(day, "MM2", "r-MM2").text

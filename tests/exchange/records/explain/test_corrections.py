"""Stories of what revision 2 of the rules does differently."""

from tests.exchange.engine.harness import S, T, legs
from tests.exchange.records.audit.forgery import Day
from tests.exchange.records.audit.markets import flashed, quoted, two_legs


def said(story, rule):
    return [step.text for step in story.steps if step.rule == rule]


def test_makers_orders_share_in_a_flash(tell):
    day = flashed(algorithm="pro_rata")
    day.sell("MM2", "rests", "10@1.15")
    day.sell("MM3", "immediate", "10@1.15", tif="ioc")
    day.finish()
    assert said(tell(day, "B1", "flashed"), "4.6") == [
        "MM2's order rests was taken as a response to sell 10 at 1.15.",
        "MM3's order immediate was taken as a response to sell 10 at 1.15.",
    ]
    rests = tell(day, "MM2", "rests")
    assert said(rests, "4.6") == [
        "10 became a response to flash 1 at 1.15, as a maker's order does.",
        "5 that flash 1 did not need came back, with any time priority it had.",
        "5 booked at 1.15: that is all that it has on the book, now that the flash is over.",
    ]
    assert rests.tables == [[["this one", "10", "5.00", "5"], ["MM3's immediate", "10", "5.00", "5"]]]
    assert "5 filled at 1.15, 5 open. It waits for a buyer at 1.15" in rests.summary
    assert tell(day, "MM3", "immediate").text.endswith("the flash that it answered did not need them.")


def test_a_fill_or_kill_meets_a_flash_and_the_book(tell):
    day = flashed()
    day.sell("B2", "s", "15@1.00", tif="fok")
    story = tell(day, "B2", "s")
    assert said(story, "4.8")[0].startswith(f"Sold 10 {S} at 1.15 in the flash")
    assert said(story, "3.1")[0].startswith(f"Sold 5 {S} at 1.00 on our book")


def test_a_released_order_cancels_a_firm_order_that_came_after_it(tell):
    day = Day()
    day.quote("AW1", ask="50@1.05")
    day.buy("B1", "agency", "10@1.10", booth=True)
    day.sell("B1", "own", "10@1.10", origin="firm")
    day.wait(10)
    day.quote("AW1", ask="50@1.30")
    day.do("B1", "release", "agency")
    assert said(tell(day, "B1", "own"), "6.2")[0].endswith("already old when the agency order arrived.")


def test_a_response_at_a_customers_bid_is_moved(tell):
    day = quoted()
    day.buy("B2", "customer", "10@1.05")
    day.cross("aim", "100@1.10")
    day.respond("MM2", "r", "100@1.05")
    (text,) = said(tell(day.finish(), "MM2", "r"), "7.2")
    assert text.startswith("It was sent at 1.05, where a customer was booked") and "moved to 1.06" in text


def test_our_bid_rises_to_a_response(tell):
    day = quoted()
    day.cross("sam", "500@1.10")
    day.respond("MM2", "r", "500@1.05")
    day.quote("MM3", "10@1.05", "10@1.20")
    assert (
        "a response and our quote on the other side came to the same price" in tell(day, "B1", "agency").text
    )


def test_increments_with_no_response(tell):
    day = quoted()
    day.size_quote()
    day.wait(5)
    day.do("FB1", "size_quote_execute", "request", increments=1)
    story = tell(day, "FB1", "request")
    assert "With no response, they count from the best price on any exchange" in story.text
    assert story.summary.endswith("250 filled at 1.15.")


def test_the_band_refuses_a_package_and_cancels_an_order_at_an_opening(tell):
    day = two_legs(price_band="0.50")
    day.buy("B1", "package", "10@0.30", legs=legs((-1, S), (1, T)))
    day.do("OPS", "set_phase", "halt", phase="halted")
    day.buy("B1", "far", "10@9.00")
    day.do("OPS", "set_phase", "open", phase="open")
    assert said(tell(day, "B1", "package"), "14.4")[0].startswith("It was refused as price_band")
    assert said(tell(day, "B1", "far"), "14.4") == [
        "10 cancelled because it would have traded outside the price band."
    ]

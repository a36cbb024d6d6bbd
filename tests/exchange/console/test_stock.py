"""The console of a member who also trades the stock, and pays fees."""

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, open_tab, rows
from tests.wire import S, command, order, quote

EXPIRING = "XYZ261218C00045000"
MINI = "XYZ7300118C00050000"


@pytest.mark.long
async def test_shares_minis_fees_and_exercise_are_each_counted_as_what_they_are(visit, serve):
    exchange = serve(stock=True, fees="maker_taker", hal=False, series=[EXPIRING, S, MINI])
    maker, venue, broker = [await exchange.login(member) for member in ("MM1", "AW1", "B1")]
    await maker.do(quote("1.00", "1.20", series=[EXPIRING, S, MINI]))
    await venue.do(quote("49.90", "50.10", 5000, ["XYZ"]))
    for series, qty in [("XYZ", 1000), (MINI, 20), (EXPIRING, 2)]:
        await broker.do(order(series, "buy", qty, series=series), "fill")
    page = await visit(exchange, "B1")
    await broker.do(order("rests", "buy", 300, "49.01", series="XYZ"), "booked")
    await expect_cells(rows(page, "Orders").first, "Buy", "300", "XYZ stock", "49.01", "Booked")
    await button(rows(page, "Orders").first, "Cancel").click()
    await broker.expect("cancelled", id="rests")
    await expect(page.locator("#tape")).not_to_contain_text("50.10")

    await open_tab(page, "Positions")  # each lost 0.10 to the middle, and paid 0.30 a lot or 0.85 a contract
    await expect_cells(rows(page, "Positions").first, "XYZ stock", "+1,000", "50.00", "−$103")  # noqa: RUF001
    await expect_cells(rows(page, "Positions").last, "XYZ7", "+20", "1.10", "−$37")  # noqa: RUF001

    # The two calls lost 21.70. All three cost 50,100 + 240 + 240, and their fees were 3 + 17 + 1.70.
    await expect(page.locator(".totals dd")).to_contain_text(["−$161.70", "−$50,601.70", "$21.70"])  # noqa: RUF001

    await (await exchange.login("OPS")).do(command("set_phase", "p", phase="closed", close="50.00"))
    await expect(rows(page, "Positions")).to_have_count(2)
    await expect_cells(rows(page, "Positions").first, "XYZ stock", "+1,200")

    watching = await visit(exchange, "AW1")
    await expect(watching.locator("#ticket")).to_be_hidden()


async def test_the_stock_is_shown_and_traded_in_shares_and_cents(visit, serve):
    exchange = serve(stock=True, hal=False)
    await (await exchange.login("AW1")).do(quote("54.99", "55.03", 5000, ["XYZ"]))
    await (await exchange.login("MM1")).do(quote("5.00", "5.20"))
    visitor, page = await visit(exchange), await visit(exchange, "B1")
    for each in (visitor, page):
        await expect(each.locator("#stock header > *")).to_have_text(["XYZ stock", "55.01", "+10.02%"])
        await expect(each.locator("#chain .at-the-money")).to_have_text("55.00")
    await expect(button(page, "Standings")).to_be_hidden()

    await open_tab(page, "Cross")
    await button(page, "Ask 55.03").click()
    for key in [*"500", "Tab", "ArrowUp"]:
        await page.keyboard.press(key)
    await expect(page.locator("#ticket-facts")).to_contain_text("500 shares × 55.04 = $27,520")  # noqa: RUF001
    await button(page, "Buy 500 XYZ stock @ 55.04").click()
    await expect(page.locator("#asks .rung").first).to_contain_text("4,500")
    await expect(page.locator("#chart circle")).to_have_count(1)
    await page.locator("#profit").click()
    await expect(page.locator(".totals dd").last).to_have_text("+500 shares")
    await expect(page.locator("#profit")).to_have_text("Profit −$10")  # noqa: RUF001

    await page.locator(f"#{S} .ask").click()
    await expect(page.locator("#ticket [name=send]")).to_have_text("Buy 10 XYZ 18 Jan 30 50 Call @ 5.20")

    await page.set_viewport_size({"width": 390, "height": 844})
    assert await page.evaluate("document.documentElement.scrollWidth") == 390

"""What the ticket or a card shows is what is traded."""

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, expect_quote, open_tab, rows
from tests.wire import S, T, command, order, quote


@pytest.fixture
async def quoted(serve):
    """The 50 call is 1.00 to 1.20, and the 55 call 0.40 to 0.50."""
    exchange = serve(hal=False)
    maker = await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    await maker.do(quote("0.40", "0.50", series=[T]))
    return exchange


def positions(exchange):
    return {row["series"]: row["qty"] for row in exchange.items("/v1/positions", "B1")}


@pytest.mark.long
async def test_a_spread_trades_its_legs_as_they_are_shown(visit, quoted):
    page = await visit(quoted, "B1")
    sell, legs = page.get_by_role("radio", name="Sell"), page.locator(".leg button:first-child")
    await sell.check()
    await page.locator("#ticket [name=kind]").select_option("market")
    await open_tab(page, "Spread")
    await sell.check()
    await page.locator(f"#{S} .ask").click()
    await page.locator(f"#{T} .bid").click()
    await expect(legs).to_have_text(["Buy", "Sell"])
    await page.locator("#ticket [name=send]").click()
    await expect(page.locator("#ticket-status")).to_contain_text("Filled")
    assert positions(quoted) == {S: 10, T: -10}
    await expect_cells(rows(page, "Orders"), "Buy", "10", "0.80")  # a limit order: 1.20 less 0.40
    await expect(page.locator("#ticket-facts")).to_contain_text("You pay")

    await page.get_by_role("tab", name="Order", exact=True).click()
    await sell.check()
    await open_tab(page, "Spread")
    await expect(page.locator("#ticket [name=send]")).to_contain_text("Buy 10")

    await sell.check()
    await expect(legs).to_have_text(["Sell", "Buy"])
    await expect(page.locator("#ticket-facts")).to_contain_text("You receive")
    await page.locator(f"#{T} .bid").click()  # a click on a bid sells that leg, whichever side is chosen
    await expect(legs).to_have_text(["Sell", "Sell"])
    await button(page, "Sell 10 × spread @ 1.40").click()  # noqa: RUF001
    await expect(page.locator("#ticket-status")).to_contain_text("Sell 10: Filled")
    assert positions(quoted) == {T: -20}


@pytest.mark.long
async def test_a_market_order_shows_no_price_and_a_size_is_shown_as_it_is_read(visit, quoted):
    page = await visit(quoted, "B1")
    await page.locator(f"#{S} .ask").click()
    await page.keyboard.type("2e1")
    await page.locator("#ticket [name=kind]").select_option("market")
    await expect(page.locator("#ticket [name=price]")).to_have_value("", timeout=2000)
    await expect(page.locator("#ticket [name=send]")).to_have_text("Buy 20 XYZ 18 Jan 30 50 Call at market")


@pytest.mark.long
async def test_a_price_that_was_never_drawn_is_not_sent(visit, serve):
    exchange = serve(hal=False)
    page = await visit(exchange, "B1")
    await page.locator("#ticket [name=qty]").click()
    await page.evaluate("() => new Promise((stopped) => { requestAnimationFrame = () => (stopped(), 1) })")
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    await page.wait_for_timeout(500)  # for the quote to reach a page that no longer draws
    await expect(page.locator("#ticket [name=price]")).to_have_value("")
    await page.evaluate("document.querySelector('#ticket form').dispatchEvent(new Event('submit'))")
    await expect(page.locator("#ticket-status")).to_contain_text("Not sent", timeout=2000)
    assert positions(exchange) == {}


@pytest.mark.long
async def test_a_price_typed_for_other_legs_is_not_kept(visit, serve):
    expiring = "XYZ261218C00050000"
    exchange = serve(hal=False, series=[expiring, S, T])
    await (await exchange.login("MM1")).do(quote("1.00", "1.20", series=[expiring, S, T]))
    page = await visit(exchange, "B1")
    await open_tab(page, "Spread")
    for series in (expiring, S, T):
        await page.locator(f"#{series} .ask").click()
    await page.locator("#ticket [name=price]").fill("3.50")
    await (await exchange.login("OPS")).do(command("set_phase", "p", phase="closed"))
    await expect(page.locator(".leg")).to_have_count(2)
    await expect(page.locator("#ticket [name=price]")).to_have_value("", timeout=2000)


@pytest.mark.long
async def test_a_brokers_response_says_which_order_it_is_for(visit, serve):
    exchange = serve(hal_exposure=1.5, hal_allocation=1.5)
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    await (await exchange.login("AW1")).do(quote("0.95", "1.15"))
    await (await exchange.login("B1")).do(order("mine", "sell", 5, "1.20"), "booked")
    page = await visit(exchange, "B1")
    await expect_quote(page, "1.00", "1.20")
    await (await exchange.login("B2")).do(order("b", "buy", 5, "1.15"))
    await expect(page.get_by_role("article", name="Flash 1")).to_contain_text("for mine", timeout=5000)


async def test_an_id_cannot_reverse_the_text_round_it_and_dots_have_a_story(visit, quoted):
    broker = await quoted.login("B1")
    for id in ("\u202eab", ".."):
        await broker.do(order(id, "buy", 1, "1.00"))
    page = await visit(quoted, "B1")
    await expect_cells(rows(page, "Orders").last, "\\u202eab")
    await rows(page, "Orders").first.get_by_text("Booked").click()
    await expect(page.locator("#story .summary")).to_be_visible()

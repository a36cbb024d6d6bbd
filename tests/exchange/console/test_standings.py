import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button
from tests.wire import order, quote

NAME = "<img src=x onerror=alert(1)>"


@pytest.mark.long
async def test_the_standings_follow_the_trading_and_a_link_opens_them(visit, serve):
    exchange = serve(hal=False, members={"B1": {"contestant": NAME}, "MM1": {"contestant": "Ada"}})
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    page = await visit(exchange)
    await button(page, "Standings").click()
    cells = page.locator("#standings li > :not(small)")
    await expect(cells).to_have_text(["1", NAME, "$0.00", "1", "Ada", "$0.00"])
    await (await exchange.login("B1")).do(order("b", "buy", 10), "fill")  # 0.10 over the middle
    after = ["1", "Ada", "+$100.00", "2", NAME, "−$100.00"]  # noqa: RUF001
    await expect(cells).to_have_text(after)
    await page.wait_for_url("**/*view=standings")
    await page.reload()
    await expect(cells).to_have_text(after)
    await expect(page.locator("#standings")).to_be_visible()

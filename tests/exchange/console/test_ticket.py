"""The ticket gives the facts before an order is sent, and the exchange's own answer after."""

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_quote, open_tab, send_ticket
from tests.wire import S, order, quote

pytestmark = pytest.mark.long


async def test_it_shows_the_market_that_the_order_faces_and_its_value(visit, serve):
    exchange = serve(hal=False)
    await (await exchange.login("B2")).do(order("s", "sell", 7, "1.20"))
    await (await exchange.login("AW1")).do(quote("0.95", "1.25"))
    page = await visit(exchange, "B1")
    facts = page.locator("#ticket-facts")
    await page.locator(f"#{S} .ask").click()
    await expect(facts).to_have_text(
        "Our offer: 7 at 1.20. Value: 10 × 100 shares × 1.20 = $1,200."  # noqa: RUF001
    )
    await page.get_by_role("radio", name="Sell").check()
    await page.locator("#ticket [name=kind]").select_option("market")
    await expect(facts).to_have_text("No bid here. Better elsewhere: 0.95.")


async def test_the_exchange_judges_the_order_and_explains_itself(visit, serve):
    exchange = serve(max_order_qty=100, price_band="0.50")
    await (await exchange.login("B2")).do(order("s", "sell", 7, "1.20"), "booked")
    page = await visit(exchange, "B1")
    status = page.locator("#ticket-status")
    for qty, price, rule in [(101, "1.20", "14.3"), (1, "1.75", "14.4"), (1, "1.17", "1.1")]:
        await send_ticket(page, qty, price)
        await expect(status).to_contain_text(f"(rule {rule})")
    await expect(status).to_contain_text("1.17 is off tick")
    await button(status, "Why?").click()
    await expect(page.locator("#story ol")).to_contain_text("1.17 is off tick")
    await page.keyboard.press("Escape")

    await send_ticket(page, 8, "1.20", tif="fok")  # it reaches the offer, but that is for 7
    await expect(status).to_contain_text("Buy 8: Cancelled")
    await send_ticket(page, 7, "1.20", tif="fok")
    await expect(status).to_contain_text("Buy 7: Filled · Book")


async def test_a_cross_starts_with_its_usual_contra_and_the_exchange_judges_any_other(visit, serve):
    exchange = serve(sam_period=600)
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    page = await visit(exchange, "B1")
    await open_tab(page, "Cross")
    mechanism, contra = (page.locator(f"#ticket [name={name}]") for name in ("mechanism", "contra"))
    await expect(mechanism.locator("option")).to_have_text(["AIM", "SAM", "QCC", "Customer cross"])
    await expect(contra).to_have_value("firm")
    await mechanism.select_option("sam")
    await expect(contra).to_have_value("broker_dealer")
    await expect(page.locator("#ticket-facts")).to_contain_text("SAM in XYZ: 600 s, from 500 contracts.")

    await send_ticket(page, 500, "1.10", contra="firm")
    await expect(page.locator("#ticket-status")).to_contain_text("(rule 8.1)")
    await send_ticket(page, 500, "1.10", contra="broker_dealer")
    await expect(page.get_by_role("article", name="SAM 1")).to_contain_text("Buy 500 @ 1.10")


async def test_a_first_quote_does_not_write_a_price_where_the_trader_is_about_to_type(visit, serve):
    exchange = serve(hal=False)
    page = await visit(exchange, "B1")
    price = page.locator("#ticket [name=price]")
    await price.click()
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    await expect_quote(page, "1.00", "1.20")
    await page.keyboard.type("1.05")
    await expect(price).to_have_value("1.05", timeout=2000)

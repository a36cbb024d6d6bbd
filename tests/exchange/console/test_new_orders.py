"""Stops and the other instructions, immediate crosses, a stock leg, and the complex order auction."""

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, expect_quote, open_tab, rows, send_ticket
from tests.wire import S, quote

pytestmark = pytest.mark.long


async def test_a_stop_waits_until_a_cross_elects_it(visit, serve):
    exchange = serve(hal=False)
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    page = await visit(exchange, "B1")
    status, more = page.locator("#ticket-status"), page.locator("#instructions")
    await more.locator("summary").click()
    await more.get_by_label("Stop").fill("1.10")
    await more.get_by_label("Show only").fill("20")
    await send_ticket(page, 10, "1.05", origin="professional")
    await expect(status).to_contain_text("(rule 17.8)")
    await more.get_by_label("Show only").fill("2")
    await button(page, "Buy 10 XYZ 18 Jan 30 50 Call @ 1.05, stop 1.10, show 2").click()
    await expect(status).to_contain_text("Buy 10: Waiting")
    await more.locator("summary").click()
    await expect(page.locator("#ticket [name=send]")).to_have_text("Buy 10 XYZ 18 Jan 30 50 Call @ 1.05")
    await page.reload()
    await expect_cells(rows(page, "Orders").first, "stop 1.10 · show 2", "Waiting")
    await button(rows(page, "Orders").first, "Edit").click()
    await page.get_by_role("dialog").get_by_label("Stop").fill("1.15")
    await button(page, "Replace").click()
    await expect_cells(rows(page, "Orders").first, "stop 1.15 · show 2", "Waiting")

    await open_tab(page, "Cross")
    await send_ticket(page, 1000, "1.15", mechanism="qcc")
    await expect(status).to_contain_text("Buy 1,000: Filled · QCC")
    await expect_cells(rows(page, "Orders").last, "stop 1.15, elected · show 2", "Booked")
    await expect_quote(page, "1.05", "1.20")


async def test_a_buy_write_is_auctioned_and_a_maker_answers(visit, serve):
    exchange = serve(stock=True, coa=True)
    await (await exchange.login("AW1")).do(quote("49.98", "50.00", 5000, ["XYZ"]))
    await (await exchange.login("MM1")).do(quote("2.00", "2.20"))
    page, maker = await visit(exchange, "B1"), await visit(exchange, "MM2")
    await open_tab(page, "Spread")
    await button(page, "Ask 50.00").click()
    await page.locator(f"#{S} .bid").click()
    await expect(page.locator("#ticket-facts")).to_contain_text("The legs make it 47.78 / 48.00")
    await expect(page.locator("#payoff dd")).to_have_text(["+$2,000", "−$48,000", "48.00"])  # noqa: RUF001
    await send_ticket(page, 10, "47.90")
    await button(maker.get_by_role("article", name="COA 1"), "Respond and sell").click()
    await expect(page.get_by_role("article", name="COA 1")).to_contain_text("Traded 10 of 10")
    await expect_cells(rows(page, "Orders").first, "+100 shares", "47.90", "Filled · COA")

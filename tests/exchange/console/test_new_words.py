"""The console needs no edit to show a mechanism, a reason or an event that is new to it."""

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, rows, send_ticket
from tests.wire import order

pytestmark = pytest.mark.long

REWORDED = {
    '"via":"book"': '"via":"block_trade"',
    '"type":"booked"': '"type":"put_aside"',
    '"reason":"requested"': '"reason":"no_longer_wanted"',
    '"type":"kill_switch"': '"type":"margin_call","text":"pay by noon"',
}


def reword(page_side):
    def pass_on(frame):
        for old, new in REWORDED.items():
            frame = frame.replace(old, new)
        page_side.send(frame)

    page_side.connect_to_server().on_message(pass_on)


async def test_unknown_words_are_shown_as_they_are_spelt(visit, serve):
    exchange = serve(hal=False)
    page = await visit(exchange, "B1")
    await page.route_web_socket("**/v1/ws", reword)
    await page.reload()
    await expect(page.locator("#link")).to_have_text("Live")

    await send_ticket(page, 10, "1.05")
    await expect_cells(rows(page, "Orders"), "Put aside")
    await button(rows(page, "Orders"), "Cancel").click()
    await expect_cells(rows(page, "Orders"), "Cancelled · no longer wanted")

    await (await exchange.login("B2")).do(order("s", "sell", 4, "1.10"))
    await send_ticket(page, 4, "1.10")
    await expect_cells(rows(page, "Orders").first, "Filled · Block trade")

    await (await exchange.login("B1")).send({"type": "kill", "id": "k"})
    await expect(page.locator("#toasts")).to_have_text("Margin call: pay by noon")

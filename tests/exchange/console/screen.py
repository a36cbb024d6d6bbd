"""The console as a trader handles it."""

from playwright.async_api import expect

from tests.wire import S


def rows(page, table):
    return page.get_by_role("table", name=table, exact=True).locator("tbody tr")


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


async def open_tab(page, name):
    await page.get_by_role("tab", name=name).click()


async def expect_cells(row, *texts):
    """The row has these cells, in this order, among others."""
    await expect(row.locator("td")).to_contain_text(list(texts))


async def expect_quote(page, bid, ask, series=S):
    await expect(page.locator(f"#{series}").locator(".bid, .ask")).to_have_text([bid, ask])


async def send_ticket(page, qty, price, **choices):
    ticket = page.locator("#ticket")
    for name, value in choices.items():
        await ticket.locator(f"[name={name}]").select_option(value)
    await ticket.get_by_label("Quantity").fill(str(qty))
    await ticket.get_by_label("Price").fill(price)
    await ticket.locator("[name=send]").click()

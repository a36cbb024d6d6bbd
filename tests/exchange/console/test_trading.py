import re

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, expect_quote, open_tab, rows, send_ticket
from tests.wire import S, T, command, key_of, order, quote


async def test_an_order_is_flashed_filled_and_explained(visit, serve):
    exchange = serve(hal_exposure=1.5, hal_allocation=1.5)
    maker, venue = await exchange.login("MM1"), await exchange.login("AW1")
    await maker.do(quote("1.00", "1.20"))
    await venue.do(quote("0.95", "1.15"))
    await maker.subscribe("auctions")
    page = await visit(exchange, "B1")
    assert key_of("B1") not in page.url

    await page.locator(f"#{S} .away", has_text="1.15").click()
    await expect(page.locator("#ticket-facts")).to_contain_text("Better elsewhere: 1.15")
    await expect(page.locator("#ticket [name=send]")).to_have_text("Buy 10 XYZ 18 Jan 30 50 Call @ 1.15")
    await page.keyboard.press("Enter")
    flash = await maker.expect("auction", mechanism="hal", side="buy", qty=10, price="1.15")
    await maker.send(command("respond", "r", auction=flash["auction"], qty=10, price="1.15"))

    await expect_cells(rows(page, "Orders"), "Buy", "10", "50 Call", "1.15", "10", "1.15", "Filled · Flash")
    await expect(page.get_by_role("article", name="Flash 1")).to_contain_text("Traded 10 of 10")
    await expect_cells(rows(page, "Sales"), "18 Jan 30 50 C", "10", "1.15", "Flash")
    await expect(page.locator("#chart circle")).to_have_count(1)

    await rows(page, "Orders").click()
    await expect(page.locator("#story .summary")).to_contain_text("1.15")
    await expect(page.locator("#story li", has_text="Rule 3.3")).to_contain_text(re.compile("flash", re.I))
    await expect(page.locator("#story")).not_to_contain_text("MM1")

    await open_tab(page, "Positions")
    await expect_cells(
        rows(page, "Positions"),
        "50 Call",
        "+10",
    )


@pytest.mark.long
async def test_it_survives_a_restart_and_then_a_new_journal(visit, serve):
    exchange = serve(hal=False)
    maker = await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    page = await visit(exchange, "B1")
    await send_ticket(page, 10, "1.05")
    await expect(page.locator("#bids .rung:not(.vacant) .level")).to_have_text(["1.05", "1.00"])

    exchange.kill()
    await expect(page.locator("#banner")).to_contain_text("Connection lost")
    await expect(page.locator("#ticket [name=send]")).to_be_disabled()

    port, exchange.port = exchange.port, 0  # it trades for a while where the page cannot find it
    seller = await exchange.start().login("B2")
    await seller.do(order("s", "sell", 4, "1.05"), "fill")
    exchange.port = port
    exchange.restart()
    await expect(page.locator("#banner")).to_be_hidden()
    await expect_cells(rows(page, "Orders"), "Buy", "10", "1.05", "4", "Booked")
    await expect(page.locator("#bids .rung:not(.vacant)")).to_have_text([re.compile(r"^6\s*6\s*1\.05$")])
    await expect_cells(rows(page, "Sales"), "4", "1.05")
    await open_tab(page, "Fills")
    await expect(rows(page, "Fills")).to_have_count(1)

    exchange.data = exchange.data.with_name("another")
    exchange.restart()
    await expect(rows(page, "Fills")).to_have_count(0)
    await expect(page.locator("#link")).to_have_text("Live")
    await expect(rows(page, "Sales")).to_have_count(0)


async def test_an_order_is_entered_edited_and_cancelled_by_keyboard(visit, serve):
    exchange = serve(hal=False)
    await (await exchange.login("MM1")).do(quote("2.95", "3.40", series=[T]))
    page = await visit(exchange, "B1")
    keys = page.keyboard
    await keys.press("ArrowDown")
    await expect_quote(page, "2.95", "3.40", T)
    for key in ["s", "7", "Tab", "ArrowUp", "ArrowUp", "Enter"]:  # 2.95, 3.00, 3.10: the tick widens
        await keys.press(key)
    await expect_cells(rows(page, "Orders"), "Sell", "7", "55 Call", "3.10", "Booked")

    for key in ["Escape", "o", "Tab", "Enter", "Tab", *"3.05", "Enter"]:
        await keys.press(key)
    await expect(page.locator("#toasts")).to_contain_text("3.05 is off tick")
    for key in ["Enter", "Tab", *"3.20", "Enter"]:
        await keys.press(key)
    await expect_quote(page, "2.95", "3.20", T)
    for key in ["Tab", "Enter"]:
        await keys.press(key)
    await expect_cells(rows(page, "Orders"), "3.20", "Cancelled")
    assert exchange.items("/v1/orders", "B1") == []


@pytest.mark.long
async def test_a_spread_trades_and_a_maker_answers_crosses(visit, serve):
    exchange = serve(aim_min_quoters=1, aim_period=600)
    maker = await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    await maker.do(quote("0.40", "0.50", series=[T]))
    crowd, page = await visit(exchange, "MM2"), await visit(exchange, "B1")

    await open_tab(page, "Spread")
    await page.locator(f"#{S} .ask").click()
    await page.locator(f"#{T} .bid").click()
    await expect(page.locator("#ticket-facts")).to_contain_text("0.50 / 0.80")
    await button(page, "Buy 10 × spread @ 0.80").click()  # noqa: RUF001
    await expect_cells(rows(page, "Orders"), "Buy", "10", "+50C", "0.80", "10", "0.80", "Filled")

    await send_ticket(page, 5, "0.70", mechanism="aim")
    await button(crowd.get_by_role("article", name="AIM 1"), "Respond and sell").click()
    await expect_cells(rows(crowd, "Orders"), "Sell", "5", "+50C", "0.70", "Responding")

    await open_tab(page, "Cross")
    await page.locator(f"#{S} .ask").click()
    await send_ticket(page, 20, "1.15", mechanism="aim")
    card = crowd.get_by_role("article", name="AIM 2")
    await expect(card).to_contain_text("Buy 20 @ 1.15")
    await expect(card.locator(".countdown")).to_have_text(re.compile(r"5\d\d\.\d s"))
    await card.get_by_label("Price").fill("1.00")  # rule 7.3: a response at our bid ends it
    await button(card, "Respond and sell").click()
    await expect(card).to_contain_text("Traded 20 of 20 · yours 20")
    await expect(page.get_by_role("article", name="AIM 2")).to_contain_text("Traded 20 of 20")
    await expect_cells(rows(crowd, "Orders").first, "Sell", "20", "1.00", "Filled · AIM")


async def test_old_orders_are_shown_and_a_members_text_stays_text(visit, serve):
    exchange = serve(hal=False)
    id = "<img src=x onerror=alert(1)> ?#%"
    broker = await exchange.login("B1")
    await broker.do(order(id, "buy", 5, "1.00"))
    await broker.send([order(f"n{n}", "buy", 1, "0.05", tif="ioc") for n in range(2600)])
    await broker.expect("cancelled", id="n2599")  # the first order is now older than the events replayed
    page = await visit(exchange, "B1")
    await page.locator("#blotter").get_by_role("tab", name="Open").click()
    await expect_cells(rows(page, "Open orders"), "Buy", "5", "1.00", "Booked", id)
    await rows(page, "Open orders").get_by_text("Booked").click()
    await expect(page.locator("#story h2")).to_contain_text(id)
    await expect(page.locator("#story .summary")).to_be_visible()
    await expect(page.locator("main img")).to_have_count(0)


@pytest.mark.long
async def test_each_fill_of_a_reused_quote_id_has_its_own_explanation(visit, serve):
    exchange = serve(hal=False)
    maker, broker = await exchange.login("MM1"), await exchange.login("B1")
    for id, offer in [("first", "1.20"), ("second", "1.35")]:
        await maker.do(quote("1.00", offer))
        await broker.do(order(id, "buy", 5, offer))
    page = await visit(exchange, "MM1")
    await open_tab(page, "Fills")
    for offer in ("1.20", "1.35"):
        await rows(page, "Fills").get_by_text(offer).click()
        await expect(page.locator("#story .summary")).to_contain_text(f"sold 5 at {offer}")
        await expect(page.locator("#blotter .chosen")).to_have_count(1)

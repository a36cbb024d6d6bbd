"""The cards of auctions that began before the page, or its present session, did."""

import asyncio
import json

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, rows
from tests.wire import S, command, order, quote

pytestmark = pytest.mark.long


def aim(**more):
    terms = {"mechanism": "aim", "contra_id": "c", "contra_origin": "firm"}
    return order("x", "buy", 20, "1.15") | {"type": "cross", **terms, **more}


async def test_a_running_auction_has_one_card_and_one_answer_through_reconnects(visit, serve):
    exchange = serve(hal=False, aim_min_quoters=1, aim_period=600)
    await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
    await (await exchange.login("B2")).do(order("customer", "buy", 1, "1.05"))
    await (await exchange.login("B1")).do(aim(origin="firm", contra_origin="broker_dealer"))
    own = (await visit(exchange, "B1")).get_by_role("article", name="AIM 1")
    await expect(own).to_contain_text("Buy 20 @ 1.15yours", timeout=5000)

    page, subscribed = await visit(exchange, "MM2"), asyncio.Queue()
    card = page.get_by_role("article", name="AIM 1")
    await card.get_by_label("Price").fill("1.05")  # rule 7.2: a customer bids that
    await button(card, "Respond and sell").click()
    await expect(card).to_contain_text("You sell 20 @ 1.06")

    def relay(socket):
        def to_page(frame):
            socket.send(frame)
            kinds = [(each["type"], each.get("channel")) for each in json.loads(frame)]
            if ("snapshot_end", "auctions") in kinds:
                subscribed.put_nowait(socket)

        socket.connect_to_server().on_message(to_page)

    await page.route_web_socket("**/v1/ws", relay)
    await page.reload()
    await expect(card).to_contain_text("You sell 20 @ 1.06")
    await (await asyncio.wait_for(subscribed.get(), 30)).close()
    await expect(page.locator("#link")).to_have_text("Disconnected")
    await asyncio.wait_for(subscribed.get(), 30)  # until then, the auction's end would indeed be out of sight
    await (await exchange.login("MM1")).do(command("respond", "r", auction=1, qty=20, price="1.15"))
    await (await exchange.login("OPS")).do(command("set_phase", "p", phase="halted"))
    await expect(card.locator(".countdown")).to_contain_text(":")  # the time at which it ended
    await expect(card).not_to_contain_text("out of sight")


async def test_a_maker_can_answer_a_size_quote_on_both_sides(visit, serve):
    exchange = serve(size_quote_period=600)
    contras = [{"id": "c", "qty": 250, "origin": "firm"}]
    await (await exchange.login("FB")).do(
        command("size_quote", "a", series=S, side="buy", qty=250, contras=contras)
    )
    page = await visit(exchange, "MM1")
    card = page.get_by_role("article", name="SizeQuote 1")
    for side, price in [("Buy", "1.00"), ("Sell", "1.20")]:
        await card.get_by_label("Price").fill(price, timeout=5000)
        await button(card, side).dblclick(delay=100)
        await expect_cells(rows(page, "Orders").first, side, "250", price, "Responding")
    await expect(card).to_contain_text("You buy 250 @ 1.00 · sell 250 @ 1.20")


async def test_a_kill_switch_older_than_the_events_read_is_shown(visit, serve):
    exchange = serve()
    broker = await exchange.login("B1")
    await broker.send([{"type": "kill", "id": "k"}, *(order(f"n{n}", "buy", 1) for n in range(5001))])
    await broker.expect("rejected", id="n5000")
    page = await visit(exchange, "B1")
    await expect(page.locator("#banner")).to_contain_text("kill switch is engaged", timeout=2000)

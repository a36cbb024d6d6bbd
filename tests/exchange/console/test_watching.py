import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, expect_quote, open_tab, rows
from tests.wire import S, key_of, many_series, order, quote

pytestmark = pytest.mark.long


async def test_a_visitor_watches_a_large_class_and_logs_in(visit, serve):
    series = many_series(20_000)
    exchange = serve(series=series)
    maker = await exchange.login("MM1")
    page = await visit(exchange)
    await expect(page.locator("#class-facts")).to_contain_text("20,000 series")
    await expect(page.locator("#ticket")).to_be_hidden()
    await expect(page.locator("#rules")).to_contain_text("0.05, and 0.10 from 3.00")
    await expect(page.locator("#rules")).to_contain_text("1 s, then 0.5 s to allocate")
    await page.keyboard.press("End")
    await maker.do(quote("1.00", "1.20", series=series[-1:]))
    await expect_quote(page, "1.00", "1.20", series[-1])
    await expect(page.locator("#asks .rung").first).to_contain_text("1.20")
    assert await page.locator("#chain [role=row]").count() < 50
    await expect(page).to_have_url(f"{exchange.http}/#series={series[-1]}")

    await page.get_by_label("Member", exact=True).fill("B1")
    await page.get_by_label("Key", exact=True).fill("wrong")
    await button(page, "Log in").click()
    await expect(page.locator("#login")).to_contain_text("The member or the key is wrong")
    await page.get_by_label("Key", exact=True).fill(key_of("B1"))
    await button(page, "Log in").click()
    await expect(page.locator("#who")).to_have_text("B1 · broker")
    await expect_quote(page, "1.00", "1.20", series[-1])

    await button(page, "Log out").click()
    await expect(page.locator("#link")).to_have_text("Public feed")
    assert key_of("B1") not in await page.evaluate("JSON.stringify([sessionStorage, localStorage])")
    # A pasted link counts even if the page notes its series in the address at that very moment.
    await page.evaluate("location.hash = 'member=B1&key=stale'; history.replaceState(null, '', '#series=X')")
    await expect(page.locator("#login")).to_contain_text("B1 could not log in")
    assert "stale" not in page.url


async def test_the_operator_opens_a_class_works_par_and_kills_a_member(visit, serve):
    exchange = serve(hal=False, start="pre_open")
    maker, venue, broker = [await exchange.login(each) for each in ("MM1", "AW1", "B1")]
    await maker.do(quote("1.00", "1.20"))
    await broker.do(order("early", "buy", 5, "1.20"))
    page = await visit(exchange, "OPS")
    await expect(page.locator("#banner")).to_contain_text("XYZ has not opened")
    await expect(page.locator(f"#{S} .expected")).to_have_text("1.20")
    await button(page.locator("#phases"), "Open").click()
    await broker.expect("fill", id="early", via="opening")
    await expect(page.locator(f"#{S} .last")).to_have_text("1.20")

    await venue.do(quote("0.95", "1.15"))
    await broker.do(order("late", "buy", 10, "1.20"), "held")
    await expect_cells(rows(page, "PAR queue"), "B1", "Buy", "10", "50 Call", "1.20", "PAR", "late")
    await button(page, "Release").click()
    await broker.expect("routed", id="late", price="1.15")

    await open_tab(page, "Members")
    member = rows(page, "Members").filter(has_text="MM1")
    await button(member, "Kill").click()
    await button(page, "Kill MM1").click()
    await maker.expect("kill_switch", engaged=True)
    await expect(page.locator("#alerts")).to_contain_text("OPS engaged the kill switch of MM1")
    await button(member, "Reinstate").click()
    await maker.expect("kill_switch", engaged=False)

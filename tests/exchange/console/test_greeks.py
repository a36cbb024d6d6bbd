"""Volatility, greeks and volume in the chain, the smile, and a spread's payoff."""

import pytest
from playwright.async_api import expect

from tests.exchange.console.screen import open_tab
from tests.wire import S, T, command, order, quote

# From 18 December 2026 these have 364.5 days left. At the money, 20% makes either worth 3.98.
CALL, PUT = "XYZ271217C00050000", "XYZ271217P00050000"


@pytest.mark.long
async def test_a_class_with_no_stock_takes_its_underlying_from_parity_and_not_a_stale_close(visit, serve):
    exchange = serve(series=[CALL, PUT], ticks="all_penny", close="44.00")
    await (await exchange.login("MM1")).do(quote("3.96", "4.00", series=[CALL, PUT]))
    page = await visit(exchange)
    await page.keyboard.press("g")
    # d1 is 0.1, where the distribution is 0.540 and its density 0.397.
    others = ["0.040", "0.198", "−0.005"]  # noqa: RUF001
    await expect(page.locator(f"#{CALL} span")).to_have_text(["", "3.98", "20.0%", "0.54", *others])
    await expect(page.locator(f"#{PUT} span")).to_have_text(["", "3.98", "20.0%", "−0.46", *others])  # noqa: RUF001
    await expect(page.locator("#smile circle")).to_have_text(["17 Dec 27 50 C: 20.0%"])
    await expect(page.locator("#stock")).to_be_hidden()

    await (await exchange.login("AW1")).do(quote("9.00", "9.10", series=[CALL]))  # it has not seen a fall
    await page.keyboard.press("g")
    await expect(page.locator(f"#{CALL} .away")).to_have_text("9.00")
    await page.keyboard.press("g")
    await expect(page.locator("#chain .volatility")).to_have_text(["20.0%", "20.0%"])


@pytest.mark.long
async def test_volume_is_whole_for_a_latecomer_and_starts_again_each_day(visit, serve):
    exchange = serve(hal=False)
    maker, broker, operator = [await exchange.login(member) for member in ("MM1", "B1", "OPS")]
    await maker.do(quote("1.00", "1.20", 5000, [S, T]))
    await broker.send([order(f"n{n}", "buy", 2) for n in range(1100)])
    await broker.expect("fill", id="n1099")
    pages = [await visit(exchange, "WATCH"), await visit(exchange)]

    async def expect_volumes(*volumes):
        for page in pages:
            await expect(page.locator("#chain .volume")).to_have_text(list(volumes))

    for page in pages:
        await open_tab(page, "Greeks")
    await expect_volumes("2,200", "")
    await broker.send([order(f"t{n}", "sell", 1, series=T if n else S) for n in range(151)])
    await expect_volumes("2,201", "150")  # more than a visitor's page reads in a second
    for phase in ("closed", "open"):
        await operator.do(command("set_phase", phase, phase=phase))
    await maker.do(quote("1.00", "1.20", series=[T]))
    await broker.do(order("next day", "buy", 3, series=T), "fill")
    await expect_volumes("", "3")


@pytest.mark.long
async def test_the_ticket_draws_a_spreads_payoff_and_says_what_a_calendar_assumes(visit, serve):
    exchange = serve(series=[CALL, S, T])
    maker = await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20", series=[CALL, S]))
    await maker.do(quote(None, "0.50", series=[T]))
    page = await visit(exchange, "B1")
    figures, caption = page.locator("#payoff dd"), page.locator("#payoff figcaption")
    await open_tab(page, "Spread")
    await page.locator(f"#{S} .ask").click()
    await page.locator(f"#{T} .ask").click()
    await expect(figures).to_have_text(["No limit", "−$1,700", "51.70"])  # noqa: RUF001
    await page.get_by_title("Turn this leg round").last.click()
    await page.locator("#ticket [name=price]").fill("0.80")
    await expect(figures).to_have_text(["+$4,200", "−$800", "50.80"])  # noqa: RUF001
    await page.get_by_role("radio", name="Sell").check()
    await expect(figures).to_have_text(["+$800", "−$4,200", "50.80"])  # noqa: RUF001
    await expect(caption).to_have_text("Profit on 18 Jan 30, by the price of XYZ, before fees.")

    await page.locator(f"#{CALL} .ask").click()
    await page.locator("#ticket [name=price]").fill("0.10")
    await expect(caption).to_contain_text("needs a bid and an offer in each later leg")
    await expect(figures.first).to_be_hidden()
    await maker.do(quote("0.40", "0.50", series=[T]))
    await expect(caption).to_contain_text("17 Dec 27")
    await expect(caption).to_contain_text("at today's implied volatility")
    await expect(figures.first).to_have_text("No limit")

"""The console of a member who also trades the stock, and pays fees."""

from playwright.async_api import expect

from tests.exchange.console.screen import button, expect_cells, open_tab, rows
from tests.wire import S, command, order, quote

EXPIRING = "XYZ261218C00045000"
MINI = "XYZ7300118C00050000"


async def test_shares_minis_fees_and_exercise_are_each_counted_as_what_they_are(visit, serve):
    exchange = serve(stock=True, fees="maker_taker", hal=False, series=[EXPIRING, S, MINI])
    maker, venue, broker = [await exchange.login(member) for member in ("MM1", "AW1", "B1")]
    await maker.do(quote("1.00", "1.20", series=[EXPIRING, S, MINI]))
    await venue.do(quote("49.90", "50.10", 5000, ["XYZ"]))
    for series, qty in [("XYZ", 1000), (MINI, 20), (EXPIRING, 2)]:
        await broker.do(order(series, "buy", qty, series=series), "fill")
    page = await visit(exchange, "B1")
    await broker.do(order("rests", "buy", 300, "49.01", series="XYZ"), "booked")
    await expect_cells(rows(page, "Orders").first, "Buy", "300", "XYZ stock", "49.01", "Booked")
    await button(rows(page, "Orders").first, "Cancel").click()
    await broker.expect("cancelled", id="rests")
    await expect(page.locator("#tape")).not_to_contain_text("50.10")

    await open_tab(page, "Positions")  # each lost 0.10 to the middle, and paid 0.30 a lot or 0.85 a contract
    await expect_cells(rows(page, "Positions").first, "XYZ stock", "+1,000", "49.90", "$50,000", "−$103")  # noqa: RUF001
    await expect_cells(rows(page, "Positions").last, "XYZ7", "+20", "$220", "−$37")  # noqa: RUF001

    await (await exchange.login("OPS")).do(command("set_phase", "p", phase="closed", close="50.00"))
    await expect(rows(page, "Positions")).to_have_count(2)
    await expect_cells(rows(page, "Positions").first, "XYZ stock", "+1,200")

    watching = await visit(exchange, "AW1")
    await expect(watching.locator("#ticket")).to_be_hidden()

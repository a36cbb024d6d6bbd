"""Business in which every command is sent, and every event that one server and a prompt reader can see."""

from tests.wire.commands import command, order, quote
from tests.wire.market import S, T
from tests.wire.new_values import SETTINGS as NEW_VALUES
from tests.wire.new_values import SPREAD, package, trade_in_new_ways

SETTINGS = NEW_VALUES | {"size_quote_period": 0.001, "linkage_timeout": 600}
EXPIRING = "XYZ261218C00050000"  # on the market's first day
U, V = "XYZ300118P00050000", "XYZ300118P00045000"


async def send_every_command(exchange):
    """The exchange must have `SETTINGS`."""
    maker, broker, floor, venue, operator = [
        await exchange.login(member) for member in ("MM2", "B2", "FB", "AW1", "OPS")
    ]

    async def respond(auctioned):
        await maker.do(command("respond", "r", auction=auctioned["auction"], qty=2, price="0.60"))

    await trade_in_new_ways(exchange, respond)
    await broker.do(package("waits", SPREAD, -0.05, origin="firm", tif="gtc"), "booked")
    for series in (EXPIRING, U, V):
        await operator.do(command("list_series", series, series=series))
    await _route(broker, venue)
    await _size_quote(floor)
    await _flash(broker, maker, operator)
    await _end_the_day(broker, maker, operator)


async def _route(broker, venue):
    await venue.do(quote("0.90", "1.00", series=[U]))
    await broker.do(order("routed", "buy", 2.0, 1, series=U, booth=True), "held")
    await broker.do(command("release", "routed"), "routed")
    await broker.do(command("cancel", "routed"), "cancel_pending")
    routed = await venue.expect("linkage_order", series=U)
    await venue.do(command("linkage_report", "report", linkage=routed["linkage"], qty=1))
    await venue.do(command("raise_alert", "alert", text="a late fill"))


async def _size_quote(floor):
    contras = [{"id": "contra", "qty": 250, "origin": "firm"}]
    request = command("size_quote", "big", series=T, side="buy", qty=250, contras=contras)
    await floor.do(request, "size_quote_result")
    await floor.do(command("size_quote_execute", "big", increments=0), "fill")


async def _flash(broker, maker, operator):
    """The maker lends twice what the order needs."""
    await operator.do(command("set_class", "hal", settings={"hal": True, "hal_exposure": 1.5}))
    await broker.do(order("flashed", "buy", 5, "1.00", series=V), "flashed")
    await maker.send([quote("0.50", "1.00", series=[V]), order("lends", "sell", 5, "1.00", series=V)])
    await maker.expect("returned")


async def _end_the_day(broker, maker, operator):
    await maker.do(quote("1.01", "1.20", series=[EXPIRING]), "quote_adjusted")
    await broker.do(order("expires", "buy", 1, "1.20", series=EXPIRING), "fill")
    await maker.send(
        [command("reset_risk", "reset"), command("cancel_all", "all"), {"type": "kill", "id": "k"}]
    )
    await maker.expect("kill_switch")
    await operator.do({"type": "reinstate", "id": "back", "member": "MM2"})
    await operator.do({"type": "set_member", "id": "m", "member": "B3", "settings": {"role": "broker"}})
    await operator.do(command("set_phase", "close", phase="closed", close=51.5))
    await operator.do(command("set_phase", "next", phase="pre_open", date="2026-12-21"))
    await broker.send([order("early", "buy", 1, "1.10"), order("too", "sell", 1, "1.10", series=S)])
    await broker.expect("booked", id="too")
    settings = {"close": 10, "series": ["ABC300118C00010000"], "fees": {"customer": {"routed": "0.15"}}}
    await operator.do(command("add_class", "abc", settings=settings) | {"class": "ABC"})

"""Business that uses every value which version 0.1.0 did not have."""

from tests.wire.commands import command, order, quote
from tests.wire.market import S, T

SETTINGS = {"stock": True, "hal": False, "coa": True, "complex_aim_origins": ["customer", "professional"]}
SPREAD = [{"series": S, "side": "buy", "ratio": 1}, {"series": T, "side": "sell", "ratio": 1}]
BUY_WRITE = [{"series": "XYZ", "side": "buy", "ratio": 100}, {"series": S, "side": "sell", "ratio": 1}]
# B1's fills: the id, the true `via`, and its stand-in.
FILLS = [
    ("qcc", "qcc", "sam"), ("qcc-c", "qcc", "sam"),
    ("pair", "customer", "aim"), ("pair-c", "customer", "aim"),
    ("spread", "coa", "complex"), ("spread", "coa", "complex"),
    ("write", "complex", "complex"), ("write", "complex", "complex"),
    ("busy", "book", "book"), ("stop", "book", "book"),
]  # fmt: skip


def package(id, legs, price, **more):
    return order(id, "buy", 2, price, series=None, legs=legs, **more)


def cross(id, mechanism, qty, origin):
    terms = {"mechanism": mechanism, "origin": origin, "contra_id": f"{id}-c", "contra_origin": origin}
    return order(id, "buy", qty, "1.10", **terms) | {"type": "cross"}


async def trade_in_new_ways(exchange, respond):
    """`respond` must see to it that MM2 sells the spread in its auction. Returns B1's session."""
    maker, venue, other = [await exchange.login(member) for member in ("MM1", "AW1", "B2")]
    broker = await exchange.login("B1", vocabulary=2)
    await maker.do(quote("1.00", "1.20"))
    await maker.do(quote("0.50", "0.70", series=[T], id="t"))
    await venue.do(quote("50.00", "50.02", 5000, ["XYZ"]))

    await broker.do(cross("qcc", "qcc", 1000, "professional"), "fill")
    await broker.do(cross("pair", "customer", 5, "customer"), "fill")
    await respond(await broker.do(package("spread", SPREAD, "0.60"), "auctioned"))
    await other.do(package("ends-it", SPREAD, "0.60", tif="ioc"), "cancelled")

    await broker.do(package("write", BUY_WRITE, "49.02", origin="firm"), "fill")
    await broker.do(package("auctioned", BUY_WRITE, "48.90"), "auctioned")
    await broker.do(command("cancel", "auctioned"), "cancelled")
    await broker.do(package("rests", BUY_WRITE, "48.50", origin="firm"), "booked")

    await broker.do(order("stop", "buy", 2, stop="1.15"))
    await broker.do(command("replace", "stop", qty=3), "replaced")
    await other.do(order("reserve", "sell", 10, "1.15", display=5), "booked")
    await broker.do(order("busy", "buy", 1, "1.15", origin="professional"), "fill")
    await broker.do(order("bids", "buy", 1, "1.05", origin="professional", post_only=True), "booked")
    await broker.expect("fill", id="stop")
    return broker

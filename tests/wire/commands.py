"""Commands as a client writes them, for that market."""

from tests.wire.market import S


def order(id, side, qty, price=None, **more):
    return {"type": "order", "id": id, "series": S, "side": side, "qty": qty, "price": price, **more}


def quote(bid, ask, size=50, series=(S,), id="q", class_="XYZ"):
    entries = [{"series": each, "bid": bid, "bid_qty": size, "ask": ask, "ask_qty": size} for each in series]
    return {"type": "quote", "id": id, "class": class_, "quotes": entries}


def command(kind, id, **fields):
    return {"type": kind, "id": id, "class": "XYZ", **fields}

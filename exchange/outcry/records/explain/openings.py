"""Rule 13.2: how an opening's price was found."""

from msgspec.structs import astuple

from outcry.protocol import events as e
from outcry.protocol.record import OpeningPrice
from outcry.protocol.symbols import is_stock
from outcry.records.explain.passages import Passage, Table


def working(opening: OpeningPrice) -> Passage:
    what = "stock" if is_stock(opening.series) else "series"
    text = f"The {what} opened at {opening.price}, where {opening.qty} traded. "
    tried = f"Of the ticks from {opening.low} to {opening.high}"
    if opening.low == opening.high:
        text += "No other price was a candidate."
    elif opening.tied_low == opening.tied_high:
        text += f"{tried}, it traded the most with the least left over."
    else:
        text += (
            f"{tried}, those from {opening.tied_low} to {opening.tied_high} traded the most with the least "
            "left over. It is the nearest to their middle, and the lower if two are as near."
        )
    rows = [
        [price, *map(str, (demand, supply, min(demand, supply), abs(demand - supply)))]
        for price, demand, supply in map(astuple, opening.candidates)
    ]
    table = Table(["Price", "To buy", "To sell", "Trades", "Left over"], rows) if rows else None
    return Passage(opening.time, "13.2", text, table)


def without_working(sale: e.LastSale) -> Passage:
    text = (
        f"The series opened at {sale.price}, where {sale.qty} traded. Under revision 1 of the rules, the "
        "journal did not keep what would have traded at other prices."
    )
    return Passage(sale.time, "13.2", text)

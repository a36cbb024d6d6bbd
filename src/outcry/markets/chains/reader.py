"""Reads tables in which each OCC symbol is followed by its bid and ask."""

import csv
from pathlib import Path

from outcry.markets.chains.model import BidAsk, Chain, ChainClass, ChainOptions
from outcry.markets.text import read_text
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.prices import cents
from outcry.protocol.symbols import parse_series


def read_chain(path: Path, options: ChainOptions | None = None) -> Chain:
    header: list[str] = []
    roots: dict[str, dict[str, BidAsk]] = {}
    for row in csv.reader(read_text(path).splitlines()):
        names = [cell.lower() for cell in row]
        if "bid" in names and "ask" in names:
            header = names
        for place, cell in enumerate(row):
            try:
                series = parse_series(cell)
                bid, ask = (cents(row[header.index(side, place)]) or None for side in ("bid", "ask"))
            except (Refusal, ValueError, IndexError):
                continue
            roots.setdefault(series.root, {})[str(series)] = bid, ask
    if not roots:
        raise OutcryError(f"{path}: no option series found")
    date = options.quote_date if options else None
    return Chain(date, tuple(ChainClass(root, None, quotes) for root, quotes in roots.items()))

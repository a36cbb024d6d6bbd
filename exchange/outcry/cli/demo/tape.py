"""A last sale as a line of the demo's tape."""

import datetime as dt
import itertools
from typing import Final

from rich.text import Text

from outcry.protocol.events import LastSale
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.symbols import parse_series
from outcry.protocol.terms import SECOND

_AUCTION_COLOURS: Final = ("yellow", "cyan", "magenta", "green", "red")
_COLOURS: Final = {"complex": "blue", **dict(zip(AUCTIONS, itertools.cycle(_AUCTION_COLOURS)))}


def tape_line(sale: LastSale) -> Text:
    terms = parse_series(sale.series)
    via, colour = MECHANISMS[sale.via].name, _COLOURS.get(sale.via, "")
    clock = dt.datetime.fromtimestamp(sale.time // SECOND)
    right = "call" if terms.right == "C" else "put"
    option = f"{terms.root:<6} {terms.expiry:%d %b %y} {terms.strike_mills / 1000:>8.2f} {right:<4}"
    return Text(f"{clock:%H:%M:%S}  {option} {sale.qty:>5} @ {sale.price:>7}  {via}", style=colour)

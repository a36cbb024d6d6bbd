"""A last sale, or a change of phase, as a line of the demo's tape."""

import datetime as dt
import itertools
from typing import Final

from rich.text import Text

from outcry.protocol.events import ClassStatus, LastSale
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.symbols import parse_series
from outcry.protocol.terms import SECOND

_AUCTION_COLOURS: Final = ("yellow", "cyan", "magenta", "green", "red")
_COLOURS: Final = {"complex": "blue", **dict(zip(AUCTIONS, itertools.cycle(_AUCTION_COLOURS)))}
_PHASES: Final = {
    "pre_open": "waits to open",
    "open": "is open",
    "halted": "is halted",
    "closed": "is closed",
}


def _clock(time: int) -> str:
    return f"{dt.datetime.fromtimestamp(time // SECOND):%H:%M:%S}"


def phase_line(status: ClassStatus) -> Text:
    return Text(f"{_clock(status.time)}  {status.class_:<6} {_PHASES[status.phase]}", style="bold")


def tape_line(sale: LastSale) -> Text:
    terms = parse_series(sale.series)
    via, colour = MECHANISMS[sale.via].name, _COLOURS.get(sale.via, "")
    right = "call" if terms.right == "C" else "put"
    option = f"{terms.root:<6} {terms.expiry:%d %b %y} {terms.strike_mills / 1000:>8.2f} {right:<4}"
    return Text(f"{_clock(sale.time)}  {option} {sale.qty:>5} @ {sale.price:>7}  {via}", style=colour)

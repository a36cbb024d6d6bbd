"""Whose options the rows are, in a file with no column of tickers or of option symbols."""

from typing import Final

from outcry.markets.chains.sheet import Entry
from outcry.markets.downloads.names import read_right, read_ticker

# Words that head a group of options, and would pass for tickers.
_COMMON: Final = frozenset(
    (
        *("ATM", "ITM", "OTM", "AM", "PM", "WEEKLY", "MONTHLY", "QUARTERLY", "LEAPS", "TOTAL", "UNDERLYING"),
        *("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"),
        *("CHAIN", "DATA", "ITEMS", "OPTION", "OPTIONS", "QUOTES", "RECORDS", "RESULT", "RESULTS", "ROWS"),
    )
)


def could_name_stock(heading: str) -> bool:
    """Whether a JSON key, a sheet's name or a word alone on its row may be the ticker of what is under it."""
    letters = heading.lstrip("^_$").replace(".", "").replace("/", "").replace("-", "")
    return letters.isalpha() and letters.isupper() and heading not in _COMMON and not read_right(heading)


def assign_tickers(entries: list[Entry], symbol: str | None, titled: str | None) -> None:
    """The user's `symbol` chooses among the stocks that a file tells apart. It must never merge them."""
    if any(each.symbol or each.root or each.underlying for each in entries):
        return
    labels = {each.label for each in entries} - {""}
    column = _column_holding(symbol, entries) if symbol else None
    if column is not None:
        for each in entries:
            each.underlying = "".join(each.cells[column : column + 1])
    elif len(labels) > 1 or (not (symbol or titled) and all(map(_names_own_ticker, entries))):
        for each in entries:
            each.underlying = each.label


def _names_own_ticker(entry: Entry) -> bool:
    """A lone word above a table could be anything, but a row's own key or cell is good enough."""
    return entry.label in entry.cells and could_name_stock(entry.label) and bool(read_ticker(entry.label))


def _column_holding(symbol: str, entries: list[Entry]) -> int | None:
    """Whatever its heading. A single letter is more likely a code, as for a call or an exchange."""
    ticker = read_ticker(symbol)
    if len(symbol) < 2 or read_right(symbol):
        return None
    spellings = {
        cell for cell in {cell for each in entries for cell in each.cells} if read_ticker(cell) == ticker
    }
    return next(
        (place for each in entries for place, cell in enumerate(each.cells) if cell in spellings), None
    )

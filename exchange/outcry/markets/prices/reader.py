"""A price file to the path of each stock in it."""

import re
from pathlib import Path
from typing import Final

from msgspec import Struct

from outcry.markets.downloads.doubts import Ambiguous, some
from outcry.markets.downloads.parts import Part, find_parts
from outcry.markets.prices.columns import NoTable
from outcry.markets.prices.layout import find_layout
from outcry.markets.prices.table import Table
from outcry.markets.text import NotText, read_bytes
from outcry.protocol.errors import OutcryError

_MOST_BYTES: Final = 100_000_000
_MOST_LINES: Final = 2_000_000


class PriceFile(Struct, frozen=True):
    paths: dict[str, list[tuple[float, float]]]  # (seconds of trading, cents), by ticker or under ""
    notes: tuple[str, ...] = ()  # what was inferred, sorted, merged or skipped, a sentence each


def read_prices(path: Path) -> PriceFile:
    """Each path has two points or more, starts at 0.0 and moves forward. Every price is above zero."""
    try:
        return _read_parts(find_parts(read_bytes(path, _MOST_BYTES), path.name, None, _MOST_BYTES))
    except Ambiguous as error:
        raise OutcryError(f"{path}: {error.problem}: write the prices as 1250.00 or 1.25") from None
    except OutcryError as error:
        raise OutcryError(f"{path}: {error}") from None


def _read_parts(parts: list[Part]) -> PriceFile:
    if len(parts) == 1:
        return _read_text(parts[0].text())
    found: dict[str, PriceFile] = {}
    for part in parts:
        try:
            found[part.name] = _read_text(part.text())
        except (NoTable, NotText):
            continue
        except OutcryError as error:
            raise OutcryError(f"{part.name}: {getattr(error, 'problem', error)}") from None
        if len(found) > 1:
            raise OutcryError(f"it holds more than one history ({some(found)}): save one by itself")
    if not found:
        raise OutcryError(f"no prices were found in {some(part.name for part in parts) or 'the archive'}")
    name, prices = found.popitem()
    return PriceFile(prices.paths, (f"Read {name}, the only part with prices.", *prices.notes))


def _read_text(text: str) -> PriceFile:
    if re.match(r'\s*(?:\{|\[\s*[\[{"])', text):
        raise NoTable("it is JSON: save the prices as CSV")
    if text.count("\n") > _MOST_LINES:
        raise OutcryError(f"it has more than the limit of {_MOST_LINES:,} lines: take out only what you need")
    lines = text.split("\n")
    table = Table(lines, find_layout(lines))
    times, *other = table.times()
    paths = table.paths(times)
    if other and table.paths(other[0]) != paths:
        raise OutcryError(f"{times.note} The file does not show which: write its dates as 2025-03-14")
    table.remarks.add("" if other else times.note)
    return PriceFile(paths, table.remarks.notes())

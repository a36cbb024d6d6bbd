"""A chain file's bytes to one sheet of entries: the right part of it, read as JSON or as rows."""

import re
from pathlib import PurePosixPath
from typing import Final

from outcry.markets.chains.delimited import read_delimited
from outcry.markets.chains.model import AmbiguousChain
from outcry.markets.chains.nested import is_json, read_json
from outcry.markets.chains.sheet import Sheet
from outcry.markets.chains.tickers import could_name_stock
from outcry.markets.chains.title import Title, read_title
from outcry.markets.downloads.doubts import some
from outcry.markets.downloads.names import read_right
from outcry.markets.downloads.numbers import is_number
from outcry.markets.downloads.parts import Part, find_parts
from outcry.markets.text import NotText, with_plain_spaces
from outcry.protocol.errors import OutcryError, shown

_COIN_OPTION: Final = re.compile(
    r"\b(?P<coin>[A-Z]{2,6}(?:[-_]USD[CT]?)?)-(?:\d\d?[A-Z]{3}\d\d|\d{6})-\d[\dd._]{0,12}-[CP]\b"
)
_PRICED_IN_COINS: Final = ("BTC", "ETH", "BTC-USD", "ETH-USD")


class _NoChain(OutcryError):
    """In an archive or a workbook, such a part is passed over."""


def read_source(data: bytes, file_name: str, wanted: str | None) -> tuple[Sheet, Title]:
    parts = find_parts(data, file_name, wanted)
    read: dict[str, tuple[Sheet, Title] | OutcryError] = {}
    others: dict[str, OutcryError] = {}
    for part in parts:
        try:
            read[part.name] = _read_part(part, is_alone=len(parts) == 1)
        except OutcryError as error:
            named = OutcryError(f"{part.name}: {error}") if part.name else error
            (others if isinstance(error, NotText | _NoChain) else read)[part.name] = named
    if not read:
        if len(others) == 1:
            raise others.popitem()[1]
        raise OutcryError(f"no option series found in {some(others)}" if others else "the archive is empty")
    if len(read) > 1 and wanted is None:
        problem = f"it holds {len(read):,} chains ({some(read)}). Name one, or take them all"
        raise AmbiguousChain(problem, "part", next(iter(read)), "*")
    chains = {}
    for name, result in read.items():
        if isinstance(result, OutcryError):
            raise result
        chains[name] = result
    sheet, title = _joined(chains) if len(chains) > 1 else chains[next(iter(chains))]
    if others:
        sheet.notes.append(f"Read {some(chains)}. No chain was found in {some(others)}.")
    return sheet, title


def _read_part(part: Part, is_alone: bool) -> tuple[Sheet, Title]:
    text = part.text()
    sheet = read_json(with_plain_spaces(text)) if is_json(text) else read_delimited(text)
    _refuse_coin_options(text, sheet)
    # Beside a chain there may be a list of its columns, which has the headings but no options.
    if not any(is_alone or each.symbol or is_number(each.strike) for each in sheet.entries):
        raise _NoChain(f"no option series found. {' '.join(sheet.skipped.notes()) or _why_not(text)}")
    title = read_title(sheet.remarks, part.file_name)
    name = PurePosixPath(part.name).stem
    for each in sheet.entries:
        each.right = each.right or read_right(name) or ""
        each.label = each.label or (name if could_name_stock(name) and not title.ticker else "")
    return sheet, title


def _why_not(text: str) -> str:
    words = " ".join(text[:1000].split())
    if not words:
        return "The file is empty. If it is a download, the download failed."
    if words.startswith("<"):
        return "The file is a web page or XML. If it is a download, the download failed."
    return (
        "A chain needs rows with an OCC symbol, or with a root, expiry, strike and type, but this "
        f"file starts {shown(words)}. If it is a download, the download may have failed."
    )


def _refuse_coin_options(text: str, sheet: Sheet) -> None:
    """Read as dollars, 0.05 of a bitcoin would be five cents."""
    found = _COIN_OPTION.search(text)
    if not found:
        return
    if sheet.entries and found["coin"] not in _PRICED_IN_COINS:
        return
    if any(
        re.match(r"\$?[1-9][\d,]+(?:\.|$)", price) for each in sheet.entries for price in (each.bid, each.ask)
    ):
        return  # ten or more: the user has converted them
    raise OutcryError(
        f"{shown(found[0])} is how Deribit and other cryptocurrency exchanges name an option. Such files are "
        "not read, because their prices are often in coins, and Outcry trades in dollars and cents. To list "
        "them, make a table of root, expiry, strike (under 100,000), type, and bid and ask in dollars"
    )


def _joined(chains: dict[str, tuple[Sheet, Title]]) -> tuple[Sheet, Title]:
    """Each part's title speaks for that part's rows only."""
    first, _ = next(iter(chains.values()))
    whole = Sheet(usual_decimal=first.usual_decimal, usual_unit=first.usual_unit)
    for name, (sheet, title) in chains.items():
        for each in sheet.entries:
            each.where, each.label = f"{name}, {each.where}", each.label or title.ticker or ""
            each.expiry, each.date = each.expiry or title.expiry, each.date or title.date
            each.spot = each.spot or title.price
        whole.entries += sheet.entries
        whole.remarks += sheet.remarks
        whole.notes += [f"{name}: {note}" for note in sheet.notes]
        whole.skipped.include(sheet.skipped, name)
    title = read_title(whole.remarks, "")
    return whole, Title(None, "", "", "", title.other_dates, title.implied_dates)

"""A chain file to its classes: one day's quotes, one for each series."""

import datetime as dt
from pathlib import Path

from outcry.markets.chains.listings import Listing, ListingReader
from outcry.markets.chains.misreading import Repeats, check_prices
from outcry.markets.chains.model import AmbiguousChain, Chain, ChainClass, ChainOptions
from outcry.markets.chains.source import read_source
from outcry.markets.chains.tickers import assign_tickers
from outcry.markets.chains.title import Title
from outcry.markets.downloads.dates import Dates
from outcry.markets.downloads.doubts import Ambiguous, Skipped, some
from outcry.markets.downloads.names import class_of, read_ticker
from outcry.markets.text import read_bytes
from outcry.protocol.errors import OutcryError, shown

Classes = dict[str, list[Listing]]


def read_chain(path: Path, options: ChainOptions | None = None) -> Chain:
    """Read any layout. Raises `AmbiguousChain` where an option would decide, and never returns no series."""
    try:
        return _read(read_bytes(path), path.name, options or ChainOptions())
    except Ambiguous as error:
        raise AmbiguousChain(f"{path}: {error.problem}", error.option, *error.values) from None
    except OutcryError as error:
        raise OutcryError(f"{path}: {error}") from None


def _read(data: bytes, file_name: str, options: ChainOptions) -> Chain:
    if options.symbol is not None and not read_ticker(options.symbol):
        raise OutcryError(f"symbol {shown(options.symbol)} is not a ticker such as SPY")
    sheet, title = read_source(data, file_name, options.part)
    assign_tickers(sheet.entries, options.symbol, title.ticker)
    reader = ListingReader(sheet, title, options)
    listings = reader.read()
    if not listings:
        raise OutcryError(f"no option series found. {' '.join(sheet.skipped.notes())}")

    classes = _by_class(listings)
    titled = next(iter(classes)) if len(classes) == 1 else title.ticker
    if options.symbol:
        listings = _of_class(classes, options.symbol, sheet.skipped)
    date, listings = _one_day(listings, reader.dates, options.quote_date, sheet.skipped)
    notes = sheet.notes + reader.notes
    date = date or _date_outside_rows(listings, title, reader.dates, notes)
    found = []
    for symbol, listed in sorted(_by_class(listings).items()):
        repeats = _by_series(listed, sheet.skipped)
        notes += check_prices(repeats, keep=options.odd_prices == "keep")
        found.append(_chain_class(symbol, repeats, reader.title_price if symbol == titled else None))
    sides = {
        "bids": any(each.entry.bid for each in listings),
        "asks": any(each.entry.ask for each in listings),
    }
    if lacking := [side for side, given in sides.items() if not given]:
        notes.append(f"No {' or '.join(lacking)} were found: the series are listed without them.")
    return Chain(date, tuple(found), (*sheet.skipped.notes(), *notes))


def _by_class(listings: list[Listing]) -> Classes:
    """All of a root's series go to one class: its underlying's, if any row names that."""
    owners: dict[str, str] = {}
    for root, underlying in dict.fromkeys((each.series.root, each.entry.underlying) for each in listings):
        if ticker := read_ticker(underlying):
            owners.setdefault(root, ticker)
    classes: Classes = {}
    for listing in listings:
        root = listing.series.root
        classes.setdefault(class_of(owners.get(root, root)), []).append(listing)
    return classes


def _of_class(classes: Classes, symbol: str, skipped: Skipped) -> list[Listing]:
    wanted = class_of(read_ticker(symbol) or symbol)
    if wanted not in classes:
        raise OutcryError(f"it holds {some(sorted(classes))}, not {wanted}")
    kept = classes.pop(wanted)
    for others in classes.values():
        for listing in others:
            skipped.add(f"a class other than {wanted}", listing.entry.where)
    return kept


def _one_day(
    listings: list[Listing], dates: Dates, wanted: dt.date | None, skipped: Skipped
) -> tuple[dt.date | None, list[Listing]]:
    days = [dates.read(each.entry.date, each.entry.where) for each in listings]
    if not any(days) and len({each.series for each in listings}) < len(listings):
        # Time stamps are quote dates after all if they tell repeats of a series apart.
        stamps = [dates.read(each.entry.stamp, each.entry.where) for each in listings]
        series = [each.series for each in listings]
        if len(set(zip(series, stamps, strict=True))) >= 1.25 * len(set(series)):
            days = stamps
    held = sorted({day for day in days if day})
    if not held:
        return wanted, listings
    if wanted not in held and (wanted or len(held) > 1):
        problem = f"it has no quotes of {wanted}, only" if wanted else f"it has {len(held)} quote dates:"
        raise AmbiguousChain(f"{problem} {some([str(day) for day in held])}", "quote_date", str(held[-1]))
    wanted = wanted or held[0]
    kept = []
    for listing, day in zip(listings, days, strict=True):
        if day == wanted or (day is None and len(held) == 1):
            kept.append(listing)
        else:
            skipped.add(f"a quote date other than {wanted}", listing.entry.where)
    return wanted, kept


def _date_outside_rows(
    listings: list[Listing], title: Title, dates: Dates, notes: list[str]
) -> dt.date | None:
    if title.date:
        return dates.read(title.date, "the title")
    stamps = {each.entry.stamp: each.entry.where for each in listings}
    if latest := max(filter(None, (dates.read(*stamp) for stamp in stamps.items())), default=None):
        notes.append(f"The file states no date, so its latest trade or quote gives it: {latest}.")
        return latest
    first_expiry = min(each.series.expiry for each in listings)
    for text in title.other_dates:
        if (date := dates.read(text, "the title")) and date <= first_expiry:
            notes.append(f"The date, {date}, is taken from {shown(text)}.")
            return date
    return None


def _by_series(listings: list[Listing], skipped: Skipped) -> Repeats:
    """The last row of a series is used, unless it is one exchange's quote."""
    repeats: Repeats = {}
    for listing in listings:
        rows = repeats.setdefault(listing.series, [])
        if rows:
            dropped = listing if listing.one_venue else rows[-1]
            reason = "one exchange's quote" if dropped.one_venue else "a later row has the same series"
            skipped.add(reason, dropped.entry.where)
        if not (rows and listing.one_venue):
            rows.append(listing)
    return repeats


def _chain_class(symbol: str, repeats: Repeats, title_price: int | None) -> ChainClass:
    used = [rows[-1] for rows in repeats.values()]
    close = next((listing.spot for listing in used if listing.spot), title_price)
    quotes = {str(listing.series): (listing.bid, listing.ask) for listing in used}
    return ChainClass(symbol, close, dict(sorted(quotes.items())))

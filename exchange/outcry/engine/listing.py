"""Section 12: which series a class may list, and listing and delisting them."""

import datetime as dt
from typing import Final

from outcry.engine.book import Book
from outcry.engine.floor import Floor
from outcry.engine.pit import Pit
from outcry.engine.seat import Member
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents, dollars
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import Series, parse_series, root_of

PAGE: Final = 2000  # series in one `listed` or `delisted`
_STRIKES_EACH_SIDE: Final = 5
_SMALLEST_STEP: Final = 2500  # strikes are in thousandths of a dollar
_LARGEST_STRIKE: Final = 99_990_000
_FRIDAY: Final = 4


def strike_fault(settings: ClassSettings, strike: int) -> str | None:
    """Rules 12.1 and 12.2: why a strike may not be listed, if it may not."""
    step = 2500 if strike <= 25_000 else 5000 if strike <= 200_000 else 10_000
    if strike % step == 0:
        return None
    if strike % 2500 or strike > 75_000:
        return f"strikes at that level go by {dollars(step // 10)}"
    if settings.strike_program == "none":
        return "2.50 steps above 25 need a strike_program"
    if strike > 50_000 and (settings.close is None or abs(strike - cents(settings.close) * 10) > 10_000):
        return (
            f"2.50 steps above 50 must be within 10.00 of the previous close ({settings.close or 'not set'})"
        )
    return None


def standard_series(settings: ClassSettings, date: dt.date) -> list[str]:
    """Five strikes each side of the close, in the next two months and the two quarter-ends after them."""
    close = min(cents(settings.close) * 10, _LARGEST_STRIKE)
    start, reach = close - close % _SMALLEST_STEP, 4 * _STRIKES_EACH_SIDE + 4
    nearby = [start + step * _SMALLEST_STEP for step in range(-reach, reach)]
    allowed = [
        each for each in nearby if 0 < each <= _LARGEST_STRIKE and strike_fault(settings, each) is None
    ]
    strikes = [each for each in allowed if each <= close][-_STRIKES_EACH_SIDE:]
    strikes += [each for each in allowed if each > close][:_STRIKES_EACH_SIDE]
    fridays = [_third_friday(date, ahead) for ahead in range(12)]
    later = [friday for friday in fridays if friday > date]
    expiries = later[:2] + [friday for friday in later[2:] if friday.month % 3 == 0][:2]
    calls = [Series(settings.symbol, expiry, "C", strike) for expiry in expiries for strike in strikes]
    puts = [Series(settings.symbol, expiry, "P", strike) for expiry in expiries for strike in strikes]
    return [str(series) for series in calls + puts]


def _third_friday(date: dt.date, months_ahead: int) -> dt.date:
    years, month = divmod(date.month - 1 + months_ahead, 12)
    fifteenth = dt.date(date.year + years, month + 1, 15)
    return fifteenth + dt.timedelta((_FRIDAY - fifteenth.weekday()) % 7)


def add_series(pit: Pit, symbols: list[str]) -> None:
    new = sorted([symbol for symbol in symbols if symbol not in pit.books])
    if not new:
        return
    shelve(pit, [Book(pit, symbol) for symbol in new])
    for start in range(0, len(new), PAGE):
        pit.send(PUBLIC, e.Listed(new[start : start + PAGE]))


def shelve(pit: Pit, books: list[Book]) -> None:
    every = pit.books | {book.symbol: book for book in books}
    pit.symbols = sorted(every)
    pit.books = {symbol: every[symbol] for symbol in pit.symbols}
    pit.floor.books.update(pit.books)


def delist(pit: Pit, symbols: list[str], reason: str) -> None:
    """Cancel what is in these series, or has a leg in one, and forget them. No quotes are up by now."""
    gone = {symbol for symbol in symbols if symbol in pit.books}
    if not gone:
        return
    for seat in pit.seats():
        for order in list(seat.orders.values()):
            if not gone.isdisjoint(order.half.book.series()):
                order.withdraw(reason, "13.4")
        seat.positions = {series: qty for series, qty in seat.positions.items() if series not in gone}
    for symbol in gone:
        del pit.books[symbol], pit.floor.books[symbol]
    pit.symbols = list(pit.books)
    ordered = sorted(gone)
    for start in range(0, len(ordered), PAGE):
        pit.send(PUBLIC, e.Delisted(ordered[start : start + PAGE]))


def expiring_by(pit: Pit, date: dt.date) -> list[str]:
    last = f"{date:%y%m%d}"
    return [symbol for symbol in pit.symbols if symbol[-15:-9] <= last]


def roots(pit: Pit) -> list[str]:
    return sorted({pit.symbol} | {root_of(symbol) for symbol in pit.symbols})


def list_series(floor: Floor, member: Member, command: c.ListSeries) -> None:
    pit, series = floor.pit(command.class_), parse_series(command.series)
    if series.root not in roots(pit):
        raise Refusal("wrong_class", f"root {series.root} is not in class {pit.symbol}: use {pit.symbol}")
    if str(series) in pit.books:
        raise Refusal("already_listed", f"series {series} is already listed")
    if series.expiry < pit.date:
        raise Refusal("expired", f"series {series} expired before the trading date, {pit.date}", "12.1")
    fault = strike_fault(pit.settings, series.strike_mills)
    if fault is not None:
        raise Refusal("bad_strike", f"{series} cannot be listed: {fault}", "12.2")
    floor.seat(member, pit.symbol).tell(e.Accepted(command.id, "list_series"))
    add_series(pit, [str(series)])

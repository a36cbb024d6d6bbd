"""From each entry's cells to a series with prices in cents."""

import datetime as dt
from decimal import ROUND_HALF_UP, Decimal
from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from outcry.markets.chains.model import AmbiguousChain, ChainOptions
from outcry.markets.chains.sheet import Entry, Sheet
from outcry.markets.chains.strikes import WrittenStrike, strike_unit
from outcry.markets.chains.title import Title
from outcry.markets.downloads.dates import Dates
from outcry.markets.downloads.names import ParsedSymbol, read_right, read_symbol, read_ticker
from outcry.markets.downloads.numbers import Numbers, is_blank
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.limits import MAX_CENTS
from outcry.protocol.symbols import Series

_MOST_MILLS: Final = 99_999_999
_FLOAT_NOISE: Final = Decimal("0.02")  # of a cent


class Listing(Struct, gc=False):
    entry: Entry
    series: Series
    bid: int | None
    ask: int | None
    spot: int | None
    one_venue: bool


class _Unreadable(Exception):
    def __init__(self, what: str, text: str) -> None:
        self.reason = f"no {what}" if is_blank(text) else f"unreadable {what}"
        self.value = "" if is_blank(text) else shown(text)


class ListingReader:
    """Reads a sheet's entries by the habits that the whole sheet shows."""

    def __init__(self, sheet: Sheet, title: Title, options: ChainOptions) -> None:
        self.notes: list[str] = []
        self._sheet, self._title, self._options = sheet, title, options
        entries = sheet.entries
        self._named = [read_symbol(entry.symbol) if entry.symbol else None for entry in entries]
        figures = (text for each in entries for text in (each.strike, each.bid, each.ask, each.spot))
        self._numbers = Numbers([*figures, title.price], options.decimal, sheet.usual_decimal)
        pairs = zip(entries, self._named, strict=True)
        days = dict.fromkeys((each.expiry, named.series.expiry if named else None) for each, named in pairs)
        days |= {(text, None): None for each in entries for text in (each.date, each.stamp)}
        quote_days = {title.date, *title.other_dates, *(each.date for each in entries)}
        hints = [(text, meant) for text in quote_days for meant in (None, *title.implied_dates)]
        self.dates = Dates([*days, (title.date, None)], hints, options.date_order)
        self._tickers = {each.root or each.underlying for each in entries} - {""}
        self._cents: dict[str, int | None] = {}
        self._rounded: list[str] = []
        self.title_price = self._spot(title.price, "the title")

    def read(self) -> list[Listing]:
        self._check_columns()
        listings: list[Listing] = []
        unscaled: list[tuple[Listing, WrittenStrike]] = []
        for entry, named in zip(self._sheet.entries, self._named, strict=True):
            try:
                series, strike = self._series(entry, named)
                bid, ask = self._price(entry.bid, "bid", entry), self._price(entry.ask, "ask", entry)
            except _Unreadable as error:
                self._sheet.skipped.add(error.reason, entry.where, error.value)
                continue
            listing = Listing(entry, series, bid, ask, self._spot_of(entry), bool(named and named.one_venue))
            listings.append(listing)
            if strike is not None:
                spot = listing.spot or self.title_price
                unscaled.append((listing, WrittenStrike(entry.where, strike, series.right, bid, ask, spot)))
        self._set_strikes(unscaled)
        if self._rounded:
            self.notes.append(f"Prices such as {self._rounded[0]} were rounded to the nearest cent.")
        return [listing for listing in listings if listing.series.strike_mills]

    def _check_columns(self) -> None:
        """Without symbols, a fact that no row gives is the file's lack, not each row's."""
        entries, title, options = self._sheet.entries, self._title, self._options
        if any(self._named):
            return
        if not any(entry.right for entry in entries):
            raise OutcryError("nothing tells calls from puts: add a column `type` that holds call or put")
        if not (options.symbol or title.ticker or any(entry.root or entry.underlying for entry in entries)):
            raise AmbiguousChain("the file names no ticker", "symbol", "TICKER")
        if not (options.expiry or title.expiry or any(entry.expiry for entry in entries)):
            raise AmbiguousChain("the file gives no expiry", "expiry", "YYYY-MM-DD")

    def _series(self, entry: Entry, named: ParsedSymbol | None) -> tuple[Series, Decimal | None]:
        """The series, and its strike as written if that is still to be scaled."""
        right = read_right(entry.right)
        if named:
            # A row that has a call and a put may give only the call's symbol.
            series = replace(named.series, right=right) if entry.paired else named.series
            if named.is_occ:
                return series, None
            return series, Decimal(series.strike_mills) / 1000 if is_blank(entry.strike) else self._strike(
                entry
            )
        ticker = entry.root or entry.underlying
        if entry.symbol is not None and not (ticker and is_blank(entry.symbol)):
            raise _Unreadable("option symbol", entry.symbol)
        strike = self._strike(entry)
        # Among the rows of several stocks, one that names none could be any's.
        default = self._options.symbol or self._title.ticker if len(self._tickers) < 2 else None
        root = read_ticker(ticker or default or "")
        if root is None:
            raise _Unreadable("ticker", ticker)
        if right is None:
            raise _Unreadable("call or put", entry.right)
        return Series(root, self._expiry(entry), right, 0), strike

    def _strike(self, entry: Entry) -> Decimal:
        strike = self._numbers.read(entry.strike, entry.where)
        if strike is None or not 0 < strike <= _MOST_MILLS:
            raise _Unreadable("strike", entry.strike)
        return strike

    def _expiry(self, entry: Entry) -> dt.date:
        text = entry.expiry or str(self._options.expiry or self._title.expiry)
        expiry = self.dates.read(text, entry.where)
        if expiry is None or not 2000 <= expiry.year <= 2099:  # an OCC symbol has no century
            raise _Unreadable("expiry", text)
        return expiry

    def _set_strikes(self, unscaled: list[tuple[Listing, WrittenStrike]]) -> None:
        unit = self._options.strike_unit or strike_unit(
            [each for _, each in unscaled], self._sheet.usual_unit
        )
        if unit == "thousandths" and not self._options.strike_unit:
            self.notes.append("Strikes were read as thousandths of a dollar.")
        for listing, struck in unscaled:
            mills = round(struck.strike * (1000 if unit == "dollars" else 1))
            if not 0 < mills <= _MOST_MILLS:
                self._sheet.skipped.add("strike out of range", struck.where, shown(listing.entry.strike))
                mills = 0
            listing.series = replace(listing.series, strike_mills=mills)

    def _price(self, text: str, side: str, entry: Entry) -> int | None:
        if text not in self._cents:
            amount = Decimal(0) if is_blank(text) else self._numbers.read(text, entry.where)
            if amount is None or amount * 100 > MAX_CENTS:
                raise _Unreadable(side, text)
            exact = max(amount, Decimal(0)) * 100  # some vendors write -1 for no price
            self._cents[text] = _whole(exact) or None
            if abs(exact - _whole(exact)) > _FLOAT_NOISE:
                self._rounded.append(f"{shown(text)} ({entry.where})")
        return self._cents[text]

    def _spot_of(self, entry: Entry) -> int | None:
        if spot := self._spot(entry.spot, entry.where):
            return spot
        bid, ask = self._spot(entry.spot_bid, entry.where), self._spot(entry.spot_ask, entry.where)
        return (bid + ask + 1) // 2 if bid and ask else None

    def _spot(self, text: str, where: str) -> int | None:
        amount = self._numbers.read(text, where) if text else None
        return _whole(amount * 100) or None if amount and 0 < amount * 100 <= MAX_CENTS else None


def _whole(amount: Decimal) -> int:
    return int(amount.to_integral_value(ROUND_HALF_UP))

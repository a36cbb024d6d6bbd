"""What a chain file holds, and what a user can say about one that reads two ways."""

import datetime as dt
from typing import Literal

from msgspec import Struct

from outcry.markets.downloads.doubts import Ambiguous, DateOrder, DecimalMark
from outcry.protocol.prices import TickTable, tick_at
from outcry.protocol.settings import Table

BidAsk = tuple[int | None, int | None]  # cents; None where the file has no price, or zero
StrikeUnit = Literal["dollars", "thousandths"]


class ChainOptions(Table, frozen=True, kw_only=True):
    """Each is a flag (`--quote-date`) and a key of the market file (`chain_quote_date`)."""

    symbol: str | None = None
    quote_date: dt.date | None = None
    expiry: dt.date | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    strike_unit: StrikeUnit | None = None
    part: str | None = None
    odd_prices: Literal["keep"] | None = None


class ChainClass(Struct, frozen=True):
    symbol: str
    close: int | None
    quotes: dict[str, BidAsk]  # by OCC symbol, in the symbols' order

    @property
    def ticks(self) -> TickTable:
        """The coarsest table that every price is on."""
        prices = {price for quote in self.quotes.values() for price in quote if price}
        tables: tuple[TickTable, ...] = ("standard", "penny")
        for table in tables:
            if all(price % tick_at(table, price) == 0 for price in prices):
                return table
        return "all_penny"


class Chain(Struct, frozen=True):
    date: dt.date | None
    classes: tuple[ChainClass, ...]
    notes: tuple[str, ...] = ()  # what was skipped or inferred, a sentence each


class AmbiguousChain(Ambiguous):
    """The file leaves open something that one of the `ChainOptions` settles."""

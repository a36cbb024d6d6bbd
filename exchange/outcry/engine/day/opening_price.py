"""Rule 13.2: each series opens at the one price that trades the most."""

from itertools import accumulate
from typing import Final

from sortedcontainers import SortedList

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.level import total_resting
from outcry.engine.book.ranks import MARKET
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.trading.price_band import opening_edge
from outcry.protocol import record
from outcry.protocol.prices import dollars, tick_down, tick_up

_NEIGHBOURS_RECORDED: Final = 3  # candidates on each side of the opening price


class _Curve:
    """How much one side would trade at any price. Limit orders beyond the price band do not count."""

    def __init__(self, option_class: OptionClass, side: BookSide[Interest], counts_hidden: bool) -> None:
        edge, quotes = opening_edge(option_class, side), option_class.quotes_on(side)
        sizes = {
            level.rank: total_resting([quote for quote in quotes if quote.level is level])
            if edge < level.rank < MARKET
            else level.qty - (0 if counts_hidden else level.hidden)
            for level in side.levels()
        }
        self.ranks = SortedList([rank for rank, size in sizes.items() if size])
        self.reach = edge if MARKET in sizes else MARKET  # rule 14.4: its market orders go no further
        self.hides_size = any(level.hidden for level in side.levels())
        self._sign = side.sign
        self._totals = [0, *accumulate([size for size in sizes.values() if size])]

    def at(self, price: int) -> int:
        return self._totals[len(self.ranks) - self.ranks.bisect_left(price * self._sign)]


class Opening:
    """What would trade if a series opened now. If nothing would, `price` and `qty` are 0."""

    def __init__(self, option_class: OptionClass, book: Book[Interest], counts_hidden: bool = True) -> None:
        self.price = self.qty = 0
        self._book = book
        self._ticks = "all_penny" if book.is_stock else option_class.ticks.table
        if book.is_locked():
            self._demand = _Curve(option_class, book.bids, counts_hidden)
            self._supply = _Curve(option_class, book.asks, counts_hidden)
            self._candidates = self._find_candidates()
            self._choose()

    def _find_candidates(self) -> list[int]:
        """What trades changes only at a limit, so the ticks at and beside the limits stand for the rest."""
        bids, asks, demand, supply = self._book.bids, self._book.asks, self._demand, self._supply
        away = [quote.rank for side in (bids, asks) for quote in side.away.values()]
        prices = [abs(rank) for rank in [*demand.ranks, *supply.ranks, *away] if rank != MARKET]
        limits = [price for price in prices if -supply.reach <= price <= demand.reach]
        if not limits:
            return []
        low, high = max(min(limits), bids.away_best), min(max(limits), -asks.away_best)
        return sorted(
            {tick for each in limits for tick in _ticks_beside(self._ticks, each) if low <= tick <= high}
        )

    def _score(self, price: int) -> tuple[int, int]:
        """Most contracts first, and then the smallest imbalance."""
        demand, supply = self._demand.at(price), self._supply.at(price)
        return min(demand, supply), -abs(demand - supply)

    def _choose(self) -> None:
        scores = {price: self._score(price) for price in self._candidates}
        best = max(scores.values(), default=(0, 0))
        if best[0] == 0:
            return
        self._tied = [price for price, score in scores.items() if score == best]
        twice_middle = self._tied[0] + self._tied[-1]
        below, above = (
            tick_down(self._ticks, twice_middle // 2),
            tick_up(self._ticks, (twice_middle + 1) // 2),
        )
        self.price = below if twice_middle - 2 * below <= 2 * above - twice_middle else above
        self.qty = best[0]

    def working(self) -> record.OpeningPrice:
        lower = self._changes([price for price in reversed(self._candidates) if price < self.price])
        higher = self._changes([price for price in self._candidates if price > self.price])
        shown = [
            record.Candidate(dollars(price), self._demand.at(price), self._supply.at(price))
            for price in [*reversed(lower), self.price, *higher]
        ]
        if self._demand.hides_size or self._supply.hides_size:
            shown = []  # rule 17.2: members can read this, and would learn what is still hidden
        low, high = dollars(self._candidates[0]), dollars(self._candidates[-1])
        tied_low, tied_high = dollars(self._tied[0]), dollars(self._tied[-1])
        series, price = self._book.symbol, dollars(self.price)
        return record.OpeningPrice(series, price, self.qty, low, high, tied_low, tied_high, shown)

    def _changes(self, prices: list[int]) -> list[int]:
        """The first few of `prices`, going away from the opening's, at which demand or supply changes."""
        first_at: dict[tuple[int, int], int] = {}
        for price in [self.price, *prices]:
            first_at.setdefault((self._demand.at(price), self._supply.at(price)), price)
            if len(first_at) > _NEIGHBOURS_RECORDED:
                break
        return list(first_at.values())[1:]


def _ticks_beside(table: str, price: int) -> list[int]:
    return [tick_down(table, price - 1), tick_down(table, price), tick_up(table, price + 1)]

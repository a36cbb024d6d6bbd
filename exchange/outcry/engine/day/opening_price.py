"""Rule 13.2: each series opens at the one price that trades the most."""

from itertools import accumulate

from sortedcontainers import SortedList

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.ranks import MARKET
from outcry.engine.state.interest import Interest
from outcry.protocol.prices import tick_down, tick_up


class _Curve:
    """How much one side would trade at any price."""

    def __init__(self, side: BookSide[Interest]) -> None:
        levels = side.levels()
        self.ranks = SortedList([level.rank for level in levels])
        self._sign = side.sign
        self._totals = [0, *accumulate([level.qty for level in levels])]

    def at(self, price: int) -> int:
        return self._totals[len(self.ranks) - self.ranks.bisect_left(price * self._sign)]


def opening_trade(book: Book[Interest], ticks: str) -> tuple[int, int]:
    """The opening price and quantity; (0, 0) if there is no trade."""
    if not book.is_locked():
        return 0, 0
    bids, asks = book.bids, book.asks
    demand, supply = _Curve(bids), _Curve(asks)
    away = [quote.rank for side in (bids, asks) for quote in side.away.values()]
    limits = [abs(rank) for rank in [*demand.ranks, *supply.ranks, *away] if rank != MARKET]
    if not limits:
        return 0, 0
    low, high = max(min(limits), bids.away_best), min(max(limits), -asks.away_best)
    # What trades changes only at a limit, so the ticks at and beside the limits stand for all the others.
    near = {tick for each in limits for tick in _ticks_beside(ticks, each) if low <= tick <= high}
    scores = {price: _score(demand.at(price), supply.at(price)) for price in near}
    best = max(scores.values(), default=(0, 0))
    if best[0] == 0:
        return 0, 0
    tied = [price for price, score in scores.items() if score == best]
    twice_middle = min(tied) + max(tied)
    below, above = tick_down(ticks, twice_middle // 2), tick_up(ticks, (twice_middle + 1) // 2)
    return (below if twice_middle - 2 * below <= 2 * above - twice_middle else above), best[0]


def _score(demand: int, supply: int) -> tuple[int, int]:
    """Most contracts first, and then the smallest imbalance."""
    return min(demand, supply), -abs(demand - supply)


def _ticks_beside(table: str, price: int) -> list[int]:
    return [tick_down(table, price - 1), tick_down(table, price), tick_up(table, price + 1)]

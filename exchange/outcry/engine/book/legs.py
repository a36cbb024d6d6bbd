"""Rule 10.2: what the books of its legs offer for a package."""

from collections.abc import Callable
from typing import Generic

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.leg_prices import NO_ASK, LegQuote, leg_prices, net_range
from outcry.engine.book.level import E, Level
from outcry.engine.book.ranks import EMPTY
from outcry.protocol.terms import Leg


def written_legs(book: Book[E], mirrored: bool = False) -> list[Leg]:
    """A package's legs as the wire has them; none for a series."""
    return [
        Leg(leg.book.symbol, "buy" if (leg.ratio > 0) != mirrored else "sell", abs(leg.ratio))
        for leg in book.legs
    ]


def net_of(side: BookSide[E], best: Callable[[BookSide[E]], int]) -> int:
    """The best rank on a series' side. For a package, the net of its legs' best, if they all have one."""
    if not side.book.legs:
        return best(side)
    ranks = [(leg.weight, best(leg.side_for(side))) for leg in side.book.legs]
    return EMPTY if any(rank == EMPTY for _, rank in ranks) else sum([times * rank for times, rank in ranks])


def national_net(side: BookSide[E]) -> int:
    return net_of(side, _national)


def _national(side: BookSide[E]) -> int:
    return side.national_priced()


class LegWalk(Generic[E]):
    """Walks down the leg books that make up one side of a package, without changing them."""

    def __init__(self, package: BookSide[E]) -> None:
        self._sign = package.sign
        self._legs = package.book.legs
        self._sides = [leg.side_for(package) for leg in self._legs]
        self._ratios = [abs(leg.ratio) for leg in self._legs]
        self._weights = [leg.weight for leg in self._legs]
        self._reached = [side.top for side in self._sides]  # each leg's best level that is not used up
        self._used = [0 for _ in self._legs]  # contracts of that level

    def levels(self) -> list[Level[E]]:
        """Each leg's best level; nothing if any leg has none."""
        levels = [level for level in self._reached if level is not None]
        return levels if len(levels) == len(self._legs) else []

    def derived(self) -> int:
        """The rank of the derived quote."""
        levels = self.levels()
        return sum([self._weights[i] * level.rank for i, level in enumerate(levels)]) if levels else EMPTY

    def packages(self) -> int:
        """Whole packages at the derived price: none, if a best level is smaller than its ratio."""
        counts = [(level.qty - self._used[i]) // self._ratios[i] for i, level in enumerate(self.levels())]
        return min(counts, default=0)

    def for_customers(self) -> int:
        """The fewest packages that would fill all that customers show at the legs' best prices."""
        shown = [level.customer_qty - level.customer_hidden for level in self.levels()]
        return max([-(-qty // self._ratios[i]) for i, qty in enumerate(shown)], default=0)

    def limits(self, limit: int) -> list[tuple[BookSide[E], int]]:
        """How far a package of rank `limit` reaches into each leg, with its other legs at their best."""
        spare = self.derived() + limit
        if spare < 0:
            return []
        return [
            (self._sides[i], spare // self._weights[i] - best.rank) for i, best in enumerate(self.levels())
        ]

    def take(self, packages: int) -> None:
        for i, level in enumerate(self.levels()):
            self._used[i] += packages * self._ratios[i]
            if self._used[i] == level.qty:
                self._reached[i] = level.next_worse()
                self._used[i] = 0

    def prices(self, rank: int) -> list[int] | None:
        """Rule 10.3: a price for each leg at this net, if there is one."""
        return leg_prices(self._quotes(), rank * self._sign)

    def nearest_priced(self, rank: int, worst: int, increment: int) -> int:
        """Rule 10.3: the rank nearest to `rank`, down to `worst`, that has leg prices; else EMPTY."""
        quotes = self._quotes()
        low, high = sorted([net * self._sign for net in net_range(quotes)])
        first = min(rank, high - high % increment)
        # Nets with leg prices are never further apart than this, so a longer search would find nothing.
        tries = 2 * sum(self._weights) + 1
        for candidate in range(first, max(worst, low, first - tries * increment) - 1, -increment):
            if leg_prices(quotes, candidate * self._sign) is not None:
                return candidate
        return EMPTY

    def _quotes(self) -> list[LegQuote]:
        quotes = []
        for i, side in enumerate(self._sides):
            near, far = self._reached[i], side.opposite.top
            bid, ask = (near, far) if side.sign > 0 else (far, near)
            quotes.append(
                LegQuote(
                    self._weights[i] if self._legs[i].ratio > 0 else -self._weights[i],
                    0 if bid is None else bid.rank,
                    NO_ASK if ask is None else -ask.rank,
                    bid is not None and bid.customer_qty > 0,
                    ask is not None and ask.customer_qty > 0,
                )
            )
        return quotes

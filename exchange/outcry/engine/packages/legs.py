"""Rules 10.1 and 10.2: which instrument a list of legs is, and what the leg books offer for it."""

from math import gcd

from outcry.engine.book import EMPTY, Book, Half, Level, PackageLeg
from outcry.engine.floor import Floor
from outcry.engine.orders import Order
from outcry.engine.packages.prices import NO_ASK, LegQuote, leg_prices, net_range
from outcry.engine.pit import Pit
from outcry.protocol.errors import Refusal
from outcry.protocol.terms import Leg, Side


def find_package(floor: Floor, legs: list[Leg], class_: str | None, side: Side) -> Half:
    """The half on which an order rests. Legs are sorted, and mirrored so that the first is bought."""
    pit = floor.book(legs[0].series, class_).pit
    ratios: dict[str, int] = {}
    for leg in legs:
        series = floor.book(leg.series, pit.symbol).symbol
        if series in ratios:
            raise Refusal("bad_legs", f"series {series} is in two legs: each needs its own", "10.1")
        ratios[series] = leg.ratio if leg.side == "buy" else -leg.ratio
    sizes = [leg.ratio for leg in legs]
    if max(sizes) > 3 * min(sizes):
        raise Refusal("bad_legs", f"ratio {max(sizes)}:{min(sizes)} is beyond 3:1", "10.1")
    if gcd(*sizes) > 1:
        raise Refusal("bad_legs", f"ratios must be in lowest terms: divide them by {gcd(*sizes)}", "10.1")
    mirror = 1 if ratios[min(ratios)] > 0 else -1
    book = package_book(
        pit, [PackageLeg(pit.books[series], ratios[series] * mirror) for series in sorted(ratios)]
    )
    return book.half(side) if mirror > 0 else book.half(side).opposite


def package_book(pit: Pit, legs: list[PackageLeg]) -> Book:
    """A new book is not kept until an order is admitted to it."""
    symbol = " ".join([f"{leg.ratio:+d}x{leg.book.symbol}" for leg in legs])
    return pit.packages.get(symbol) or Book(pit, symbol, tuple(legs))


def written(book: Book, mirrored: bool = False) -> list[Leg]:
    return [
        Leg(leg.book.symbol, "buy" if (leg.ratio > 0) != mirrored else "sell", abs(leg.ratio))
        for leg in book.legs
    ]


class LegWalk:
    """Walks down the leg books that make up one half of a package, without changing them."""

    def __init__(self, half: Half) -> None:
        self.half = half
        self.legs = half.book.legs
        self.depths = [0 for _ in self.legs]  # how many levels of each leg are used up
        self.used = [0 for _ in self.legs]  # and how many contracts of the next

    def level(self, index: int) -> Level | None:
        side, depth = self.legs[index].half_for(self.half), self.depths[index]
        return side.levels[side.ranks[-1 - depth]] if depth < len(side.ranks) else None

    def levels(self) -> list[Level]:
        """Each leg's best level; nothing if any leg has none."""
        levels = [level for level in map(self.level, range(len(self.legs))) if level is not None]
        return levels if len(levels) == len(self.legs) else []

    def derived(self) -> int:
        levels = self.levels()
        return (
            sum([abs(self.legs[i].ratio) * level.rank for i, level in enumerate(levels)]) if levels else EMPTY
        )

    def packages(self) -> int:
        """Whole packages at the derived price: none, if a best level is smaller than its ratio."""
        counts = [
            (level.qty - self.used[i]) // abs(self.legs[i].ratio) for i, level in enumerate(self.levels())
        ]
        return min(counts, default=0)

    def crowd(self) -> list[Order]:
        return [order for level in self.levels() for order in level.orders()]

    def for_customers(self) -> int:
        """The fewest packages that would fill every customer at the legs' best prices."""
        counts = [-(-level.customer_qty // abs(self.legs[i].ratio)) for i, level in enumerate(self.levels())]
        return max(counts, default=0)

    def within(self, limit: int) -> list[Order]:
        """All in any leg that a package of rank `limit` reaches, with its other legs at their best."""
        spare = self.derived() + limit
        if spare < 0:
            return []
        return [
            order
            for leg, best in zip(self.legs, self.levels(), strict=True)
            for level in leg.half_for(self.half).within(spare // abs(leg.ratio) - best.rank)
            for order in level.orders()
        ]

    def take(self, packages: int) -> None:
        for index, level in enumerate(self.levels()):
            self.used[index] += packages * abs(self.legs[index].ratio)
            if self.used[index] == level.qty:
                self.depths[index] += 1
                self.used[index] = 0

    def quotes(self) -> list[LegQuote]:
        quotes = []
        for index, leg in enumerate(self.legs):
            side = leg.half_for(self.half)
            bid, ask = (
                (self.level(index), side.opposite.top)
                if side.sign > 0
                else (side.opposite.top, self.level(index))
            )
            quotes.append(
                LegQuote(
                    leg.ratio,
                    0 if bid is None else bid.rank,
                    NO_ASK if ask is None else -ask.rank,
                    bid is not None and bid.customer_qty > 0,
                    ask is not None and ask.customer_qty > 0,
                )
            )
        return quotes

    def prices(self, rank: int) -> list[int] | None:
        return leg_prices(self.quotes(), rank * self.half.sign)

    def nearest_priced(self, rank: int, worst: int) -> int:
        """Rule 10.3: the rank nearest to `rank`, down to `worst`, that has leg prices; else EMPTY."""
        quotes, sign, step = self.quotes(), self.half.sign, self.half.book.pit.increment
        low, high = sorted([net * sign for net in net_range(quotes)])
        first = min(rank, high - high % step)
        # Nets with leg prices are never further apart than this, so a longer search would find nothing.
        tries = 2 * sum([abs(leg.ratio) for leg in self.legs]) + 1
        for candidate in range(first, max(worst, low, first - tries * step) - 1, -step):
            if leg_prices(quotes, candidate * sign) is not None:
                return candidate
        return EMPTY

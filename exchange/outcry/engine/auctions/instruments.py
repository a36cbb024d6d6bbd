"""What AIM and SAM need to know of a series or a package, so that one set of rules serves both."""

from outcry.engine.allocation import Share, total_size
from outcry.engine.book import Book, Half
from outcry.engine.matching import trade
from outcry.engine.orders import Order, by_priority
from outcry.engine.packages import matching as packages
from outcry.engine.packages.legs import LegWalk
from outcry.protocol.terms import Via


class Tier:
    """All that an agency order can have at one price."""

    def __init__(self, rank: int) -> None:
        self.rank = rank
        self.orders: list[Order] = []  # booked or responses, oldest first
        self.legged = 0  # packages from the leg books
        self.in_legs: list[Order] = []  # those whom legging would meet

    def size(self) -> int:
        return self.legged + total_size(self.orders)


class Instrument:
    """A single series."""

    def __init__(self, book: Book) -> None:
        self.book = book

    def series_books(self) -> list[Book]:
        return [self.book]

    def contracts(self, qty: int) -> int:
        return qty

    def best(self, half: Half) -> int:
        return half.best

    def national(self, half: Half) -> int:
        return max(self.best(half), half.away_best)

    def has_customer(self, half: Half, rank: int) -> bool:
        level = half.levels.get(rank)
        return level is not None and level.customer_qty > 0

    def can_price(self, order: Order, rank: int) -> bool:
        return True

    def tiers(self, order: Order, responses: list[Order]) -> list[Tier]:
        """The prices within the order's limit, best first, as far as its size reaches."""
        tiers: list[Tier] = []
        left = order.free
        for rank, crowd in packages.crowds(order, responses):
            if left <= 0:
                break
            tiers.append(_tier(rank, crowd))
            left -= tiers[-1].size()
        return tiers

    def trade(self, order: Order, shares: list[Share], rank: int, via: Via, rule: str, auction: int) -> None:
        trade(order, shares, order.net(-rank), via, rule, auction)


def _tier(rank: int, crowd: list[Order]) -> Tier:
    tier = Tier(rank)
    tier.orders = crowd
    return tier


class Package(Instrument):
    """Rule 10.4: the better of the derived quote and the complex book is our quote, and the NBBO."""

    def series_books(self) -> list[Book]:
        return [leg.book for leg in self.book.legs]

    def contracts(self, qty: int) -> int:
        return qty * min([abs(leg.ratio) for leg in self.book.legs])

    def best(self, half: Half) -> int:
        return max(half.best, LegWalk(half).derived())

    def has_customer(self, half: Half, rank: int) -> bool:
        walk = LegWalk(half)
        in_legs = walk.derived() == rank and any(each.is_customer for each in walk.crowd())
        return in_legs or super().has_customer(half, rank)

    def can_price(self, order: Order, rank: int) -> bool:
        return LegWalk(order.half.opposite).prices(rank) is not None

    def tiers(self, order: Order, responses: list[Order]) -> list[Tier]:
        """In the plan's order, since a net may have leg prices only once the legging before it is done."""
        tiers: list[Tier] = []
        for step in packages.plan(order, responses):
            if not tiers or tiers[-1].rank != step.rank:
                tiers.append(Tier(step.rank))
            tier = tiers[-1]
            if step.is_legging:
                tier.legged += step.qty
                tier.in_legs += step.crowd
            else:
                tier.orders = sorted(tier.orders + step.crowd, key=by_priority)
        return tiers

    def trade(self, order: Order, shares: list[Share], rank: int, via: Via, rule: str, auction: int) -> None:
        packages.trade_packages(order, shares, rank, via, rule, auction)


def instrument(book: Book) -> Instrument:
    return Package(book) if book.legs else Instrument(book)

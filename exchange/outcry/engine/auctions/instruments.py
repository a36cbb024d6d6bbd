"""What an auction or a cross needs to know of a series or a package, so that one set of rules serves both."""

from outcry.engine.book.allocation import Share
from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.crowd import Crowd, crowd_of
from outcry.engine.book.legs import LegWalk
from outcry.engine.book.level import oldest_first
from outcry.engine.packages.matching import plan, trade_packages
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.matching import crowds
from outcry.engine.trading.trades import Shares, trade, uncross
from outcry.protocol.terms import Via


class Tier:
    """All that an agency order can have at one price."""

    def __init__(self, rank: int, crowd: Crowd[Interest]) -> None:
        self.rank = rank
        self.crowd = crowd  # booked interest and responses
        self.from_legs = 0  # packages that the leg books offer
        self.in_legs: list[Crowd[Interest]] = []  # those whom legging would meet

    def size(self) -> int:
        return self.from_legs + self.crowd.size()


class Instrument:
    """What an order is for: here, a single series."""

    def __init__(self, option_class: OptionClass, order: Order) -> None:
        self.option_class = option_class
        self.order = order

    def series_books(self) -> list[Book[Interest]]:
        return [self.order.book]

    def contracts(self) -> int:
        """The order's size, as thresholds measure it."""
        return self.order.leaves

    def best(self, side: BookSide[Interest]) -> int:
        return side.best

    def national(self, side: BookSide[Interest]) -> int:
        return max(self.best(side), side.away_best)

    def has_customer(self, side: BookSide[Interest], rank: int) -> bool:
        level = side.level_at(rank)
        return level is not None and level.customer_qty > 0

    def best_allowed(self) -> int:
        """The best rank that a response can have: our bid, or the next increment if a customer is there."""
        side, increment = self.order.book_side, self.option_class.ticks.increment
        bid = self.best(side)
        if self.option_class.is_corrected and self.has_customer(side, bid):
            return (-bid - 1) // increment * increment
        return -bid

    def can_price(self, rank: int) -> bool:
        return True

    def tiers(self, responses: list[Interest]) -> list[Tier]:
        """The prices within the order's limit, best first, as far as its size reaches."""
        tiers: list[Tier] = []
        left = self.order.working
        for rank, crowd in crowds(self.order, responses):
            if left <= 0:
                break
            tiers.append(Tier(rank, crowd))
            left -= tiers[-1].size()
        return tiers

    def trade(self, shares: Shares, rank: int, via: Via, rule: str, auction: int) -> None:
        trade(self.option_class, self.order, shares, self.order.price_at(-rank), via, rule, auction)

    def cross(self, contra: Order, via: Via, rule: str) -> None:
        """Trade all of the order with its contra side, outside any auction."""
        own, other = _whole(self.order, rule), _whole(contra, rule)
        uncross(self.option_class, own, other, self.order.price or "", via, rule)


class Package(Instrument):
    """Rule 10.4: the better of the derived quote and the complex book is our quote, and the NBBO."""

    def series_books(self) -> list[Book[Interest]]:
        return [leg.book for leg in self.order.book.option_legs()]

    def contracts(self) -> int:
        return self.order.leaves * min([abs(leg.ratio) for leg in self.order.book.option_legs()])

    def best(self, side: BookSide[Interest]) -> int:
        return max(side.best, LegWalk(side).derived())

    def has_customer(self, side: BookSide[Interest], rank: int) -> bool:
        walk = LegWalk(side)
        in_legs = walk.derived() == rank and walk.for_customers() > 0
        return in_legs or super().has_customer(side, rank)

    def can_price(self, rank: int) -> bool:
        return LegWalk(self.order.book_side.opposite).prices(rank) is not None

    def tiers(self, responses: list[Interest]) -> list[Tier]:
        """In the plan's order, since a net may have leg prices only once the legging before it is done."""
        tiers: list[Tier] = []
        left = self.order.working
        for step in plan(self.option_class, self.order, responses):
            if not tiers or tiers[-1].rank != step.rank:
                if left <= 0:
                    break
                tiers.append(Tier(step.rank, crowd_of([])))
            tier = tiers[-1]
            left -= step.qty
            if step.is_legging:
                tier.from_legs += step.qty
                tier.in_legs += step.crowds
            elif tier.crowd.count() == 0:
                tier.crowd = step.crowds[0]
            else:  # rule 10.3 has moved several prices to this net
                tier.crowd = crowd_of(
                    sorted(tier.crowd.entries() + step.crowds[0].entries(), key=oldest_first)
                )
        return tiers

    def trade(self, shares: Shares, rank: int, via: Via, rule: str, auction: int) -> None:
        trade_packages(self.option_class, self.order, shares, rank, via, rule, auction)

    def cross(self, contra: Order, via: Via, rule: str) -> None:
        trade_packages(self.option_class, self.order, _whole(contra, rule), contra.rank, via, rule, None)


def _whole(order: Order, rule: str) -> Shares:
    return [Share(order, order.working, rule, is_arriving=True)]


def instrument_of(option_class: OptionClass, order: Order) -> Instrument:
    return Package(option_class, order) if order.book.legs else Instrument(option_class, order)

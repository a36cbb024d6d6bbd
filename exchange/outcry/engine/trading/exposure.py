"""Section 6: a member may not trade with its own agency order until others have had time to."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from outcry.engine.book.book import BookSide
from outcry.engine.book.crowd import Crowd
from outcry.engine.book.index import Search
from outcry.engine.book.legs import LegWalk
from outcry.engine.book.level import oldest_first
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.self_trade import own_among
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.settings import micros


def objection(option_class: OptionClass, principal: Order) -> Refusal | None:
    """Rule 6.1: why this firm or solicited order may not arrive yet, if it may not."""
    now = option_class.shared.clock.now

    def is_unexposed(own: Order) -> bool:
        return own.is_agency and _is_young(option_class, own, now)

    own = next(_own_within_limit(option_class, principal, "unexposed", now, is_unexposed), None)
    if own is None:
        return None
    period = option_class.settings.crossing_exposure
    text = f"it reaches your agency order {shown(own.id)}, which must first be exposed for {period:g} s"
    return Refusal("crossing_exposure", text, "6.1")


def cancel_own_principal_orders(option_class: OptionClass, agency: Order) -> None:
    """Rule 6.2: before an agency order trades, it cancels those that it may not trade with."""
    if agency.orders.has_principal:
        time = _reckoned_at(option_class, agency)
        # Orders that are worked again ask about earlier times than those that arrive, so they search apart.
        name = "arriving" if time == option_class.shared.clock.now else "worked again"
        test = partial(_must_give_way, option_class, time)
        for own in _own_within_limit(option_class, agency, name, time, test):
            own.withdraw("crossing_exposure", "6.2")


def check_again(option_class: OptionClass, order: Order) -> None:
    """Rules 6.1 and 6.2, for size that has been out of sight and is about to trade or rest here."""
    if order.is_principal and objection(option_class, order):
        order.cancel_working("crossing_exposure", "6.1")
    elif order.is_agency and option_class.is_corrected:
        cancel_own_principal_orders(option_class, order)


def note_whereabouts(option_class: OptionClass, order: Order) -> None:
    """Only time spent booked or flashed is exposure. Call this when held, routed or lent size changes."""
    if not option_class.is_corrected:
        return
    now, hidden_at = option_class.shared.clock.now, order.hidden_at
    if order.routed or order.lent or order.hold is not None:
        order.hidden_at = now if hidden_at is None else hidden_at
    elif hidden_at is not None:
        if _is_young(option_class, order, now):
            order.exposed_from = now - _age(option_class, order, now)
        order.hidden_at = None


def keep_apart(option_class: OptionClass, package: Order, crowds: list[Crowd[Interest]]) -> bool:
    """Rules 6.1 and 6.2, for a resting package about to trade with `crowds`. Say if either applied."""
    now = option_class.shared.clock.now
    for own in own_among(package, crowds):
        if not isinstance(own, Order) or own.book.is_stock:
            continue
        first, second = sorted([package, own], key=oldest_first)
        if second.is_principal and first.is_agency and _is_young(option_class, first, now):
            second.withdraw("crossing_exposure", "6.1")
            return True
        if second.is_agency and _must_give_way(option_class, _reckoned_at(option_class, second), first):
            first.withdraw("crossing_exposure", "6.2")
            return True
    return False


def _reckoned_at(option_class: OptionClass, agency: Order) -> int:
    """CBOE 6.45A.01(ii): a firm order is spared only if it was there long enough before the agency order."""
    return agency.arrived_at if option_class.is_corrected else option_class.shared.clock.now


def _must_give_way(option_class: OptionClass, time: int, own: Order) -> bool:
    return own.instructions.solicited or (own.origin == "firm" and _is_young(option_class, own, time))


def _is_young(option_class: OptionClass, order: Order, time: int) -> bool:
    return _age(option_class, order, time) < micros(option_class.settings.crossing_exposure)


def _age(option_class: OptionClass, order: Order, time: int) -> int:
    """For how long it had been exposed by `time`. An opening starts every order afresh."""
    until = time if order.hidden_at is None else min(time, order.hidden_at)
    return max(0, until - max(order.exposed_from, option_class.opened_at)) if option_class.is_open else 0


def _own_within_limit(
    option_class: OptionClass, order: Order, name: str, time: int, test: Callable[[Order], bool]
) -> Iterator[Order]:
    """Its member's orders that pass `test`: booked, flashed, or in a package's legs.

    The caller must cancel each before it asks for the next.
    """
    if order.book.is_stock:  # rule 15.2
        return
    opposite = order.book_side.opposite
    terms = (option_class.is_open, option_class.opened_at, option_class.settings.crossing_exposure)
    search = Search(name, terms, time)

    def passes(each: Interest) -> bool:
        return isinstance(each, Order) and test(each)

    def booked(limits: list[tuple[BookSide[Interest], int]]) -> Iterator[Interest]:
        for side, limit in [each for each in limits if not each[0].book.is_stock]:
            while (own := side.first_of_member(order.member, limit, search, passes)) is not None:
                yield own

    exposed = [auction.exposed_order() for auction in option_class.auctions_in(order.book)]
    flashed = [
        each
        for each in exposed
        if each is not None and each.account is order.account and each.book_side is opposite
        if each.rank + order.rank >= 0 and test(each)
    ]
    in_legs = LegWalk(opposite).limits(order.rank) if order.book.legs else []
    for own in chain(booked([(opposite, order.rank)]), flashed, booked(in_legs)):
        assert isinstance(own, Order)
        yield own

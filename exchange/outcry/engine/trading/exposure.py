"""Section 6: a member may not trade with its own agency order until others have had time to."""

from outcry.engine.book.legs import LegWalk
from outcry.engine.book.level import oldest_first
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.settings import micros


def objection(option_class: OptionClass, principal: Order) -> Refusal | None:
    """Rule 6.1: why this firm or solicited order may not arrive yet, if it may not."""
    for own in _own_within_limit(option_class, principal):
        if own.is_agency and _is_young(option_class, own, option_class.shared.clock.now):
            period = option_class.settings.crossing_exposure
            text = (
                f"it reaches your agency order {shown(own.id)}, which must first be exposed for {period:g} s"
            )
            return Refusal("crossing_exposure", text, "6.1")
    return None


def cancel_own_principal_orders(option_class: OptionClass, agency: Order) -> None:
    """Rule 6.2: before an agency order trades, it cancels those that it may not trade with."""
    if agency.orders.has_principal:
        for own in _own_within_limit(option_class, agency):
            if _must_give_way(option_class, own, agency):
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
    if order.routed or order.lent or order in order.orders.held:
        order.hidden_at = now if hidden_at is None else hidden_at
    elif hidden_at is not None:
        if _is_young(option_class, order, now):
            order.exposed_from = now - _age(option_class, order, now)
        order.hidden_at = None


def keep_apart(option_class: OptionClass, package: Order, crowd: list[Interest]) -> bool:
    """Rules 6.1 and 6.2, for a resting package about to trade with `crowd`. Say if either applied."""
    now = option_class.shared.clock.now
    for own in _own_orders(package, crowd):
        first, second = sorted([package, own], key=oldest_first)
        if second.is_principal and first.is_agency and _is_young(option_class, first, now):
            second.withdraw("crossing_exposure", "6.1")
            return True
        if second.is_agency and _must_give_way(option_class, first, second):
            first.withdraw("crossing_exposure", "6.2")
            return True
    return False


def _must_give_way(option_class: OptionClass, own: Order, agency: Order) -> bool:
    """CBOE 6.45A.01(ii): a firm order is spared only if it was there long enough before the agency order."""
    time = agency.arrived_at if option_class.is_corrected else option_class.shared.clock.now
    return own.instructions.solicited or (own.origin == "firm" and _is_young(option_class, own, time))


def _is_young(option_class: OptionClass, order: Order, time: int) -> bool:
    return _age(option_class, order, time) < micros(option_class.settings.crossing_exposure)


def _age(option_class: OptionClass, order: Order, time: int) -> int:
    """For how long it had been exposed by `time`. An opening starts every order afresh."""
    until = time if order.hidden_at is None else min(time, order.hidden_at)
    return max(0, until - max(order.exposed_from, option_class.opened_at)) if option_class.is_open else 0


def _own_within_limit(option_class: OptionClass, order: Order) -> list[Order]:
    """Booked, flashed, or in a package's legs."""
    opposite = order.book_side.opposite
    reached = opposite.entries_within(order.rank)
    for auction in option_class.auctions_in(order.book):
        flashed = auction.exposed_order()
        if flashed is not None and flashed.book_side is opposite and flashed.rank + order.rank >= 0:
            reached.append(flashed)
    if order.book.legs:
        reached += LegWalk(opposite).within(order.rank)
    return _own_orders(order, reached)


def _own_orders(order: Order, crowd: list[Interest]) -> list[Order]:
    return [each for each in crowd if each.account is order.account and isinstance(each, Order)]

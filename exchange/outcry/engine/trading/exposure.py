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
        if own.is_agency and _is_young(option_class, own):
            period = option_class.settings.crossing_exposure
            text = (
                f"it reaches your agency order {shown(own.id)}, which must first be exposed for {period:g} s"
            )
            return Refusal("crossing_exposure", text, "6.1")
    return None


def cancel_own_principal_orders(option_class: OptionClass, agency: Order) -> None:
    """Rule 6.2: an arriving agency order first cancels its member's young firm and solicited orders."""
    if agency.orders.has_principal:
        for own in _own_within_limit(option_class, agency):
            if _must_give_way(option_class, own):
                own.withdraw("crossing_exposure", "6.2")


def keep_apart(option_class: OptionClass, package: Order, crowd: list[Interest]) -> bool:
    """Rules 6.1 and 6.2, for a resting package about to trade with `crowd`. Say if either applied."""
    for own in _own_orders(package, crowd):
        first, second = sorted([package, own], key=oldest_first)
        if second.is_principal and first.is_agency and _is_young(option_class, first):
            second.withdraw("crossing_exposure", "6.1")
            return True
        if second.is_agency and _must_give_way(option_class, first):
            first.withdraw("crossing_exposure", "6.2")
            return True
    return False


def _must_give_way(option_class: OptionClass, order: Order) -> bool:
    return order.instructions.solicited or (order.origin == "firm" and _is_young(option_class, order))


def _is_young(option_class: OptionClass, order: Order) -> bool:
    since = max(order.since, option_class.opened_at)
    age = option_class.shared.clock.now - since if option_class.is_open else 0
    return age < micros(option_class.settings.crossing_exposure)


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

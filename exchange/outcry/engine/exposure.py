"""Section 6: a member may not trade with its own agency order until others have had time to."""

from outcry.engine.matching import own_among, reached
from outcry.engine.orders import Order, by_priority
from outcry.engine.packages.legs import LegWalk
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.settings import micros


def objection(order: Order) -> Refusal | None:
    """Rule 6.1: why this firm or solicited order may not arrive yet, if it may not."""
    for own in _own_within_limit(order):
        if own.is_agency and _is_young(own):
            period = order.seat.pit.settings.crossing_exposure
            text = (
                f"it reaches your agency order {shown(own.id)}, which must first be exposed for {period:g} s"
            )
            return Refusal("crossing_exposure", text, "6.1")
    return None


def clear_the_way(agency: Order) -> None:
    """Rule 6.2: an arriving agency order first cancels its member's young firm and solicited orders."""
    for own in _own_within_limit(agency):
        if _must_give_way(own):
            own.withdraw("crossing_exposure", "6.2")


def keep_apart(package: Order, crowd: list[Order]) -> bool:
    """Rules 6.1 and 6.2, for a resting package about to trade with `crowd`. Say if either applied."""
    for own in own_among(package, crowd):
        first, second = sorted([package, own], key=by_priority)
        if second.is_principal and first.is_agency and _is_young(first):
            second.withdraw("crossing_exposure", "6.1")
            return True
        if second.is_agency and _must_give_way(first):
            first.withdraw("crossing_exposure", "6.2")
            return True
    return False


def _must_give_way(order: Order) -> bool:
    return order.solicited or (order.origin == "firm" and _is_young(order))


def _own_within_limit(order: Order) -> list[Order]:
    half = order.half
    flashed = [auction.order for auction in half.book.auctions if auction.is_exposing()]
    near = [each for each in flashed if each.half is half.opposite and each.rank + order.rank >= 0]
    in_legs = LegWalk(half.opposite).within(order.rank) if half.book.legs else []
    return own_among(order, reached(order) + near + in_legs)


def _is_young(order: Order) -> bool:
    pit = order.seat.pit
    age = pit.floor.clock.now - max(order.since, pit.opened_at) if pit.is_open else 0
    return age < micros(pit.settings.crossing_exposure)

"""Section 6: a member may not trade with its own agency order until others have had time to."""

from outcry.engine.matching import own_among, reached
from outcry.engine.orders import Order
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
        if own.solicited or (own.origin == "firm" and _is_young(own)):
            own.withdraw("crossing_exposure", "6.2")


def _own_within_limit(order: Order) -> list[Order]:
    half = order.half
    flashed = [auction.order for auction in half.book.auctions if auction.is_exposing()]
    near = [each for each in flashed if each.half is half.opposite and each.rank + order.rank >= 0]
    return own_among(order, reached(order) + near)


def _is_young(order: Order) -> bool:
    pit = order.seat.pit
    age = pit.floor.clock.now - max(order.since, pit.opened_at) if pit.is_open else 0
    return age < micros(pit.settings.crossing_exposure)

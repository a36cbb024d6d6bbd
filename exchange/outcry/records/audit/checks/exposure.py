"""Section 6: a member may not trade against its own agency order before others have had time to."""

from collections.abc import Iterator
from itertools import takewhile

from outcry.protocol.settings import micros
from outcry.protocol.terms import SECOND
from outcry.records.audit.state.book import ANY_PRICE, Capacity, Interest
from outcry.records.audit.state.market import Auction, Market, Trade


def _age(market: Market, order: Interest, at: int) -> int:
    option_class = market.classes[order.class_]
    market.discount_time_away(order)
    return max(0, at - max(order.exposed_from, option_class.opened_at)) if option_class.is_open else 0


def _is_young(market: Market, order: Interest, at: int) -> bool:
    return _age(market, order, at) < micros(market.classes[order.class_].settings.crossing_exposure)


def _exposure(market: Market, order: Interest) -> str:
    age, due = _age(market, order, market.log.time), market.classes[order.class_].settings.crossing_exposure
    return f"{order}, exposed for {age / SECOND:g} s of {due:g}"


def _young_booked(market: Market, order: Interest, capacity: Capacity, at: int) -> Iterator[Interest]:
    """The orders of its own member that `order` reaches, and that were young at that time.

    No order is younger than its last change, so the search of a level stops at one that has long lain still.
    """
    option_class = market.classes[order.class_]
    old_by = at - micros(option_class.settings.crossing_exposure)
    opened = option_class.opened_at if option_class.is_open else at
    for own in order.side.opposite.orders_of(order.member, capacity, -order.rank):
        recent = takewhile(lambda each: min(at, max(each.changed_at, opened)) > old_by, reversed(own))
        yield from (each for each in recent if _is_young(market, each, at))


def check_principal(market: Market, order: Interest) -> None:
    """Rule 6.1. A price band may cut a market order's reach, so those are judged only as they trade."""
    if not order.is_principal or order.rank == ANY_PRICE or order.side.is_stock:
        return
    log = market.log
    log.examined["crossing_exposure"] += 1
    facing = market.classes[order.class_].flashes_facing(order)
    if order.side.legs:  # rule 19.6
        facing = [each for each in market.coas if each.order.side is order.side.opposite]
    flashed = (
        each.order for each in facing
        if each.order.member == order.member and each.order.is_agency and each.order.working
        and -order.rank <= each.order.rank < ANY_PRICE and _is_young(market, each.order, log.time)
    )  # fmt: skip
    if own := next(_young_booked(market, order, "agency", log.time), None) or next(flashed, None):
        text = f"{order} was let in, though it reaches {_exposure(market, own)}"
        log.violation("crossing_exposure", "6.1", text)


def _to_be_cancelled(market: Market, order: Interest) -> Iterator[Interest]:
    """Rule 6.2: the booked orders that an agency order may not meet."""
    if order.is_agency and order.rank != ANY_PRICE and not order.side.is_stock:
        for solicited in order.side.opposite.orders_of(order.member, "solicited", -order.rank):
            yield from solicited
        yield from _young_booked(market, order, "firm", order.arrived_at)


def check_waiting(market: Market, order: Interest) -> None:
    """An order that rests while the class is not open would meet, at the opening, whatever it reaches."""
    check_principal(market, order)
    if own := next(_to_be_cancelled(market, order), None):
        text = f"{order} rests, though it reaches {own}, which it should first have cancelled"
        market.log.violation("crossing_exposure", "6.2", text)


def check_sam(market: Market, sam: Auction) -> None:
    """Rule 8.1: SAM is no way round rule 6.2."""
    market.log.examined["crossing_exposure"] += 1
    cancelled = market.cancelled_by_command()
    if own := next((x for x in _to_be_cancelled(market, sam.order) if x.order_id not in cancelled), None):
        market.log.violation("crossing_exposure", "8.1", f"{sam} began without cancelling {own}")


def check_trade(market: Market, trade: Trade) -> None:
    """Look at each member that is on both sides. AIM, SAM and SizeQuote expose orders in their own way."""
    log = market.log
    if trade.auction is not None and trade.auction.mechanism not in ("hal", "coa"):
        return
    log.examined["crossing_exposure"] += 1
    for order, _, is_taker, _, is_arriving, _ in trade.parts:
        is_new = order is market.arrived
        is_back = trade.via in ("book", "coa") and (is_taker if market.is_corrected else is_arriving)
        if not (is_new or is_back):
            continue
        for own in [part.interest for part in trade.parts]:
            if own.member != order.member or own.side is not order.side.opposite:
                continue
            if trade.via == "coa" and own is market.arrived and own.is_principal:
                continue  # it came second, so its own turn in this loop judges it by 6.1
            if order.is_principal and own.is_agency and _is_young(market, own, log.time):
                text = f"in {trade}, {order} met {_exposure(market, own)}"
                log.violation("crossing_exposure", "6.1", text)
            elif (is_new or market.is_corrected) and _should_have_cancelled(market, order, own):
                text = f"in {trade}, {order} met {own}, which it should first have cancelled"
                log.violation("crossing_exposure", "6.2", text)


def _should_have_cancelled(market: Market, order: Interest, own: Interest) -> bool:
    return (
        order.is_agency and own.is_principal and (own.solicited or _is_young(market, own, order.arrived_at))
    )

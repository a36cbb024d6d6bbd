"""Section 6: a member may not trade against its own agency order before others have had time to."""

from outcry.protocol.settings import micros
from outcry.protocol.terms import SECOND
from outcry.records.audit.state.book import ANY_PRICE, Interest
from outcry.records.audit.state.market import Market, OptionClass, Trade


def _age(option_class: OptionClass, order: Interest, now: int) -> int:
    return now - max(order.since, option_class.opened_at) if option_class.is_open else 0


def _is_young(option_class: OptionClass, order: Interest, now: int) -> bool:
    return _age(option_class, order, now) < micros(option_class.settings.crossing_exposure)


def _exposure(option_class: OptionClass, order: Interest, now: int) -> str:
    age, due = _age(option_class, order, now) / SECOND, option_class.settings.crossing_exposure
    return f"{order}, exposed for {age:g} s of {due:g}"


def check_arrival(market: Market, option_class: OptionClass, order: Interest) -> None:
    """Rule 6.1. A price band may cut a market order's reach, so those are judged only as they trade."""
    if not order.is_principal or order.rank == ANY_PRICE:
        return
    log, facing = market.log, order.side.opposite
    log.examined["crossing_exposure"] += 1
    flashed = [
        each.order for each in option_class.auctions.values()
        if each.mechanism == "hal" and each.order.side is facing and each.order.member == order.member
        and each.order.working and -order.rank <= each.order.rank < ANY_PRICE
    ]  # fmt: skip
    for own in facing.orders_of(order.member, -order.rank) + flashed:
        if own.is_agency and _is_young(option_class, own, log.time):
            text = f"{order} was let in, though it reaches {_exposure(option_class, own, log.time)}"
            log.violation("crossing_exposure", "6.1", text)
            return


def check_trade(market: Market, trade: Trade) -> None:
    """Look at each member that is on both sides. AIM, SAM and SizeQuote expose orders in their own way."""
    log, option_class = market.log, trade.option_class
    if trade.auction is not None and trade.auction.mechanism != "hal":
        return
    log.examined["crossing_exposure"] += 1
    for order, _, _, _, is_arriving in trade.parts:
        is_new = order is market.arrived
        is_remainder = is_arriving and trade.via == "book"  # it counts as new for rule 6.1 only
        if not (is_new or is_remainder):
            continue
        for own in [part.interest for part in trade.parts]:
            if own.member != order.member or own.side is not order.side.opposite:
                continue
            is_young = _is_young(option_class, own, log.time)
            if order.is_principal and own.is_agency and is_young:
                text = f"in {trade}, {order} met {_exposure(option_class, own, log.time)}"
                log.violation("crossing_exposure", "6.1", text)
            elif is_new and order.is_agency and own.is_principal and (own.solicited or is_young):
                text = f"in {trade}, {order} met {own}, which it should first have cancelled"
                log.violation("crossing_exposure", "6.2", text)

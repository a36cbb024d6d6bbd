"""Trading against a series' book, and keeping a member from trading with itself."""

from typing import Final

from outcry.engine.allocation import Share, allocate_level
from outcry.engine.book import MARKET, Level
from outcry.engine.orders import Order, by_priority
from outcry.protocol.terms import Via

SELF_TRADE_RULE: Final = "14.2"


def trade(
    order: Order, shares: list[Share], price: str, via: Via, rule: str, auction: int | None = None
) -> int:
    """Trade an order's free part with `shares` at one price: one last sale, and a fill for each party."""
    qty = 0
    for share in shares:
        qty += share.qty
    if qty:
        book = order.half.book
        number = book.pit.report_sale(book, qty, price, via)
        order.free -= qty
        order.fill(qty, price, number, via, rule, auction)
        fill_shares(shares, price, number, via, auction)
    return qty


def fill_shares(shares: list[Share], price: str, number: int, via: Via, auction: int | None = None) -> None:
    for share in shares:
        share.take()
        share.order.fill(share.qty, price, number, via, share.rule, auction)


def sweep(order: Order, floor: int, rule: str) -> None:
    """Rule 1.2: trade level by level, at the resting side's price, down to the rank `floor`."""
    opposite = order.half.opposite
    floor = max(floor, -order.rank)
    while order.free:
        level = opposite.top
        if level is None or level.rank < floor:
            return
        if order.seat.member.avoids_itself and prevent_self_trade(order, level.orders()):
            continue
        shares = allocate_level(level, min(order.free, level.qty), order.seat.pit.policy)
        trade(order, shares, level.price or "", "book", rule)


def can_fill_whole(order: Order) -> bool:
    """Rule 3.2: whether a sweep would fill the order, given the away market and self-trade prevention."""
    opposite, member = order.half.opposite, order.seat.member
    available = 0
    for level in opposite.within(min(order.rank, -opposite.away_best)):
        own = sum([each.size for each in own_among(order, level.orders())]) if member.avoids_itself else 0
        if own and member.self_trade != "cancel_resting":
            return False
        available += level.qty - own
        if available >= order.free:
            return True
    return False


def own_among(order: Order, crowd: list[Order]) -> list[Order]:
    return [each for each in crowd if each.seat is order.seat]


def prevent_self_trade(order: Order, crowd: list[Order]) -> bool:
    """Rule 14.2: if the order's member is in `crowd`, cancel one side or both, and say so."""
    own = own_among(order, crowd)
    if not own:
        return False
    mode = order.seat.member.self_trade
    if mode != "cancel_incoming":
        for resting in own:
            resting.withdraw("self_trade", SELF_TRADE_RULE)
    if mode != "cancel_resting":
        order.cancel_free("self_trade", SELF_TRADE_RULE)
    return True


def part_booked(one: Order, other: Order) -> None:
    """Rule 14.2, when a member's package lines up with its own interest: the younger counts as arriving."""
    resting, incoming = sorted([one, other], key=by_priority)
    mode = one.seat.member.self_trade
    if mode != "cancel_incoming":
        resting.withdraw("self_trade", SELF_TRADE_RULE)
    if mode != "cancel_resting":
        incoming.withdraw("self_trade", SELF_TRADE_RULE)


def reached(order: Order) -> list[Order]:
    """All that rests within the order's limit."""
    levels: list[Level] = order.half.opposite.within(order.rank)
    return [resting for level in levels for resting in level.orders()]


def await_opening(order: Order) -> None:
    """Rule 13.1: before the opening and in a halt, an order rests without trading."""
    if order.tif == "ioc" or order.tif == "fok" or (order.price is None and order.half.book.legs):
        order.cancel_free("not_open", "13.1")
        return
    if order.price is None:
        order.rank = MARKET  # the opening, not a price band, bounds it now
    if order.seat.member.avoids_itself:
        prevent_self_trade(order, reached(order))
    if order.free:
        order.book_free("13.1")

"""Reading the terms that orders, crosses, requests and responses have in common."""

from outcry.engine.book import MARKET, Book, Half
from outcry.engine.floor import Floor
from outcry.engine.orders import Order
from outcry.engine.packages.legs import find_package
from outcry.engine.protections import check_limits, check_room, check_standing
from outcry.engine.seat import Member, Seat
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Leg, Origin, Side


def find_half(
    floor: Floor, series: str | None, legs: list[Leg] | None, class_: str | None, side: Side
) -> Half:
    if series is not None and legs is None:
        return floor.book(series, class_).half(side)
    if legs is not None and series is None:
        return find_package(floor, legs, class_, side)
    raise Refusal("bad_field", "give either series or legs")


def origin_for(member: Member, origin: Origin | None) -> Origin:
    if member.is_maker:
        if origin is not None and origin != "market_maker":
            raise Refusal("bad_origin", "a market-maker's origin is always market_maker: leave it out")
        return "market_maker"
    if origin is None:
        return "customer"
    if origin == "market_maker":
        raise Refusal("bad_origin", "origin market_maker is for market-makers: try away_market_maker")
    return origin


def check_newcomer(seat: Seat, id: str) -> None:
    """A repeated id comes first, so that a resend is always told that it is one."""
    seat.check_id(id)
    check_standing(seat)
    check_room(seat)


def limit_price(book: Book, price: object) -> int:
    return book.pit.on_increment(price, book) if book.legs else book.pit.on_tick(price)


def draft(seat: Seat, id: str, half: Half, side: Side, qty: int, price: int | None, origin: Origin) -> Order:
    """An order within the class's limits, not yet admitted."""
    sign = 1 if side == "buy" else -1
    if price is None:
        order = Order(seat, id, half, MARKET, qty, None, origin)
    else:
        order = Order(seat, id, half, price * sign, qty, dollars(price), origin)
    order.sign = sign
    if seat.pit.limits_orders:
        check_limits(order, qty)
    return order


def acceptance(order: Order, command: str, legs: list[Leg] | None = None) -> Accepted:
    """The order's terms, and the market that it met."""
    book = order.half.book
    if book.legs:
        terms = (order.side, order.leaves, order.price, order.origin, order.tif)
        return Accepted(order.id, command, order.order_id, None, *terms, legs=legs)
    bids, asks = book.bids, book.asks
    bid, ask = bids.top, asks.top
    return Accepted(
        order.id, command, order.order_id, book.symbol, order.half.side, order.leaves, order.price,
        order.origin, order.tif, None if bid is None else bid.price, None if ask is None else ask.price,
        bids.away_price, asks.away_price,
    )  # fmt: skip

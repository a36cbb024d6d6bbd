"""Reading the terms that orders, crosses, requests and responses have in common."""

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.ranks import MARKET, signed
from outcry.engine.state.common_events import ACCEPTED
from outcry.engine.state.interest import Interest
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import OpenOrders, Order
from outcry.engine.state.ticks import positive
from outcry.engine.trading.limits import check_size_and_value
from outcry.engine.trading.position_limit import check_position
from outcry.engine.trading.price_band import apply_price_band
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted, ContraOrder
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Leg, Origin, Side


def origin_for(member: Member, origin: Origin | None) -> Origin:
    if member.is_maker:
        if origin is not None and origin != "market_maker":
            raise Refusal("bad_origin", "a market-maker's origin is always market_maker: leave it out")
        return "market_maker"
    if origin is None:
        return "away_market_maker" if member.is_venue else "customer"
    if origin == "market_maker":
        raise Refusal("bad_origin", "origin market_maker is for market-makers: try away_market_maker")
    return origin


def limit_price(option_class: OptionClass, book: Book[Interest], price: object) -> int:
    if book.is_stock:
        return positive(price)
    ticks = option_class.ticks
    return ticks.on_increment(price, True) if book.legs else ticks.on_tick(price)


def draft(
    orders: OpenOrders, id: str, origin: Origin, book_side: BookSide[Interest], side: Side, qty: int,
    price: int | None,
) -> Order:  # fmt: skip
    """An order that is not yet admitted. `side` and `price` are as the member wrote them."""
    sign = 1 if side == "buy" else -1
    if price is None:
        order = Order(orders, id, origin, book_side, MARKET, qty, None)
    else:
        order = Order(orders, id, origin, book_side, signed(price, sign), qty, dollars(price))
    order.sign = sign
    return order


def apply_limits(option_class: OptionClass, order: Order) -> None:
    if option_class.limits_orders:
        check_size_and_value(option_class, order)
        apply_price_band(option_class, order)
    if order.account.member.max_position:
        check_position(order)


def acceptance(order: Order, command: str, legs: list[Leg] | None = None) -> Accepted:
    """The order's terms, and the market that it met."""
    book, tif = order.book_side.book, order.instructions.tif
    if book.legs:
        terms = (order.side, order.leaves, order.price, order.origin, tif)
        return ACCEPTED(order.id, command, order.order_id, None, *terms, legs=legs)
    bids, asks = book.bids, book.asks
    bid, ask = bids.top, asks.top
    return ACCEPTED(
        order.id, command, order.order_id, book.symbol, order.book_side.side, order.leaves, order.price,
        order.origin, tif, None if bid is None else bid.price, None if ask is None else ask.price,
        bids.away_price, asks.away_price,
    )  # fmt: skip


def acceptance_with_contras(
    order: Order, contras: list[Order], command: str, legs: list[Leg] | None
) -> Accepted:
    accepted = acceptance(order, command, legs)
    accepted.contras = [ContraOrder(each.id, each.order_id, each.leaves, each.origin) for each in contras]
    return accepted

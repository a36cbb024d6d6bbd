"""Rules 14.3 and 14.5: whether a member may send new business, and limits on an order's size and value."""

from outcry.engine.book.book import Book
from outcry.engine.book.legs import national_net
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Interest
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import OpenOrders, Order
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import CONTRACT_SIZE, ROUND_LOT, dollars


def check_may_trade(option_class: OptionClass, member: Member) -> None:
    if member.killed:
        raise Refusal("killed", "your kill switch is engaged: ask an operator to reinstate you", "14.5")
    if not option_class.is_open and option_class.phase == "closed":
        raise Refusal("closed", f"{option_class.symbol} is closed: wait for the next pre-open", "13.1")


def check_may_enter(option_class: OptionClass, orders: OpenOrders, id: str) -> None:
    """A repeated id comes first, so that a resend is always told that it is one."""
    orders.check_id(id)
    member, count = orders.account.member, len(orders.by_id)
    check_may_trade(option_class, member)
    if count >= member.max_open_orders:
        text = f"you have {count} orders open in {option_class.symbol}, your limit: cancel some"
        raise Refusal("too_many_orders", text)


def check_size_and_value(option_class: OptionClass, order: Order, expected_price: int = 0) -> None:
    """Rule 14.3. A market order is valued at `expected_price`, or else at the national price."""
    settings, book = option_class.settings, order.book
    if settings.max_order_qty is not None:
        for leg in book.legs:
            _check_size(leg.book, order.leaves * abs(leg.ratio), settings.max_order_qty)
        _check_size(book, order.leaves, settings.max_order_qty)
    rank = order.rank
    if order.price is None:
        is_valued = option_class.is_settling or not book.legs
        rank = expected_price or (national_net(order.book_side.opposite) if is_valued else EMPTY)
    multiplier = max([leg.book.multiplier for leg in book.legs], default=book.multiplier)
    if not option_class.is_settling and not book.is_stock:
        multiplier = CONTRACT_SIZE
    value = 0 if rank == EMPTY else abs(rank) * order.leaves * multiplier
    if settings.max_order_value is not None and value > settings.max_order_value * 100:
        text = (
            f"its value of {dollars(value)} is over the limit of {settings.max_order_value}: split the order"
        )
        raise Refusal("too_valuable", text, "14.3")


def _check_size(book: Book[Interest], size: int, most_lots: int) -> None:
    unit, limit = ("shares", most_lots * ROUND_LOT) if book.is_stock else ("contracts", most_lots)
    if size > limit:
        raise Refusal("too_large", f"{size} {unit} is over the limit of {limit}: split the order", "14.3")

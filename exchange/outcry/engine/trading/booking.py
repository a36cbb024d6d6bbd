"""Where an order waits when it cannot trade: on the book, or at a desk."""

from outcry.engine.book.ranks import MARKET
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.exposure import note_whereabouts
from outcry.engine.trading.price_band import is_stopped_by_band
from outcry.engine.trading.self_trade import prevent_self_cross
from outcry.protocol.events import Held
from outcry.protocol.terms import Desk


def put_on_book(option_class: OptionClass, order: Order, rule: str) -> None:
    """Rest what is being worked. Any part already booked joins it, and ranks from now (rule 5.4)."""
    is_first_time = order.priority == 0 or not option_class.is_corrected
    improves = is_first_time and order.rank > order.book_side.best
    order.working += order.book_side.remove(order)
    order.take_priority()
    order.is_turner = improves and option_class.is_open  # rule 2.5
    order.rest()
    order.report_booked(rule)


def book_or_cancel(option_class: OptionClass, order: Order, rule: str) -> None:
    """Rule 3.5: a market order never rests in an open class."""
    if order.price is not None:
        put_on_book(option_class, order, rule)
    elif is_stopped_by_band(order):
        order.cancel_working("price_band", "14.4")
    else:
        order.cancel_working("no_market", rule)


def cancel_immediate(order: Order) -> None:
    """Rules 3.2 and 17.4: what an `ioc` or a `fok` has not traded."""
    if order.instructions.min_qty > order.filled:
        order.cancel_working("min_qty", "17.4")
    else:
        order.cancel_working(order.instructions.tif, "3.2")


def await_opening(option_class: OptionClass, order: Order) -> None:
    """Rule 13.1: before the opening and in a halt, an order rests without trading."""
    if order.is_immediate or (order.price is None and order.book.legs):
        order.cancel_working("not_open", "13.1")
        return
    if order.price is None:
        order.rank = MARKET  # the opening, not a price band, bounds it now
    prevent_self_cross(order)
    if order.working:
        put_on_book(option_class, order, "13.1")


def hold(option_class: OptionClass, order: Order, desk: Desk, rule: str) -> None:
    """Rule 5.7: what is being worked waits for an operator at PAR, or for its own firm in the booth."""
    qty = order.working + order.orders.unhold(order)
    order.working = 0
    order.orders.hold(order, desk, qty)
    note_whereabouts(option_class, order)
    order.account.tell(Held(order.id, order.order_id, qty, desk, rule))

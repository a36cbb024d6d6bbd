"""Rule 17.3: a post-only order is booked as it arrives, or else cancelled."""

from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.booking import put_on_book


def post(option_class: OptionClass, order: Order) -> None:
    """One that would take disturbs no auction. Any other may end some, and that may change the book."""
    if order.book in option_class.auctions and not _would_take(option_class, order):
        option_class.tell_auctions(order.book, lambda auction: auction.on_order(order))
    if _would_take(option_class, order):
        order.cancel_working("post_only", "17.3")
    elif order.working:
        put_on_book(option_class, order, "17.3")


def _would_take(option_class: OptionClass, order: Order) -> bool:
    if max(order.book_side.opposite.best, order.away_best()) + order.rank >= 0:
        return True
    return any(auction.would_trade_with(order) for auction in option_class.auctions_in(order.book))

"""Section 3: the way of an arriving order, from top to bottom."""

from outcry.engine.auctions.hal import flash
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.packages.matching import work_package
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.booking import await_opening, book_or_cancel, hold
from outcry.engine.trading.exposure import cancel_own_principal_orders
from outcry.engine.trading.matching import can_fill_whole, sweep


def arrive(option_class: OptionClass, order: Order) -> None:
    book, opposite = order.book_side.book, order.book_side.opposite

    # Before section 3: its member's own orders (6.2), the phase (13.1), and auctions (4.8, 4.9, 7.3).
    if order.is_agency:
        cancel_own_principal_orders(option_class, order)
    if book.legs:
        option_class.part(ComplexBook).keep(book)
    if not option_class.is_open:
        await_opening(option_class, order)
        return
    if book in option_class.auctions:
        _meet_auctions(option_class, order)
    if book.legs:
        work_package(option_class, order)  # section 10 takes the place of this one
        return

    # 3.1: it takes our offers, up to its limit or the away offer.
    if opposite.best + order.rank >= 0 and (not order.is_fill_or_kill or can_fill_whole(order)):
        sweep(option_class, order, opposite.away_best, "3.1")
    if order.working == 0:
        return

    # 3.2 to 3.5: the rest is cancelled, flashed, held or booked.
    reaches_away = opposite.away_best + order.rank >= 0
    improves_quote = order.price is not None and order.rank > order.book_side.best
    if order.is_immediate:
        order.cancel_working(order.instructions.tif, "3.2")
    elif reaches_away and order.instructions.booth:
        hold(order, "booth", "3.4")
    elif (reaches_away or improves_quote) and option_class.settings.hal:
        flash(option_class, order, "better_away" if reaches_away else "improves_quote")
    elif reaches_away:
        hold(order, "par", "3.4")
    else:
        book_or_cancel(option_class, order, "3.5")


def _meet_auctions(option_class: OptionClass, order: Order) -> None:
    """The auctions that an order ends are dealt with first. It may then trade with those that go on."""
    option_class.tell_auctions(order.book, lambda auction: auction.on_order(order))
    for auction in option_class.auctions_in(order.book):
        if order.working:
            auction.meet(order)

"""Section 3: the way of an arriving order, from top to bottom."""

from outcry.engine.auctions.coa import auction_or_work
from outcry.engine.auctions.hal import flash
from outcry.engine.orders.post_only import post
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.state.auction_hooks import AuctionHooks
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.booking import await_opening, book_or_cancel, cancel_immediate, hold
from outcry.engine.trading.exposure import cancel_own_principal_orders
from outcry.engine.trading.linkage import work_remainder
from outcry.engine.trading.matching import can_fill, sweep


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
    if order.instructions.post_only:
        post(option_class, order)
        return
    if option_class.has_auction_in(book):
        _meet_auctions(option_class, order)
    if book.legs:
        auction_or_work(option_class, order)  # sections 19 and 10 take the place of this one
        return

    # 3.1: it takes our offers, up to its limit or the away offer.
    away = order.away_best()
    if opposite.best + order.rank >= 0 and (not order.minimum or can_fill(order, order.minimum)):
        sweep(option_class, order, away, "3.1")
    if order.working == 0:
        return

    # 3.2 to 3.5: the rest is cancelled, flashed, held or booked.
    reaches_away = away + order.rank >= 0
    improves_quote = order.price is not None and order.rank > order.book_side.best
    if order.is_immediate:
        cancel_immediate(order)
    elif reaches_away and order.instructions.booth:
        hold(option_class, order, "booth", "3.4")
    elif order.lent:
        work_remainder(option_class, order)  # 4.6: the excess of a response is not itself flashed
    elif (reaches_away or improves_quote) and option_class.settings.hal and not book.is_stock:
        if order.instructions.sweep or order.instructions.display:
            work_remainder(option_class, order)  # 17.2 and 17.5: these are never flashed
        else:
            flash(option_class, order, "better_away" if reaches_away else "improves_quote")
    elif reaches_away and option_class.settings.auto_route:
        work_remainder(option_class, order)
    elif reaches_away:
        hold(option_class, order, "par", "3.4")
    else:
        book_or_cancel(option_class, order, "3.5")


def _meet_auctions(option_class: OptionClass, order: Order) -> None:
    """The auctions that an order ends are dealt with first. It may then trade with those that go on."""
    option_class.tell_auctions(order.book, lambda auction: auction.on_order(order))
    auctions = option_class.auctions_in(order.book)
    if order.minimum and not _can_fill_with(order, auctions):
        return
    for auction in auctions:
        if order.working:
            auction.meet(order)


def _can_fill_with(order: Order, auctions: list[AuctionHooks]) -> bool:
    """Rule 4.8: whether the flashes that it would meet, and then the book, would fill its minimum."""
    member, left = order.account.member, order.minimum
    for auction in auctions:
        flashed = auction.would_meet(order)
        if flashed is None or left <= 0:
            continue
        if flashed.account is not order.account or not member.prevents_self_trade:
            left -= flashed.working
        elif member.self_trade != "cancel_resting":
            return False
    return left <= 0 or can_fill(order, left)

"""Section 3: what happens to an order as it arrives."""

from outcry.engine import exposure
from outcry.engine.auctions.hal import start_flash
from outcry.engine.linkage import book_or_cancel, hold
from outcry.engine.matching import await_opening, can_fill_whole, sweep
from outcry.engine.orders import Order
from outcry.engine.packages import matching as packages
from outcry.engine.protections import pull_breached


def arrive(order: Order) -> None:
    seat, half = order.seat, order.half
    if seat.has_principal and order.is_agency:
        exposure.clear_the_way(order)
    if half.book.legs:
        packages.watch_legs(half.book)
    if not seat.pit.is_open:
        await_opening(order)
        return
    if half.book.auctions:
        _meet_auctions(order)
    if half.book.legs:
        packages.arrive(order)
        return

    opposite = half.opposite
    if opposite.best + order.rank >= 0 and (order.tif != "fok" or can_fill_whole(order)):
        sweep(order, opposite.away_best, "3.1")
    if order.free == 0:
        return
    if order.tif == "ioc" or order.tif == "fok":
        order.cancel_free(order.tif, "3.2")
    elif opposite.away_best + order.rank >= 0:
        if order.booth:
            hold(order, "booth", "3.4")
        elif seat.pit.hal:
            start_flash(order, True)
        else:
            hold(order, "par", "3.4")
    elif seat.pit.hal and order.price is not None and order.rank > half.best:
        start_flash(order, False)
    else:
        book_or_cancel(order, "3.5")


def _meet_auctions(order: Order) -> None:
    """The auctions that an order ends are dealt with first. It may then trade with those that go on."""
    book = order.half.book
    for auction in list(book.auctions):
        if auction.is_running:
            auction.on_order(order)
    pull_breached(order.seat.floor)
    for auction in list(book.auctions):
        if order.free:
            auction.meet(order)

"""Rule 1.5: quotes that still lock each other after the lock period trade."""

from functools import partial

from outcry.engine.allocation import allocate_level
from outcry.engine.book import Book
from outcry.engine.matching import fill_shares
from outcry.protocol.settings import micros


def start_lock(book: Book) -> None:
    if book.lock is not None:
        book.lock.cancel()
    book.lock = book.pit.floor.clock.after(micros(book.pit.settings.lock_period), partial(end_lock, book))


def end_lock(book: Book) -> None:
    book.lock = None
    pit, bids, asks = book.pit, book.bids.top, book.asks.top
    if pit.is_open and bids is not None and asks is not None and book.is_locked():
        qty, price = min(bids.qty, asks.qty), bids.price or ""
        shares = allocate_level(bids, qty, pit.policy) + allocate_level(asks, qty, pit.policy)
        for share in shares:
            share.rule = "1.5"
        fill_shares(shares, price, pit.report_sale(book, qty, price, "book"), "book")

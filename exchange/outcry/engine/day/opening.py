"""Rule 13.2: opening a class, series by series."""

from heapq import merge

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.level import oldest_first
from outcry.engine.book.ranks import EMPTY, MARKET
from outcry.engine.day.opening_price import opening_trade
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.linkage import work_remainder
from outcry.engine.trading.locks import lock_crossed_quotes
from outcry.engine.trading.trades import Shares, allocate, uncross
from outcry.protocol.addresses import RECORD
from outcry.protocol.prices import dollars
from outcry.protocol.record import Lifted


def open_class(option_class: OptionClass) -> None:
    option_class.opened_at = option_class.shared.clock.now
    for book in option_class.books.values():
        if not book.is_empty():
            for step in (_trade_at_one_price, _work_marketable_orders):
                step(option_class, book)
                option_class.shared.follow_ups.between_orders()
    for package in option_class.part(ComplexBook).books.values():
        package.touch()


def _trade_at_one_price(option_class: OptionClass, book: Book[Interest]) -> None:
    price, qty = opening_trade(book, option_class.ticks.table)
    if qty:
        buys = _allocate_side(option_class, book.bids, qty, price)
        sells = _allocate_side(option_class, book.asks, qty, price)
        uncross(option_class, buys, sells, dollars(price), "opening", "13.2")


def _allocate_side(option_class: OptionClass, side: BookSide[Interest], qty: int, price: int) -> Shares:
    """Better-priced interest first; at the last price reached, customers and then the algorithm."""
    shares: Shares = []
    for level in side.within(-price * side.sign):
        part = min(qty, level.qty)
        shares += allocate(option_class, level.entries(), part, option_class.customers_first, dollars(price))
        qty -= part
    return shares


def _work_marketable_orders(option_class: OptionClass, book: Book[Interest]) -> None:
    """They all leave the book first, so that none trades with another at a price that is no longer right."""
    orders = list(merge(_marketable(book.bids), _marketable(book.asks), key=oldest_first))
    sizes = [order.book_side.remove(order) for order in orders]
    if orders:
        option_class.send(RECORD, Lifted(book.symbol, [order.order_id for order in orders]))
    lock_crossed_quotes(option_class, book)
    for order, size in zip(orders, sizes, strict=True):
        order.working += size
        work_remainder(option_class, order)


def _marketable(side: BookSide[Interest]) -> list[Order]:
    """The orders that could still trade here or away, best price first. Market orders always count."""
    # The other side's market orders leave too, so a limit order need not leave on their account.
    national = side.opposite.national_priced()
    reached = side.entries_within(-MARKET if national == EMPTY else national)
    return [each for each in reached if isinstance(each, Order)]

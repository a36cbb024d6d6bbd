"""Rule 13.2: opening a class, series by series."""

from heapq import merge

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.crowd import crowd_at
from outcry.engine.book.level import oldest_first
from outcry.engine.book.ranks import EMPTY, MARKET
from outcry.engine.day.opening_price import Opening
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.linkage import work_remainder
from outcry.engine.trading.locks import lock_crossed_quotes
from outcry.engine.trading.price_band import opening_edge
from outcry.engine.trading.trades import Shares, allocate, uncross
from outcry.protocol.addresses import RECORD
from outcry.protocol.prices import dollars
from outcry.protocol.record import Lifted
from outcry.protocol.terms import Side


def open_class(option_class: OptionClass) -> None:
    option_class.opened_at = option_class.shared.clock.now
    packages = option_class.part(ComplexBook).books.values()
    for package in packages:  # while the quotes in their legs still stand
        _apply_price_band(option_class, package)
    for book in option_class.books_and_stock():
        if not book.is_empty():
            _open_series(option_class, book)
    for package in packages:
        package.touch()
    for part in option_class.parts.values():
        part.on_opened()


def _open_series(option_class: OptionClass, book: Book[Interest]) -> None:
    follow_ups, edges = option_class.shared.follow_ups, _apply_price_band(option_class, book)
    _trade_at_one_price(option_class, book)
    follow_ups.between_orders()
    _work_marketable_orders(option_class, book, edges)
    follow_ups.between_orders()


def _apply_price_band(option_class: OptionClass, book: Book[Interest]) -> dict[Side, int]:
    """Rule 14.4: cancel the limit orders beyond the band, and return its edge for each side."""
    edges: dict[Side, int] = {}
    for side in (book.bids, book.asks):
        edge = edges[side.side] = opening_edge(option_class, side)
        for each in side.entries_within(-edge - 1):
            if isinstance(each, Order) and each.price is not None:
                each.withdraw("price_band", "14.4")
    return edges


def _trade_at_one_price(option_class: OptionClass, book: Book[Interest]) -> None:
    opening = Opening(option_class, book)
    if opening.qty:
        if option_class.is_corrected:
            option_class.send(RECORD, opening.working())
        buys = _allocate_side(option_class, book.bids, opening.qty, opening.price)
        sells = _allocate_side(option_class, book.asks, opening.qty, opening.price)
        uncross(option_class, buys, sells, dollars(opening.price), "opening", "13.2")


def _allocate_side(option_class: OptionClass, side: BookSide[Interest], qty: int, price: int) -> Shares:
    """Better-priced interest first; at the last price reached, customers and then the algorithm."""
    shares: Shares = []
    policy = option_class.stock_policy if side.book.is_stock else option_class.customers_first
    for level in side.within(-price * side.sign):
        part = min(qty, level.qty)
        shares += allocate(option_class, crowd_at(level), part, policy, dollars(price))
        qty -= part
    return shares


def _work_marketable_orders(option_class: OptionClass, book: Book[Interest], edges: dict[Side, int]) -> None:
    """They all leave the book first, so that none trades with another at a price that is no longer right."""
    orders = list(merge(_marketable(book.bids), _marketable(book.asks), key=oldest_first))
    sizes = [order.book_side.remove(order) for order in orders]
    if orders:
        option_class.send(RECORD, Lifted(book.symbol, [order.order_id for order in orders]))
    lock_crossed_quotes(option_class, book)
    for order, size in zip(orders, sizes, strict=True):
        order.working += size
        order.rank = min(order.rank, edges[order.side])  # only a market order is beyond the edge
        work_remainder(option_class, order)


def _marketable(side: BookSide[Interest]) -> list[Order]:
    """The orders that could still trade here or away, best price first. Market orders always count."""
    # The other side's market orders leave too, so a limit order need not leave on their account.
    national = side.opposite.national_priced()
    reached = side.entries_within(-MARKET if national == EMPTY else national)
    return [each for each in reached if isinstance(each, Order)]

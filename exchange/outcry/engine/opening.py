"""Rule 13.2: each series opens at the one price that trades the most."""

from bisect import bisect_left
from heapq import merge
from itertools import accumulate

from outcry.engine.allocation import Share, allocate
from outcry.engine.book import EMPTY, MARKET, Book, Half
from outcry.engine.linkage import work_remainder
from outcry.engine.locks import start_lock
from outcry.engine.matching import fill_shares
from outcry.engine.orders import Order, by_priority
from outcry.engine.protections import pull_breached
from outcry.engine.quoting import report_moved
from outcry.protocol.addresses import RECORD
from outcry.protocol.prices import dollars, tick_down, tick_up
from outcry.protocol.record import Lifted


class _Interest:
    """How much one side would trade at any price."""

    def __init__(self, half: Half) -> None:
        self.half = half
        self.totals = [0, *accumulate([half.levels[rank].qty for rank in reversed(half.ranks)])]

    def at(self, price: int) -> int:
        return self.totals[len(self.half.ranks) - bisect_left(self.half.ranks, price * self.half.sign)]


def opening_trade(book: Book) -> tuple[int, int]:
    """The opening price and quantity; (0, 0) if there is no trade."""
    bids, asks, ticks = book.bids, book.asks, book.pit.settings.ticks
    if not book.is_locked():
        return 0, 0
    away = [quote.rank for half in (bids, asks) for quote in half.away.values()]
    limits = [abs(rank) for rank in bids.ranks + asks.ranks + away if rank != MARKET]
    if not limits:
        return 0, 0
    low, high = max(min(limits), bids.away_best), min(max(limits), -asks.away_best)
    # What trades changes only at a limit, so the ticks at and beside the limits stand for all the others.
    near = {tick for each in limits for tick in _ticks_beside(ticks, each) if low <= tick <= high}
    demand, supply = _Interest(bids), _Interest(asks)
    scores = {p: (min(demand.at(p), supply.at(p)), -abs(demand.at(p) - supply.at(p))) for p in near}
    best = max(scores.values(), default=(0, 0))
    if best[0] == 0:
        return 0, 0
    tied = [price for price, score in scores.items() if score == best]
    twice_middle = min(tied) + max(tied)
    below, above = tick_down(ticks, twice_middle // 2), tick_up(ticks, (twice_middle + 1) // 2)
    return (below if twice_middle - 2 * below <= 2 * above - twice_middle else above), best[0]


def _ticks_beside(table: str, price: int) -> list[int]:
    return [tick_down(table, price - 1), tick_down(table, price), tick_up(table, price + 1)]


def open_series(book: Book) -> None:
    price, qty = opening_trade(book)
    if qty:
        shares = _opening_shares(book.bids, qty, price) + _opening_shares(book.asks, qty, price)
        fill_shares(
            shares, dollars(price), book.pit.report_sale(book, qty, dollars(price), "opening"), "opening"
        )
        pull_breached(book.pit.floor)
    buys, sells = _marketable(book.bids), _marketable(book.asks)
    lifted = [(order, order.size) for order in merge(buys, sells, key=by_priority)]
    for order, size in lifted:
        order.half.reduce(order, size)
    if lifted:
        book.pit.send(RECORD, Lifted(book.symbol, [order.order_id for order, _ in lifted]))
    _lock_crossed_quotes(book)
    for order, size in lifted:
        order.free += size
        work_remainder(order)


def _opening_shares(half: Half, qty: int, price: int) -> list[Share]:
    """Better-priced interest first; at the last price reached, customers and then the algorithm."""
    shares: list[Share] = []
    for level in half.within(-price * half.sign):
        part = min(qty, level.qty)
        shares += allocate(level.orders(), part, half.book.pit.customers_first, dollars(price))
        qty -= part
    for share in shares:
        share.rule = "13.2"
    return shares


def _marketable(half: Half) -> list[Order]:
    """The orders that could still trade here or away, best price first. Market orders always count."""
    # The other side's market orders leave too, so a limit order need not leave on their account.
    national = half.opposite.national_priced()
    levels = half.within(-MARKET if national == EMPTY else national)
    return [order for level in levels for order in level.orders() if not order.is_quote]


def _lock_crossed_quotes(book: Book) -> None:
    """Rule 1.5, as if the crossed quotes arrived again in their order."""
    if not book.is_locked():
        return
    levels = book.bids.within(book.asks.best) + book.asks.within(book.bids.best)
    quotes = [
        (each, each.size) for each in sorted([q for lv in levels for q in lv.orders()], key=by_priority)
    ]
    for quote, size in quotes:
        quote.half.reduce(quote, size)
    for quote, size in quotes:
        if quote.rank + quote.half.opposite.best > 0:
            quote.rank = -quote.half.opposite.best
            quote.take_priority()
            report_moved(quote, size)
        quote.half.add(quote, size)
    start_lock(book)

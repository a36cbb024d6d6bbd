"""Rule 1.5: two market-makers' quotes that meet lock the market, and trade only after the lock period."""

from functools import partial

from outcry.engine.book.book import Book
from outcry.engine.book.level import oldest_first
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.clock import SavedTimer, Timer
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.option_class import OptionClass, Part
from outcry.engine.trading.matching import sweep
from outcry.engine.trading.trades import allocate_level, uncross
from outcry.protocol.events import QuoteAdjusted
from outcry.protocol.settings import micros


class Locks(Part):
    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self._timers: dict[Book[Interest], Timer] = {}

    def start(self, book: Book[Interest]) -> None:
        if book in self._timers:
            self._timers[book].cancel()
        period = micros(self.option_class.settings.lock_period)
        self._timers[book] = self.option_class.shared.clock.after(period, partial(self._end, book))

    def _end(self, book: Book[Interest]) -> None:
        del self._timers[book]
        option_class, bids, asks = self.option_class, book.bids.top, book.asks.top
        if option_class.is_open and bids is not None and asks is not None and book.is_locked():
            qty = min(bids.qty, asks.qty)
            buys = allocate_level(option_class, bids, qty, option_class.book_policy)
            sells = allocate_level(option_class, asks, qty, option_class.book_policy)
            uncross(option_class, buys, sells, bids.price or "", "book", "1.5")

    def forget(self, series: set[str]) -> None:
        """These series are being delisted."""
        for book in [book for book in self._timers if book.symbol in series]:
            self._timers.pop(book).cancel()

    def save(self, places: Places) -> dict[str, SavedTimer]:
        return {book.symbol: timer.save() for book, timer in self._timers.items()}

    def load(self, saved: dict[str, SavedTimer], places: Places) -> None:
        for series, timer in saved.items():
            book = self.option_class.books[series]
            self._timers[book] = self.option_class.shared.clock.resume(timer, partial(self._end, book))


def move_back_to_lock(quote: Interest) -> bool:
    """If a quote that is about to rest crosses the other side, move it back to that price, and say so."""
    opposite = quote.book_side.opposite
    if quote.rank + opposite.best <= 0:
        return False
    quote.rank = -opposite.best
    price = quote.price_at(quote.rank)
    text = f"it crossed another market-maker's quote, and was moved to lock it at {price}"
    quote.account.tell(
        QuoteAdjusted(quote.id, quote.book.symbol, quote.side, quote.working, "locked", text, price, "1.5")
    )
    return True


def lock_crossed_quotes(option_class: OptionClass, book: Book[Interest]) -> None:
    """After an opening, it is as if the quotes that still meet arrived again in their order."""
    if not book.is_locked():
        return
    quotes = book.bids.entries_within(book.asks.best) + book.asks.entries_within(book.bids.best)
    quotes.sort(key=oldest_first)
    for quote in quotes:
        quote.working = quote.book_side.remove(quote)
    for quote in quotes:
        if book.is_stock:
            sweep(option_class, quote, EMPTY, "1.4")  # rule 15.3
        elif move_back_to_lock(quote):
            quote.take_priority()
        if quote.working:
            quote.rest()
    if not book.is_stock:
        option_class.part(Locks).start(book)

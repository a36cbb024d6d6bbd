"""Rules 1.3 and 1.4: putting one side of a market-maker's quote on the book."""

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.crowd import crowd_at
from outcry.engine.book.level import total_resting
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.quote import Quote, StandingQuotes
from outcry.engine.trading.locks import Locks, move_back_to_lock
from outcry.engine.trading.matching import sweep
from outcry.engine.trading.self_trade import prevent_self_cross, prevent_self_trade
from outcry.engine.trading.trades import allocate, trade
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal
from outcry.protocol.events import QuoteAdjusted


class QuoteUpdate:
    """What a message asks of one side. With `qty` 0 it is pulled, by request or for a `refusal`."""

    __slots__ = ("qty", "rank", "refusal", "side")

    def __init__(self, side: BookSide[Interest]) -> None:
        self.side = side
        self.rank = EMPTY
        self.qty = 0
        self.refusal: Refusal | None = None

    def move_to(self, side: BookSide[Interest]) -> "QuoteUpdate":
        """Start afresh. One pair serves a whole message, so that a quote which only moves makes no object."""
        self.side = side
        self.rank = EMPTY
        self.qty = 0
        self.refusal = None
        return self

    def refuse(self, refusal: Refusal) -> None:
        self.rank = EMPTY
        self.qty = 0
        self.refusal = refusal

    def meets_nothing(self) -> bool:
        return self.refusal is None and self.rank + self.side.opposite.best < 0

    def report_refusal(self, quotes: StandingQuotes, id: str) -> None:
        refusal, side = self.refusal, self.side
        if refusal is not None:
            series = side.book.symbol
            quotes.account.tell(
                QuoteAdjusted(id, series, side.side, 0, refusal.reason, refusal.text, None, refusal.rule)
            )


def risk_refusal(option_class: OptionClass) -> Refusal:
    text = f"your risk monitor tripped in {option_class.symbol}: send reset_risk"
    return Refusal("risk_tripped", text, "14.1")


def rest_update(option_class: OptionClass, quotes: StandingQuotes, id: str, update: QuoteUpdate) -> None:
    """A side that meets nothing. Most are like this, so the standing quote is changed in place."""
    side, rank, qty = update.side, update.rank, update.qty
    quote = quotes.by_side.get(side)
    if qty == 0:
        if quote is not None:
            quotes.fix_mark(side.book)
            quote.drop()
        return
    if quote is None:
        quote = quotes.by_side[side] = Quote(quotes, id, side, rank, 0)
    if rank != quote.rank or qty > quote.resting:
        improves = rank > side.best
        side.remove(quote)
        quote.rank = rank
        quote.take_priority()
        quote.is_turner = improves and option_class.is_open  # rule 2.5
        side.add(quote, qty)
    elif qty < quote.resting:
        side.reduce(quote, quote.resting - qty)
    quote.id = id
    quote.session = option_class.shared.session
    quote.filled = 0
    quote.leaves = quote.quoted = qty


def work_update(option_class: OptionClass, quotes: StandingQuotes, id: str, update: QuoteUpdate) -> None:
    """A side that is refused, meets the book, or moves while an auction runs."""
    side = update.side
    _screen(option_class, quotes, update)
    if side.book in option_class.auctions:
        _tell_auctions(option_class, quotes, update)
        if _screen(option_class, quotes, update):  # an auction's end has changed the book
            _tell_auctions(option_class, quotes, update)
    update.report_refusal(quotes, id)
    old = quotes.by_side.get(side)
    if update.qty:
        _replace(option_class, old, Quote(quotes, id, side, update.rank, update.qty))
    elif old is not None:
        quotes.fix_mark(side.book)
        old.drop()
    new = quotes.by_side.get(side)
    qty, price = (0, None) if new is None else (new.resting, side.price(new.rank))
    option_class.send(RECORD, record.Quoted(side.book.symbol, side.side, qty, price))


def withdraw_quotes(
    option_class: OptionClass, quotes: StandingQuotes, reason: str, session: int | None = None,
    only: Book[Interest] | None = None,
) -> None:  # fmt: skip
    """Pull quotes as their maker would: rule 4.10 first holds them to the flashes that count on them."""
    if option_class.auctions:
        for side in quotes.sides(session, only):
            if side in quotes.by_side:
                _tell_auctions(option_class, quotes, QuoteUpdate(side))
        option_class.shared.follow_ups.between_orders()
    quotes.pull(reason, session, only)


def _screen(option_class: OptionClass, quotes: StandingQuotes, update: QuoteUpdate) -> bool:
    """Refuse a side that would trade through, or whose maker's risk monitor has tripped in this message."""
    if update.qty and quotes.risk.is_tripped:
        update.refuse(risk_refusal(option_class))
        return True
    trades_through, _ = _look_ahead(option_class, quotes, update)
    if trades_through:
        text = (
            f"it would trade with booked orders through the away price of {update.side.opposite.away_price}"
        )
        update.refuse(Refusal("trade_through", text, "1.4"))
    return trades_through


def _look_ahead(option_class: OptionClass, quotes: StandingQuotes, update: QuoteUpdate) -> tuple[bool, bool]:
    """Whether the side would trade through the away market, and whether it would lock another quote."""
    opposite, member, left = update.side.opposite, quotes.account.member, update.qty
    if not option_class.is_open:
        return False, False
    for level in opposite.within(update.rank):
        others, own = level.quotes(), 0
        if member.prevents_self_trade:
            others, own = (
                [each for each in others if each.member != member.id],
                level.size_of_member(member.id),
            )
        in_orders = level.qty - own - total_resting(others)
        if in_orders and level.rank < opposite.away_best:
            return True, False
        left -= in_orders
        if left <= 0:
            break
        if others:
            return False, True
    return False, False


def _tell_auctions(option_class: OptionClass, quotes: StandingQuotes, update: QuoteUpdate) -> None:
    book = update.side.book
    for auction in option_class.auctions_in(book):
        if auction.is_running:
            auction.on_quote(quotes, update.side, update.rank, update.qty)
    if book in option_class.auctions and _look_ahead(option_class, quotes, update)[1]:
        for auction in option_class.auctions_in(book):
            if auction.is_running:
                auction.on_lock()


def _replace(option_class: OptionClass, old: Quote | None, quote: Quote) -> None:
    side, book = quote.book_side, quote.book
    best, was_locked = side.best, book.is_locked()
    for auction in option_class.auctions_in(book):
        auction.take_quote(quote)
    old_size = 0
    if old is not None:
        old_size = old.leaves
        old.drop()
    quote.quotes.by_side[side] = quote
    if not option_class.is_open:
        prevent_self_cross(quote)
    elif book.is_stock:
        sweep(option_class, quote, EMPTY, "1.4")  # rule 15.3: quotes in a stock never lock
    else:
        _meet_book(option_class, quote)
    if old is not None and old.rank == quote.rank and quote.quoted <= old_size:  # rule 1.3
        quote.priority = old.priority
        quote.is_turner = old.is_turner
    else:
        quote.take_priority()
        quote.is_turner = quote.working > 0 and quote.rank > best and option_class.is_open  # rule 2.5
    if quote.working:
        quote.rest()
        joins_lock = was_locked and side.best == best  # rule 1.5: that does not restart the period
        if option_class.is_open and book.is_locked() and not joins_lock:
            option_class.part(Locks).start(book)


def _meet_book(option_class: OptionClass, quote: Quote) -> None:
    """Rules 1.4 and 1.5: trade with booked orders, and stop at the first other quote."""
    opposite = quote.book_side.opposite
    while quote.working and opposite.top is not None and opposite.best + quote.rank >= 0:
        level, price = opposite.top, opposite.top.price or ""
        if prevent_self_trade(quote, [crowd_at(level)]):
            continue
        orders = crowd_at(level).without(level.quotes())
        if orders.count() == 0:
            move_back_to_lock(quote)
            return
        shares = allocate(option_class, orders, quote.working, option_class.book_policy, price)
        trade(option_class, quote, shares, price, "book", "1.4")

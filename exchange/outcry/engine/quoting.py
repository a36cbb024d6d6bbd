"""Rules 1.3 to 1.5: market-makers' quotes, and the other exchanges'."""

from outcry.engine.allocation import allocate, total_size
from outcry.engine.book import EMPTY, AwayQuote, Book, Half
from outcry.engine.floor import Floor
from outcry.engine.locks import start_lock
from outcry.engine.matching import prevent_self_trade, reached, trade
from outcry.engine.orders import Order
from outcry.engine.pit import positive
from outcry.engine.protections import check_standing, drop_quote, pull_breached, pull_quotes, quoted_halves
from outcry.engine.seat import Member, RiskMonitor, Seat
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import dollars


class Wanted:
    """One side of an entry. With `qty` 0 the side is pulled, and `refusal` says why if that was not asked."""

    __slots__ = ("half", "qty", "rank", "refusal")

    def __init__(self, half: Half, price: object, qty: int | None, is_away: bool) -> None:
        self.half = half
        self.rank = EMPTY
        self.qty = 0
        self.refusal: Refusal | None = None
        if price is not None and qty:
            try:
                self.rank = (positive(price) if is_away else half.book.pit.on_tick(price)) * half.sign
                self.qty = qty
            except Refusal as refusal:
                self.refuse(refusal)
        elif qty or (price is not None and qty is None):
            self.refuse(Refusal("bad_field", "a side needs both its price and its size"))

    def refuse(self, refusal: Refusal) -> None:
        self.rank = EMPTY
        self.qty = 0
        self.refusal = refusal

    def only_rests(self) -> bool:
        return self.refusal is None and self.rank + self.half.opposite.best < 0


def quote(floor: Floor, member: Member, command: c.Quote) -> None:
    id, seat = command.id, floor.seat(member, command.class_)
    pit, is_away = seat.pit, member.role == "away"
    _check_quoter(seat, command)
    seat.tell(e.Accepted(id, "quote"))
    for index, entry in enumerate(command.quotes):
        book = pit.books.get(entry.series) or _padded_book(seat, id, entry)
        if book is None:
            continue
        bid = Wanted(book.bids, entry.bid, entry.bid_qty, is_away)
        ask = Wanted(book.asks, entry.ask, entry.ask_qty, is_away)
        if is_away:
            _set_away(seat, id, bid)
            _set_away(seat, id, ask)
            continue
        if bid.qty and ask.qty:
            _check_width(bid, ask)
        if not book.auctions and bid.only_rests() and ask.only_rests() and not seat.risk.tripped:
            _rest(seat, id, bid)
            _rest(seat, id, ask)
            continue
        own_offer = book.asks.quotes.get(member.id)
        makes_way = own_offer is not None and bid.rank + own_offer.rank >= 0
        for wanted in [ask, bid] if makes_way else [bid, ask]:
            pit.send(RECORD, record.Quoting(index, wanted.half.side))
            _work(seat, id, wanted)


def _check_quoter(seat: Seat, command: c.Quote) -> None:
    member, pit = seat.member, seat.pit
    if member.is_maker and pit.symbol not in member.settings.appointments:
        raise Refusal("not_appointed", f"{member.id} is not appointed to {pit.symbol}", "1.4")
    check_standing(seat)
    if seat.risk.tripped:
        raise _tripped(seat)
    if len(command.quotes) == 1:  # with no other entry to stand, a bad series refuses the message
        pit.floor.book(command.quotes[0].series, pit.symbol)


def _tripped(seat: Seat) -> Refusal:
    return Refusal("risk_tripped", f"your risk monitor tripped in {seat.pit.symbol}: send reset_risk", "14.1")


def _padded_book(seat: Seat, id: str, entry: c.QuoteEntry) -> Book | None:
    try:
        return seat.floor.book(entry.series, seat.pit.symbol)
    except Refusal as refusal:
        seat.tell(e.QuoteAdjusted(id, entry.series, "buy", 0, refusal.reason, refusal.text))
        seat.tell(e.QuoteAdjusted(id, entry.series, "sell", 0, refusal.reason, refusal.text))
        return None


def _check_width(bid: Wanted, ask: Wanted) -> None:
    width, limit = -ask.rank - bid.rank, bid.half.book.pit.max_width
    if width <= 0:
        refusal = Refusal("crossed_quote", "the bid must be under the ask", "1.4")
    elif limit and width > limit:
        refusal = Refusal(
            "too_wide", f"the quote is {dollars(width)} wide: the limit is {dollars(limit)}", "14.4"
        )
    else:
        return
    bid.refuse(refusal)
    ask.refuse(refusal)


def _report_refusal(seat: Seat, id: str, wanted: Wanted) -> None:
    refusal, half = wanted.refusal, wanted.half
    if refusal is not None:
        seat.tell(
            e.QuoteAdjusted(
                id, half.book.symbol, half.side, 0, refusal.reason, refusal.text, None, refusal.rule
            )
        )


def _set_away(seat: Seat, id: str, wanted: Wanted) -> None:
    _report_refusal(seat, id, wanted)
    half, venue, floor = wanted.half, seat.member.id, seat.floor
    if wanted.qty == 0:
        half.set_away(venue, None)
        return
    old = half.away.get(venue)
    if old is not None and old.rank == wanted.rank and wanted.qty <= old.qty:
        priority = old.priority
    else:
        priority = floor.next_priority()
        seat.quoted.add(half.book.symbol)
    half.set_away(venue, AwayQuote(venue, wanted.rank, wanted.qty, priority, floor.session))


def _rest(seat: Seat, id: str, wanted: Wanted) -> None:
    """A side that meets nothing. Most are like this, so the standing quote is changed in place."""
    half, rank, qty = wanted.half, wanted.rank, wanted.qty
    quote = half.quotes.get(seat.member.id)
    if qty == 0:
        if quote is not None:
            drop_quote(quote)
        return
    improves = rank > half.best
    if quote is None:
        quote = half.quotes[seat.member.id] = Order(seat, id, half, rank, 0, None, "market_maker")
        seat.quoted.add(half.book.symbol)
    if rank == quote.rank and qty <= quote.size:
        if qty < quote.size:
            half.reduce(quote, quote.size - qty)
    else:
        half.reduce(quote, quote.size)
        quote.rank = rank
        quote.take_priority()
        quote.is_turner = improves and seat.pit.is_open
        half.add(quote, qty)
    quote.id = id
    quote.session = seat.floor.session
    quote.filled = 0
    quote.leaves = quote.quoted = qty


def _work(seat: Seat, id: str, wanted: Wanted) -> None:
    """A side that is refused, meets the book, or moves while an auction runs."""
    half, pit = wanted.half, seat.pit
    _screen(seat, wanted)
    if half.book.auctions:
        _tell_auctions(seat, wanted)
        if _screen(seat, wanted):  # an auction's end has changed the book
            _tell_auctions(seat, wanted)
    _report_refusal(seat, id, wanted)
    old = half.quotes.get(seat.member.id)
    if wanted.qty:
        _replace(old, Order(seat, id, half, wanted.rank, wanted.qty, None, "market_maker"))
    elif old is not None:
        drop_quote(old)
    shown = half.quotes.get(seat.member.id)
    size, price = (shown.size, half.price(shown.rank)) if shown is not None else (0, None)
    pit.send(RECORD, record.Quoted(half.book.symbol, half.side, size, price))


def _look_ahead(seat: Seat, wanted: Wanted) -> tuple[bool, bool]:
    """Whether the side would trade through the away market, and whether it would lock another quote."""
    opposite, left = wanted.half.opposite, wanted.qty
    if not seat.pit.is_open:
        return False, False
    for level in opposite.within(wanted.rank):
        crowd = [each for each in level.orders() if not (each.seat is seat and seat.member.avoids_itself)]
        orders = total_size([each for each in crowd if not each.is_quote])
        if orders and level.rank < opposite.away_best:
            return True, False
        left -= orders
        if left <= 0:
            break
        if any(each.is_quote for each in crowd):
            return False, True
    return False, False


def _screen(seat: Seat, wanted: Wanted) -> bool:
    """Refuse a side that would trade through, or whose maker's risk monitor has tripped in this message."""
    if wanted.qty and seat.risk.tripped:
        wanted.refuse(_tripped(seat))
        return True
    if not _look_ahead(seat, wanted)[0]:
        return False
    text = f"it would trade with booked orders through the away price of {wanted.half.opposite.away_price}"
    wanted.refuse(Refusal("trade_through", text, "1.4"))
    return True


def _tell_auctions(seat: Seat, wanted: Wanted) -> None:
    for auction in list(wanted.half.book.auctions):
        if auction.is_running:
            auction.on_quote(seat, wanted.half, wanted.rank, wanted.qty)
    for auction in list(wanted.half.book.auctions):
        if auction.is_running and _look_ahead(seat, wanted)[1]:
            auction.on_lock()


def _replace(old: Order | None, quote: Order) -> None:
    half, seat = quote.half, quote.seat
    book, best, qty = half.book, half.best, quote.free
    locked_at = best if book.is_locked() else EMPTY
    quote.session = seat.floor.session
    for auction in book.auctions:
        auction.take_quote(quote)
    old_size = 0
    if old is not None:
        old_size = old.leaves
        drop_quote(old)
    half.quotes[seat.member.id] = quote
    seat.quoted.add(book.symbol)
    if seat.pit.is_open:
        _meet_book(quote)
    elif seat.member.avoids_itself:
        prevent_self_trade(quote, reached(quote))
    if old is not None and old.rank == quote.rank and qty <= old_size:
        quote.priority, quote.is_turner = old.priority, old.is_turner
    else:
        quote.take_priority()
        quote.is_turner = quote.free > 0 and quote.rank > best and seat.pit.is_open
    if quote.free:
        half.add(quote, quote.free)
        quote.free = 0
        if seat.pit.is_open and book.is_locked() and half.best != locked_at:
            start_lock(book)


def _meet_book(quote: Order) -> None:
    """Rules 1.4 and 1.5: trade with booked orders, and stop at the first other quote."""
    opposite, seat = quote.half.opposite, quote.seat
    while quote.free and opposite.top is not None and opposite.best + quote.rank >= 0:
        level = opposite.top
        if seat.member.avoids_itself and prevent_self_trade(quote, level.orders()):
            continue
        orders, price = [each for each in level.orders() if not each.is_quote], level.price or ""
        if orders:
            trade(quote, allocate(orders, quote.free, seat.pit.policy, price), price, "book", "1.4")
            continue
        if quote.rank != -level.rank:
            quote.rank = -level.rank
            report_moved(quote, quote.free)
        return


def report_moved(quote: Order, qty: int) -> None:
    price = quote.net(quote.rank)
    text = f"it crossed another market-maker's quote, and was moved to lock it at {price}"
    quote.seat.tell(
        e.QuoteAdjusted(quote.id, quote.half.book.symbol, quote.side, qty, "locked", text, price, "1.5")
    )


def withdraw_quotes(seat: Seat, reason: str, session: int | None = None, only: Book | None = None) -> None:
    """Pull quotes as their maker would: rule 4.10 first holds them to the flashes that count on them."""
    if seat.pit.auctions:
        for half in quoted_halves(seat, only):
            standing = half.quotes.get(seat.member.id)
            if half.book.auctions and standing is not None and session in (None, standing.session):
                _tell_auctions(seat, Wanted(half, None, None, False))
        pull_breached(seat.floor)
    pull_quotes(seat, reason, session, only)


def reset_risk(floor: Floor, member: Member, command: c.ResetRisk) -> None:
    seat = floor.seat(member, command.class_)
    seat.risk = RiskMonitor()
    seat.tell(e.Accepted(command.id, "reset_risk"))

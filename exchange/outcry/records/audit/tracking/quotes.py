"""Following quotes. Most sides cause no event, so they are read from the stored command."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock
from outcry.records.audit.checks import position_limit, price_priority
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import AwayQuote, BookSide, Interest
from outcry.records.audit.state.market import Market, OptionClass, QuoteMessage


def begin(market: Market, option_class: OptionClass, command: c.Quote) -> None:
    worked = [event.entry for _, event in market.events if type(event) is record.Quoting]
    market.message = QuoteMessage(worked[::-1])
    _rest_plain_entries(market, option_class, command, market.message)


def _book(option_class: OptionClass, entry: c.QuoteEntry) -> BookSide | None:
    return option_class.books.get(entry.series) or option_class.books.get(entry.series.replace(" ", ""))


def _terms(price: object, qty: int | None) -> tuple[int, int]:
    """A side's price and size. One that is left out, or makes no sense, has no size."""
    if price is None or not qty:
        return 0, 0
    try:
        amount = cents(price)
    except Refusal:
        return 0, 0
    return (amount, qty) if amount > 0 else (0, 0)


def _set_away(market: Market, side: BookSide, price: int, qty: int) -> None:
    if qty:
        side.away[market.entry.sender] = AwayQuote(price * side.sign, qty, market.entry.session)
    else:
        side.away.pop(market.entry.sender, None)


def _rest_plain_entries(
    market: Market, option_class: OptionClass, command: c.Quote, message: QuoteMessage
) -> None:
    """Up to the next entry that has events of its own."""
    end = message.worked[-1] if message.worked else len(command.quotes)
    standing = option_class.quotes.setdefault(market.entry.sender, {})
    is_venue = market.is_venue(market.entry.sender)
    for entry in command.quotes[message.next_entry : end]:
        bids = _book(option_class, entry)
        if bids and is_venue and not bids.is_stock:  # rule 15.3: its quote in a stock rests here
            _set_away(market, bids, *_terms(entry.bid, entry.bid_qty))
            _set_away(market, bids.opposite, *_terms(entry.ask, entry.ask_qty))
        elif bids:
            _rest(market, option_class, standing, command.id, bids, *_terms(entry.bid, entry.bid_qty))
            _rest(
                market, option_class, standing, command.id, bids.opposite, *_terms(entry.ask, entry.ask_qty)
            )
            if option_class.is_open and bids.best + bids.opposite.best >= 0:
                price_priority.check_lock(market.log, bids)
    message.next_entry = end + 1


def _rest(
    market: Market,
    option_class: OptionClass,
    standing: dict[BookSide, Interest],
    id: str,
    side: BookSide,
    price: int,
    qty: int,
) -> None:
    if qty == 0:
        _pull(standing, side)
        return
    if position_limit.is_too_large(market, option_class, side, qty):
        position_limit.report_quote(market, side)
    quote, rank = standing.get(side), price * side.sign
    if quote is None:
        quote = standing[side] = Interest("quote", market.entry.sender, id, side, rank, "market_maker")
    if rank != quote.rank or qty > quote.booked:
        quote.is_turner = option_class.is_open and rank > side.best
    if rank != quote.rank:
        side.set_booked(quote, 0)
        quote.rank = rank
    quote.id, quote.session = id, market.entry.session
    side.set_booked(quote, qty)


def _pull(standing: dict[BookSide, Interest], side: BookSide) -> None:
    quote = standing.pop(side, None)
    if quote is not None:
        side.set_booked(quote, 0)


def _in_hand(market: Market) -> tuple[c.Quote, QuoteMessage]:
    command = market.entry.command
    if not isinstance(command, c.Quote) or market.message is None:
        raise ImpossibleEvent("a quote was worked, but no quote message was accepted")
    return command, market.message


def arriving(market: Market, member: str, side: BookSide) -> Interest:
    """The side of a quote that is being worked. Its old quote stands until it is done."""
    quote = _in_hand(market)[1].arriving
    if quote is None or quote.member != member or quote.side is not side:
        raise ImpossibleEvent(f"{member} has no {side.noun} arriving in {side.name}")
    return quote


def standing(option_class: OptionClass, member: str, side: BookSide) -> Interest:
    quote = option_class.quotes.get(member, {}).get(side)
    if quote is None:
        raise ImpossibleEvent(f"{member} is quoting no {side.noun} in {side.name}")
    return quote


def on_quoting(market: Market, to: str, event: record.Quoting) -> None:
    command, message = _in_hand(market)
    if not 0 <= event.entry < len(command.quotes):
        raise ImpossibleEvent(f"the quote message has no entry {event.entry}")
    entry = command.quotes[event.entry]
    option_class = market.class_of(event)
    side = option_class.book_side(entry.series.replace(" ", ""), event.side)
    if message.too_large is None:  # both sides are judged before either trades
        sizes = {x: (entry.bid_qty if x.sign > 0 else entry.ask_qty) or 0 for x in (side, side.opposite)}
        message.too_large = [
            x for x in sizes if position_limit.is_too_large(market, option_class, x, sizes[x])
        ]
    price, qty = _terms(entry.bid, entry.bid_qty) if side.sign > 0 else _terms(entry.ask, entry.ask_qty)
    quote = Interest("quote", market.entry.sender, command.id, side, price * side.sign, "market_maker", qty)
    quote.session = market.entry.session
    message.arriving, message.was_pulled = quote, False


def on_quoted(market: Market, to: str, event: record.Quoted) -> None:
    option_class, (command, message) = market.class_of(event), _in_hand(market)
    side = option_class.book_side(event.series, event.side)
    quote = arriving(market, market.entry.sender, side)
    market.log.examined["conservation"] += 1
    is_as_left = event.qty == quote.working and (event.qty == 0 or cents(event.price) == abs(quote.rank))
    if not is_as_left and not (event.qty == 0 and message.was_pulled):
        text = (
            f"{quote} shows {event.qty} at {event.price} in {side.name}, "
            f"but what was sent and traded leaves {quote.working} at {side.price(quote.rank)}"
        )
        market.log.violation("conservation", "1.4", text)

    if side in (message.too_large or ()) and (event.qty or quote.filled or quote.lent):
        position_limit.report_quote(market, side)
    own = option_class.quotes[quote.member]
    old = own.get(side)
    if old is not None and old.rank == quote.rank and event.qty <= old.leaves:
        quote.is_turner, quote.place = old.is_turner, old.place
    quote.is_turner |= option_class.is_open and quote.rank > side.best
    _pull(own, side)
    quote.working = 0
    if event.price is not None:  # it may show nothing, and still have size lent
        quote.rank = cents(event.price) * side.sign
        own[side] = quote
        side.set_booked(quote, event.qty, quote.place)
        if option_class.is_open and side.best + side.opposite.best >= 0:
            price_priority.check_lock(market.log, side)

    message.arriving = None
    done = message.worked.pop()
    if message.worked[-1:] != [done]:
        message.too_large = None
        _rest_plain_entries(market, option_class, command, message)


def on_quote_adjusted(market: Market, to: str, event: e.QuoteAdjusted) -> None:
    option_class, message = market.class_of(event), market.message
    if event.series not in option_class.books or (market.is_venue(to) and not is_stock(event.series)):
        return  # nothing rested in the first place
    side, sent = option_class.book_side(event.series, event.side), message.arriving if message else None
    is_arriving = sent is not None and sent.member == to and sent.side is side
    if event.qty == 0:
        _pull(option_class.quotes.get(to, {}), side)
        if message is not None and is_arriving:
            message.was_pulled = True
        return
    quote = arriving(market, to, side) if is_arriving else standing(option_class, to, side)
    rank, booked = cents(event.price) * side.sign, quote.booked
    if rank > quote.rank or event.qty != quote.working + booked:
        raise ImpossibleEvent(
            f"{quote} was moved to {event.qty} at {event.price}, which its maker did not offer"
        )
    side.set_booked(quote, 0)
    quote.rank, quote.is_turner = rank, False
    side.set_booked(quote, booked)


def on_quotes_pulled(market: Market, to: str, event: e.QuotesPulled) -> None:
    option_class = market.class_of(event)
    session = market.entry.session if event.reason == "disconnect" else None
    own = option_class.quotes.get(to, {})
    if event.series is not None:
        sides = [option_class.book_side(event.series, "buy"), option_class.book_side(event.series, "sell")]
    elif not market.is_venue(to):
        sides = list(own)
    else:
        sides = [side for bids in option_class.books.values() for side in (bids, bids.opposite)]
    for side in sides:
        if side in own and session in (None, own[side].session):
            _pull(own, side)
        if to in side.away and session in (None, side.away[to].session):
            del side.away[to]

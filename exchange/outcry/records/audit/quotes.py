"""Following quotes. Most sides cause no event, so they are read from the stored command."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents
from outcry.records.audit import priority
from outcry.records.audit.book import AwayQuote, Half, Interest
from outcry.records.audit.findings import Impossible
from outcry.records.audit.market import Market, Pit, QuoteMessage


def begin(market: Market, pit: Pit, command: c.Quote) -> None:
    if _is_venue(market, market.entry.sender):
        for entry in command.quotes:
            if bids := _book(pit, entry):
                _set_away(market, bids, *_terms(entry.bid, entry.bid_qty))
                _set_away(market, bids.opposite, *_terms(entry.ask, entry.ask_qty))
        return
    worked = [event.entry for _, event in market.events if type(event) is record.Quoting]
    market.message = QuoteMessage(worked[::-1])
    _rest_plain_entries(market, pit, command, market.message)


def _is_venue(market: Market, member: str) -> bool:
    return member in market.members and market.members[member].role == "away"


def _book(pit: Pit, entry: c.QuoteEntry) -> Half | None:
    return pit.books.get(entry.series) or pit.books.get(entry.series.replace(" ", ""))


def _terms(price: object, qty: int | None) -> tuple[int, int]:
    """A side's price and size. One that is left out, or makes no sense, has no size."""
    if price is None or not qty:
        return 0, 0
    try:
        amount = cents(price)
    except Refusal:
        return 0, 0
    return (amount, qty) if amount > 0 else (0, 0)


def _set_away(market: Market, half: Half, price: int, qty: int) -> None:
    if qty:
        half.away[market.entry.sender] = AwayQuote(price * half.sign, qty, market.entry.session)
    else:
        half.away.pop(market.entry.sender, None)


def _rest_plain_entries(market: Market, pit: Pit, command: c.Quote, message: QuoteMessage) -> None:
    """Up to the next entry that has events of its own."""
    end = message.worked[-1] if message.worked else len(command.quotes)
    standing = pit.quotes.setdefault(market.entry.sender, {})
    for entry in command.quotes[message.next_entry : end]:
        if bids := _book(pit, entry):
            _rest(market, pit, standing, command.id, bids, *_terms(entry.bid, entry.bid_qty))
            _rest(market, pit, standing, command.id, bids.opposite, *_terms(entry.ask, entry.ask_qty))
            if pit.is_open and bids.best + bids.opposite.best >= 0:
                priority.check_lock(market.log, bids)
    message.next_entry = end + 1


def _rest(
    market: Market, pit: Pit, standing: dict[Half, Interest], id: str, half: Half, price: int, qty: int
) -> None:
    if qty == 0:
        _pull(standing, half)
        return
    quote, rank = standing.get(half), price * half.sign
    if quote is None:
        quote = standing[half] = Interest("quote", market.entry.sender, id, half, rank, "market_maker")
    if rank != quote.rank or qty > quote.booked:
        quote.is_turner = pit.is_open and rank > half.best
    if rank != quote.rank:
        half.show(quote, 0)
        quote.rank = rank
    quote.id, quote.session = id, market.entry.session
    half.show(quote, qty)


def _pull(standing: dict[Half, Interest], half: Half) -> None:
    quote = standing.pop(half, None)
    if quote is not None:
        half.show(quote, 0)


def _in_hand(market: Market) -> tuple[c.Quote, QuoteMessage]:
    command = market.entry.command
    if not isinstance(command, c.Quote) or market.message is None:
        raise Impossible("a quote was worked, but no market-maker's quote message was accepted")
    return command, market.message


def arriving(market: Market, member: str, half: Half) -> Interest:
    """The side of a quote that is being worked. Its old quote stands until it is done."""
    quote = _in_hand(market)[1].arriving
    if quote is None or quote.member != member or quote.half is not half:
        raise Impossible(f"{member} has no {half.word} arriving in {half.name}")
    return quote


def standing(pit: Pit, member: str, half: Half) -> Interest:
    quote = pit.quotes.get(member, {}).get(half)
    if quote is None:
        raise Impossible(f"{member} is quoting no {half.word} in {half.name}")
    return quote


def on_quoting(market: Market, to: str, event: record.Quoting) -> None:
    command, message = _in_hand(market)
    if not 0 <= event.entry < len(command.quotes):
        raise Impossible(f"the quote message has no entry {event.entry}")
    entry = command.quotes[event.entry]
    half = market.pit(event).half(entry.series.replace(" ", ""), event.side)
    price, qty = _terms(entry.bid, entry.bid_qty) if half.sign > 0 else _terms(entry.ask, entry.ask_qty)
    quote = Interest("quote", market.entry.sender, command.id, half, price * half.sign, "market_maker", qty)
    quote.session = market.entry.session
    message.arriving, message.was_pulled = quote, False


def on_quoted(market: Market, to: str, event: record.Quoted) -> None:
    pit, (command, message) = market.pit(event), _in_hand(market)
    half = pit.half(event.series, event.side)
    quote = arriving(market, market.entry.sender, half)
    market.log.examined["conservation"] += 1
    is_as_left = event.qty == quote.working and (event.qty == 0 or cents(event.price) == abs(quote.rank))
    if not is_as_left and not (event.qty == 0 and message.was_pulled):
        text = (
            f"{quote} shows {event.qty} at {event.price} in {half.name}, "
            f"but what was sent and traded leaves {quote.working} at {half.price(quote.rank)}"
        )
        market.log.violation("conservation", "1.4", text)

    own = pit.quotes[quote.member]
    old = own.get(half)
    if old is not None and old.rank == quote.rank and event.qty <= old.leaves:
        quote.is_turner = old.is_turner
    quote.is_turner |= pit.is_open and quote.rank > half.best
    _pull(own, half)
    quote.working = 0
    if event.price is not None:  # it may show nothing, and still have size lent
        quote.rank = cents(event.price) * half.sign
        own[half] = quote
        half.show(quote, event.qty)
        if pit.is_open and half.best + half.opposite.best >= 0:
            priority.check_lock(market.log, half)

    message.arriving = None
    done = message.worked.pop()
    if message.worked[-1:] != [done]:
        _rest_plain_entries(market, pit, command, message)


def on_quote_adjusted(market: Market, to: str, event: e.QuoteAdjusted) -> None:
    pit, message = market.pit(event), market.message
    if event.series not in pit.books or _is_venue(market, to):
        return  # nothing rested in the first place
    half, sent = pit.half(event.series, event.side), message.arriving if message else None
    is_arriving = sent is not None and sent.member == to and sent.half is half
    if event.qty == 0:
        _pull(pit.quotes.get(to, {}), half)
        if message is not None and is_arriving:
            message.was_pulled = True
        return
    quote = arriving(market, to, half) if is_arriving else standing(pit, to, half)
    rank, booked = cents(event.price) * half.sign, quote.booked
    if rank > quote.rank or event.qty != quote.working + booked:
        raise Impossible(f"{quote} was moved to {event.qty} at {event.price}, which its maker did not offer")
    half.show(quote, 0)
    quote.rank, quote.is_turner = rank, False
    half.show(quote, booked)


def on_quotes_pulled(market: Market, to: str, event: e.QuotesPulled) -> None:
    pit = market.pit(event)
    session = market.entry.session if event.reason == "disconnect" else None
    own = pit.quotes.get(to, {})
    if event.series is not None:
        halves = [pit.half(event.series, "buy"), pit.half(event.series, "sell")]
    elif own:
        halves = list(own)
    else:
        halves = [half for bids in pit.books.values() for half in (bids, bids.opposite)]
    for half in halves:
        if half in own and session in (None, own[half].session):
            _pull(own, half)
        if to in half.away and session in (None, half.away[to].session):
            del half.away[to]

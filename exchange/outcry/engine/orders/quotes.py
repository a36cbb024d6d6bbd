"""Rule 1.4: the `quote` command, from a market-maker or from another exchange."""

from outcry.engine.book.book import Book
from outcry.engine.book.ranks import signed
from outcry.engine.state.account import Account
from outcry.engine.state.interest import Interest
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.quote import StandingQuotes
from outcry.engine.state.risk import RiskMonitor
from outcry.engine.state.ticks import Ticks, positive
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.limits import check_may_trade
from outcry.engine.trading.position_limit import quote_refusal
from outcry.engine.trading.quoting import QuoteUpdate, rest_update, risk_refusal, work_update
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted, QuoteAdjusted
from outcry.protocol.prices import dollars


def quote(state: UnitState, member: Member, command: c.Quote) -> None:
    id, option_class = command.id, state.find_class(command.class_)
    quotes = option_class.state_of(member).quotes
    if member.is_maker and option_class.symbol not in member.settings.appointments:
        raise Refusal("not_appointed", f"{member.id} is not appointed to {option_class.symbol}", "1.4")
    check_may_trade(option_class, member)
    if quotes.risk.is_tripped:
        raise risk_refusal(option_class)
    if len(command.quotes) == 1:  # with no other entry to stand, a bad series refuses the message
        state.find_book(command.quotes[0].series, option_class.symbol)

    quotes.account.tell(Accepted(id, "quote"))
    is_maker, has_limit, class_ticks = member.is_maker, member.max_position > 0, option_class.ticks
    bid: QuoteUpdate | None = None
    ask: QuoteUpdate | None = None
    for index, entry in enumerate(command.quotes):
        book = _find_book(state, quotes, id, entry.series)
        if book is None:
            continue
        is_stock, mark = book.is_stock, book.mark
        ticks = class_ticks if is_maker and not is_stock else None  # None: in cents
        bid = QuoteUpdate(book.bids) if bid is None else bid.move_to(book.bids)
        ask = QuoteUpdate(book.asks) if ask is None else ask.move_to(book.asks)
        _read_side(bid, entry.bid, entry.bid_qty, ticks)
        _read_side(ask, entry.ask, entry.ask_qty, ticks)
        if mark is not None and not mark.is_near(bid.qty and bid.rank, ask.qty and -ask.rank):
            option_class.marks.fix(book)
        if is_maker or is_stock:
            if has_limit:
                _apply_position_limit(quotes.account, [bid, ask])
            _update_book(option_class, quotes, id, index, bid, ask)
        else:
            _update_venue(quotes, id, bid)
            _update_venue(quotes, id, ask)


def reset_risk(state: UnitState, member: Member, command: c.ResetRisk) -> None:
    quotes = state.find_class(command.class_).state_of(member).quotes
    quotes.risk = RiskMonitor()
    quotes.account.tell(Accepted(command.id, "reset_risk"))


def _find_book(state: UnitState, quotes: StandingQuotes, id: str, series: str) -> Book[Interest] | None:
    try:
        return state.find_book(series, quotes.account.class_)
    except Refusal as refusal:
        quotes.account.tell(QuoteAdjusted(id, series, "buy", 0, refusal.reason, refusal.text))
        quotes.account.tell(QuoteAdjusted(id, series, "sell", 0, refusal.reason, refusal.text))
        return None


def _read_side(update: QuoteUpdate, price: object, qty: int | None, ticks: Ticks | None) -> None:
    if price is not None and qty:
        try:
            update.rank = signed(positive(price) if ticks is None else ticks.on_tick(price), update.side.sign)
            update.qty = qty
        except Refusal as refusal:
            update.refuse(refusal)
    elif qty or (price is not None and qty is None):
        update.refuse(Refusal("bad_field", "a side needs both its price and its size"))


def _apply_position_limit(account: Account, updates: list[QuoteUpdate]) -> None:
    for update in updates:
        refusal = quote_refusal(account, update.side, update.qty)
        if refusal is not None:
            update.refuse(refusal)


def _update_venue(quotes: StandingQuotes, id: str, update: QuoteUpdate) -> None:
    update.report_refusal(quotes, id)
    quotes.set_away(update.side, update.rank, update.qty)


def _update_book(
    option_class: OptionClass, quotes: StandingQuotes, id: str, index: int, bid: QuoteUpdate, ask: QuoteUpdate
) -> None:
    book = bid.side.book
    widest = 0 if book.is_stock else option_class.max_quote_width
    refusal = _width_refusal(-ask.rank - bid.rank, widest) if bid.qty and ask.qty else None
    if refusal is not None:
        bid.refuse(refusal)
        ask.refuse(refusal)
    is_quiet = not option_class.has_auction_in(book) and not quotes.risk.is_tripped
    if is_quiet and bid.meets_nothing() and ask.meets_nothing():
        rest_update(option_class, quotes, id, bid)
        rest_update(option_class, quotes, id, ask)
        return
    old_ask = quotes.by_side.get(ask.side)
    meets_own_ask = old_ask is not None and bid.rank + old_ask.rank >= 0  # then the ask must move first
    for update in [ask, bid] if meets_own_ask else [bid, ask]:
        option_class.send(RECORD, record.Quoting(index, update.side.side))
        work_update(option_class, quotes, id, update)


def _width_refusal(width: int, limit: int) -> Refusal | None:
    if width <= 0:
        return Refusal("crossed_quote", "the bid must be under the ask", "1.4")
    if limit and width > limit:
        return Refusal(
            "too_wide", f"the quote is {dollars(width)} wide: the limit is {dollars(limit)}", "14.4"
        )
    return None

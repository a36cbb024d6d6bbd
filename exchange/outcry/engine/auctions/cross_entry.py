"""The `cross` command, which starts an auction (rule 7.1) or trades at once (section 18)."""

from outcry.engine.auctions.base import Auctions, draft_contras
from outcry.engine.auctions.cross import CrossAuction
from outcry.engine.auctions.immediate import check_immediate, cross_at_once
from outcry.engine.auctions.instruments import Instrument, instrument_of
from outcry.engine.auctions.surveillance import WithdrawnSizeQuotes
from outcry.engine.packages.complex_book import ComplexBook, find_side
from outcry.engine.state.members import Member
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.limits import check_may_enter
from outcry.engine.trading.terms import apply_limits, draft, origin_for
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.limits import MAX_AUCTIONS_IN_SERIES
from outcry.protocol.terms import Origin


def cross(state: UnitState, member: Member, command: c.Cross) -> None:
    if command.series is not None and command.legs is None:
        state.find_option(command.series, command.class_, "a cross")
    side = find_side(state, command.series, command.legs, command.class_, command.side)
    book = side.book
    option_class = state.classes[book.class_]
    orders = option_class.state_of(member).orders
    check_may_enter(option_class, orders, command.id)
    option_class.require_open("a cross")
    price = option_class.ticks.on_increment(command.price, bool(book.legs))
    is_for_a_maker = command.origin == "market_maker" and option_class.is_corrected  # rule 10.4
    origin: Origin = "market_maker" if is_for_a_maker else origin_for(member, command.origin)
    order = draft(orders, command.id, origin, side, command.side, command.qty, price)
    apply_limits(option_class, order)
    contras = draft_contras(order, [c.Contra(command.contra_id, command.qty, command.contra_origin)])
    if command.mechanism in Auctions.kinds:
        auction = Auctions.kinds[command.mechanism](option_class, order, contras)
        assert isinstance(auction, CrossAuction)
        _start(auction, command)
    else:
        instrument = instrument_of(option_class, order)
        check_immediate(instrument, contras[0], command)
        _check_books(instrument)
        cross_at_once(instrument, contras[0], command)
        option_class.part(WithdrawnSizeQuotes).watch(order)


def _start(auction: CrossAuction, command: c.Cross) -> None:
    option_class, order = auction.option_class, auction.order
    if auction.has_quote_lock() and option_class.is_corrected:
        raise Refusal("quote_lock", "a cross cannot start while quotes are locked: try again shortly", "7.3")
    auction.check_entry(command)
    _check_books(auction.instrument)

    auction.admit_with_contras("cross", auction.period(), command.legs)
    auction.on_accepted()
    option_class.part(WithdrawnSizeQuotes).watch(order)
    if order.book.legs:
        option_class.part(ComplexBook).keep(order.book)
    auction.start(auction.period(), order.price, command.legs)


def _check_books(instrument: Instrument) -> None:
    order = instrument.order
    if not instrument.can_price(-order.rank):
        text = (
            f"no leg prices within the legs' quotes, and clear of their customers, make a net {order.price}"
        )
        raise Refusal("no_leg_prices", text, "10.3")
    # Last, and with no detail: the sender may not be entitled to know more.
    if order.book in instrument.option_class.auctions or any(
        len(leg.book.watchers) > MAX_AUCTIONS_IN_SERIES for leg in order.book.legs
    ):
        raise Refusal("series_busy", "a cross cannot start here just now: try again in a moment", "7.1")

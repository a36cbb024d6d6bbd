"""A snapshot, as an engine that goes on exactly as the saved one would have."""

from functools import partial

from outcry.engine import snapshot_format as f
from outcry.engine.auctions.aim import Aim
from outcry.engine.auctions.base import Auction
from outcry.engine.auctions.hal import Flash, Print
from outcry.engine.auctions.sam import Sam
from outcry.engine.auctions.size_quote import SizeQuote
from outcry.engine.book import AwayQuote, Book, PackageLeg
from outcry.engine.engine import Engine
from outcry.engine.floor import Floor
from outcry.engine.ids import TakenIds
from outcry.engine.linkage import Route
from outcry.engine.listing import shelve
from outcry.engine.locks import end_lock
from outcry.engine.orders import Order, by_priority
from outcry.engine.packages.legs import package_book
from outcry.engine.packages.matching import watch_legs
from outcry.engine.pit import Pit
from outcry.engine.seat import Member


def load(state: f.EngineState) -> Engine:
    engine = Engine(state.unit)
    floor = engine.floor
    floor.clock.now = state.now
    floor.clock.timers_set = state.timers_set
    floor.last_order_id = state.last_order_id
    floor.last_priority = state.last_priority
    floor.market = state.market
    floor.retired = state.retired
    floor.cancel_on_disconnect = state.cancel_on_disconnect
    floor.alerts.extend(state.alerts)
    for saved in state.members:
        member = floor.members[saved.settings.id] = Member(saved.settings)
        member.seq, member.killed, member.removed = saved.seq, saved.killed, saved.removed
    for pit in state.pits:
        _pit(floor, pit)
    floor.stirred.clear()  # the saved engine had settled
    return engine


def _pit(floor: Floor, state: f.PitState) -> None:
    pit = floor.pits[state.settings.symbol] = Pit(floor, state.settings, state.date)
    pit.enter(state.phase)
    pit.has_begun = state.has_begun
    pit.opened_at = state.opened_at
    pit.last_auction, pit.last_linkage, pit.last_trade = state.numbers
    pit.sales.extend(state.sales)
    shelve(pit, [Book(pit, symbol) for symbol in state.series])
    for legs in state.packages:
        watch_legs(package_book(pit, [PackageLeg(pit.books[series], ratio) for series, ratio in legs]))
    for seat in state.seats:
        _seat(pit, seat)
    for away in state.away:
        book = pit.books[away.series]
        quote = AwayQuote(away.venue, away.rank, away.qty, away.priority, away.session)
        (book.bids if away.sign > 0 else book.asks).set_away(away.venue, quote)
        floor.members[away.venue].seats[pit.symbol].quoted.add(away.series)
    for series, (due, number) in state.locks:
        pit.books[series].lock = floor.clock.at(due, number, partial(end_lock, pit.books[series]))
    _orders(pit, state)


def _seat(pit: Pit, state: f.SeatState) -> None:
    seat = pit.floor.seat(pit.floor.members[state.member], pit.symbol)
    seat.taken_ids = TakenIds(state.taken_ids)
    seat.taken_requests = TakenIds(state.taken_requests)
    seat.positions = state.positions
    for time, qty, parts in state.risk_fills:
        seat.risk.add(time, qty, parts)
    seat.risk.tripped = state.risk_tripped
    seat.early_ends = state.early_ends
    seat.withdrawn_size_quotes = {(series, sign): rank for series, sign, rank in state.withdrawn_size_quotes}
    seat.has_principal = state.has_principal


def _orders(pit: Pit, state: f.PitState) -> None:
    orders = [_order(pit, saved) for saved in state.orders]
    booked = [order for order, saved in zip(orders, state.orders, strict=True) if saved.is_booked]
    for order in sorted(booked, key=by_priority):
        size, order.size = order.size, 0
        order.half.add(order, size)
    pit.held = {orders[place]: (desk, qty) for place, desk, qty in state.held}
    for each in state.routes:
        route = pit.routes[each.number] = Route(
            each.number, orders[each.order], each.venue, each.rank, each.qty
        )
        route.timer = pit.floor.clock.at(each.deadline[0], each.deadline[1], route.time_out)
    for auction in state.auctions:
        _auction(auction, orders)
    for order, saved in zip(orders, state.orders, strict=True):
        if saved.auction is not None:
            order.auction = pit.auctions[saved.auction]


def _order(pit: Pit, s: f.OrderState) -> Order:
    # A delisted series can still have an order that waits for a Linkage report.
    book = pit.books.get(s.book) or pit.packages.get(s.book) or Book(pit, s.book)
    seat, half = pit.floor.members[s.member].seats[pit.symbol], book.bids if s.half_sign > 0 else book.asks
    o = Order(seat, s.id, half, s.rank, s.leaves, s.price, s.origin)
    o.order_id, o.sign, o.tif, o.session = s.order_id, s.sign, s.tif, s.session
    o.solicited, o.booth, o.cancelling = s.solicited, s.booth, s.cancelling
    o.filled, o.free, o.size, o.out = s.filled, s.free, s.size, s.out
    o.quoted = s.quoted or s.filled + s.leaves
    o.priority, o.since, o.is_turner = s.priority, s.since, s.is_turner
    if s.is_current and o.is_quote:
        half.quotes[seat.member.id] = o
        seat.quoted.add(book.symbol)
    elif s.is_current:
        seat.orders[o.id] = o
    return o


def _auction(state: f.AuctionState, orders: list[Order]) -> None:
    auction = _mechanism(state, orders)
    auction.entitled = state.entitled
    auction.responses = [orders[place] for place in state.responses]
    auction.traded = state.traded
    auction.enlist(state.number)
    auction.timer = auction.pit.floor.clock.at(state.deadline[0], state.deadline[1], auction.on_deadline)


def _mechanism(state: f.AuctionState, orders: list[Order]) -> Auction:
    order, saved = orders[state.order], state.mechanism
    if isinstance(saved, f.AimState):
        return Aim(order, orders[saved.contra], saved.auto_match)
    if isinstance(saved, f.SamState):
        return Sam(order, orders[saved.contra])
    if isinstance(saved, f.SizeQuoteState):
        request = SizeQuote(order, [orders[place] for place in saved.contras], [])
        request.improvers = [orders[place] for place in saved.improvers]
        request.has_result = saved.has_result
        return request
    flash = Flash(order, [])
    flash.exposed = saved.exposed
    flash.uncommitted = saved.uncommitted
    flash.prints = [Print(rank, qty, trade) for rank, qty, trade in saved.prints]
    flash.lenders = {orders[response]: orders[lender] for response, lender in saved.lenders}
    flash.initial_rank = saved.initial_rank
    flash.initial_makers = saved.initial_makers
    if saved.allocation_period is not None:
        flash.allocation_period = saved.allocation_period
    return flash

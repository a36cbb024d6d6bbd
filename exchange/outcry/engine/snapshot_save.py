"""An engine, as a snapshot. The result shares the engine's collections: encode it before the next command."""

from outcry.engine import snapshot_format as f
from outcry.engine.auctions.aim import Aim
from outcry.engine.auctions.base import Auction
from outcry.engine.auctions.hal import Flash
from outcry.engine.auctions.sam import Sam
from outcry.engine.auctions.size_quote import SizeQuote
from outcry.engine.clock import Timer
from outcry.engine.engine import Engine
from outcry.engine.orders import Order
from outcry.engine.pit import Pit
from outcry.engine.seat import Seat


def save(engine: Engine) -> f.EngineState:
    floor = engine.floor
    return f.EngineState(
        floor.unit,
        floor.clock.now,
        floor.clock.timers_set,
        floor.last_order_id,
        floor.last_priority,
        floor.market,
        [
            f.MemberState(each.settings, each.seq, each.killed, each.removed)
            for each in floor.members.values()
        ],
        [_pit(pit) for pit in floor.pits.values()],
        floor.retired,
        floor.cancel_on_disconnect,
        list(floor.alerts),
    )


class _Places:
    """Numbers the orders in the order in which they are first asked about."""

    def __init__(self) -> None:
        self.places: dict[Order, int] = {}

    def of(self, order: Order) -> int:
        return self.places.setdefault(order, len(self.places))

    def all(self, orders: list[Order]) -> list[int]:
        return [self.of(order) for order in orders]


def _pit(pit: Pit) -> f.PitState:
    places = _Places()
    halves = [half for book in pit.books.values() for half in (book.bids, book.asks)]
    for seat in pit.seats():
        places.all(list(seat.orders.values()))
    for half in halves:
        places.all(list(half.quotes.values()))
    current = len(places.places)
    auctions = [_auction(auction, places) for auction in pit.auctions.values()]
    return f.PitState(
        pit.settings,
        pit.date,
        pit.phase,
        pit.has_begun,
        pit.opened_at,
        (pit.last_auction, pit.last_linkage, pit.last_trade),
        pit.symbols,
        [[(leg.book.symbol, leg.ratio) for leg in book.legs] for book in pit.packages.values()],
        [_seat(seat) for seat in pit.seats()],
        [_order(order, place < current) for order, place in places.places.items()],
        [
            f.AwayState(half.book.symbol, half.sign, q.venue, q.rank, q.qty, q.priority, q.session)
            for half in halves
            for q in half.away.values()
        ],
        [(places.of(order), desk, qty) for order, (desk, qty) in pit.held.items()],
        [
            f.RouteState(r.number, places.of(r.order), r.venue, r.rank, r.qty, _deadline(r.timer))
            for r in pit.routes.values()
        ],
        auctions,
        [(book.symbol, _deadline(book.lock)) for book in pit.books.values() if book.lock is not None],
        list(pit.sales),
    )


def _deadline(timer: Timer | None) -> f.Deadline:
    assert timer is not None
    return timer.due, timer.number


def _seat(seat: Seat) -> f.SeatState:
    return f.SeatState(
        seat.member.id,
        seat.taken_ids.pages(),
        seat.taken_requests.pages(),
        seat.positions,
        list(seat.risk.fills),
        seat.risk.tripped,
        seat.early_ends,
        [(series, sign, rank) for (series, sign), rank in seat.withdrawn_size_quotes.items()],
        seat.has_principal,
    )


def _order(o: Order, is_current: bool) -> f.OrderState:
    auction = o.auction.number if o.auction is not None and o.auction.is_running else None
    return f.OrderState(
        o.member, o.id, o.order_id, o.half.book.symbol, o.half.sign, o.sign, o.rank, o.price, o.origin, o.tif,
        o.solicited, o.booth, o.session, o.filled, o.leaves, o.free, o.size, o.out, o.cancelling, o.priority,
        o.since, o.is_turner, o.level is not None, is_current, auction, o.quoted,
    )  # fmt: skip


def _auction(auction: Auction, places: _Places) -> f.AuctionState:
    return f.AuctionState(
        auction.number,
        places.of(auction.order),
        auction.entitled,
        places.all(auction.responses),
        auction.traded,
        _deadline(auction.timer),
        _mechanism(auction, places),
    )


def _mechanism(
    auction: Auction, places: _Places
) -> f.FlashState | f.AimState | f.SamState | f.SizeQuoteState:
    if isinstance(auction, Aim):
        return f.AimState(places.of(auction.contra), auction.auto_match)
    if isinstance(auction, Sam):
        return f.SamState(places.of(auction.contra))
    if isinstance(auction, SizeQuote):
        return f.SizeQuoteState(
            places.all(auction.contras), places.all(auction.improvers), auction.has_result
        )
    assert isinstance(auction, Flash)
    return f.FlashState(
        auction.exposed,
        auction.uncommitted,
        [(each.rank, each.qty, each.trade) for each in auction.prints],
        [(places.of(response), places.of(lender)) for response, lender in auction.lenders.items()],
        auction.initial_rank,
        auction.initial_makers,
        auction.allocation_period,
    )

"""Section 5: the remaining order trades here, goes to another exchange, or is booked."""

from typing import Literal

from outcry.engine import exposure
from outcry.engine.book import EMPTY, AwayQuote
from outcry.engine.clock import Timer
from outcry.engine.floor import Floor
from outcry.engine.matching import await_opening, sweep
from outcry.engine.orders import Order
from outcry.engine.pit import positive
from outcry.engine.protections import pull_breached
from outcry.engine.seat import Member
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import dollars
from outcry.protocol.settings import micros
from outcry.protocol.terms import Desk


class Route:
    """A Linkage order that waits for its one report."""

    def __init__(self, number: int, order: Order, venue: str, rank: int, qty: int) -> None:
        self.number = number
        self.order = order
        self.venue = venue
        self.rank = rank
        self.qty = qty
        self.timer: Timer | None = None

    def time_out(self) -> None:
        self.finish(0, "timeout")

    def finish(self, filled: int, reason: Literal["short_fill", "timeout"]) -> None:
        """Rule 5.4: a venue that fell short is not trusted until it quotes again."""
        order, unfilled = self.order, self.qty - filled
        del order.seat.pit.routes[self.number]
        if self.timer is not None:
            self.timer.cancel()
        order.out -= self.qty
        if unfilled == 0:
            return
        order.half.opposite.set_away(self.venue, None)
        order.seat.tell(e.RouteReturned(order.id, order.order_id, unfilled, self.number, reason, "5.4"))
        order.free += unfilled
        if order.cancelling is not None:
            order.cancel_free(order.cancelling, "5.5")
        else:
            work_remainder(order)


def work_remainder(order: Order, released: bool = False) -> None:
    """Rule 5.1. An order `released` from a desk is routed whatever its origin."""
    pit, opposite = order.seat.pit, order.half.opposite
    if not pit.is_open:
        await_opening(order)
        return
    pull_breached(pit.floor)
    has_arrived = False
    while order.free:
        if opposite.away_best > opposite.best and opposite.away_best + order.rank >= 0:
            if order.is_customer or released or pit.settings.route_principal:
                _route(order)
            else:
                hold(order, "par", "5.2")
        elif not has_arrived:
            has_arrived = True
            _arrive_again(order)
        elif opposite.best + order.rank >= 0:
            sweep(order, opposite.away_best, "5.1")
        else:
            book_or_cancel(order, "5.1")


def _arrive_again(order: Order) -> None:
    """Before it trades here or is booked, a remaining order counts as arriving for rules 6.1 and 7.3."""
    if order.is_principal and exposure.objection(order):
        order.cancel_free("crossing_exposure", "6.1")
        return
    for auction in list(order.half.book.auctions):
        if auction.is_running:
            auction.on_remainder(order)
    pull_breached(order.seat.floor)


def book_or_cancel(order: Order, rule: str) -> None:
    if order.price is not None:
        order.book_free(rule)
    elif order.half.opposite.national() == EMPTY:
        order.cancel_free("no_market", rule)
    else:
        order.cancel_free("price_band", "14.4")


def _route(order: Order) -> None:
    """Rules 5.1 to 5.3: send to the best away quote, the older on a tie, at that quote's price."""
    pit, opposite = order.seat.pit, order.half.opposite
    floor = pit.floor
    quote = min(opposite.away.values(), key=_best_then_oldest)
    qty = order.free
    if pit.settings.trade_and_ship:
        qty = min(qty, quote.qty)
        quote.qty -= qty
        if quote.qty == 0:
            opposite.set_away(quote.venue, None)
    order.free -= qty
    order.out += qty
    pit.last_linkage += 1
    route = pit.routes[pit.last_linkage] = Route(pit.last_linkage, order, quote.venue, quote.rank, qty)
    route.timer = floor.clock.after(micros(pit.settings.linkage_timeout), route.time_out)
    kind: Literal["P/A", "P"] = "P/A" if order.is_customer else "P"
    price = order.net(-quote.rank)
    order.seat.tell(e.Routed(order.id, order.order_id, qty, route.number, quote.venue, kind, price, "5.1"))
    venue = floor.seat(floor.members[quote.venue], pit.symbol)
    venue.tell(e.LinkageOrder(route.number, kind, order.half.book.symbol, order.side, qty, price))


def _best_then_oldest(quote: AwayQuote) -> tuple[int, int]:
    return -quote.rank, quote.priority


def report(floor: Floor, member: Member, command: c.LinkageReport) -> None:
    seat = floor.seat(member, command.class_)
    route = seat.pit.routes.get(command.linkage)
    if route is None or route.venue != member.id:
        text = f"no Linkage order {command.linkage} waits for your report: it may have timed out"
        raise Refusal("unknown_linkage", text, "5.4")
    order = route.order
    if command.qty > route.qty:
        raise Refusal("overfill", f"qty {command.qty} is more than the {route.qty} that were sent", "5.4")
    price = abs(route.rank) if command.price is None or command.qty == 0 else positive(command.price)
    if -price * order.sign < route.rank:
        text = f"price {dollars(price)} is worse than the order's {dollars(abs(route.rank))}"
        raise Refusal("worse_price", text, "5.4")
    seat.tell(e.Accepted(command.id, "linkage_report"))
    if command.qty:
        seat.pit.last_trade += 1  # it has a trade number, but it is no last sale of ours
        order.fill(command.qty, dollars(price), seat.pit.last_trade, "linkage", "5.2", None, member.id)
    route.finish(command.qty, "short_fill")


def hold(order: Order, desk: Desk, rule: str) -> None:
    """Rule 5.7: the free part waits for an operator at PAR, or for its own firm in the booth."""
    pit = order.seat.pit
    qty = order.free + pit.unhold(order)
    order.free = 0
    pit.held[order] = (desk, qty)
    order.seat.tell(e.Held(order.id, order.order_id, qty, desk, rule))

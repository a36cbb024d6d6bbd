"""The life that all auctions share: notice, responses, deadline, early end, allocation."""

from __future__ import annotations

from outcry.engine.book import Half
from outcry.engine.clock import Timer
from outcry.engine.floor import Floor
from outcry.engine.orders import Order, best_first
from outcry.engine.packages.legs import written
from outcry.engine.seat import Member, Seat
from outcry.engine.terms import acceptance, check_newcomer, origin_for
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.addresses import audience
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.prices import dollars
from outcry.protocol.settings import micros
from outcry.protocol.terms import Leg, Mechanism


class Auction:
    """A mechanism overrides the hooks that its rules need. By default nothing disturbs it."""

    def __init__(self, mechanism: Mechanism, order: Order, entitled: list[str]) -> None:
        self.mechanism: Mechanism = mechanism
        self.order = order
        self.book = order.half.book
        self.pit = self.book.pit
        self.entitled = [member for member in entitled if member != order.member]
        self.number = 0
        self.responses: list[Order] = []
        self.timer: Timer | None = None
        self.traded = 0
        self.is_running = True

    # The life cycle

    def admit_with_contras(self, command: str, contras: list[Order], legs: list[Leg] | None = None) -> None:
        order, seat = self.order, self.order.seat
        seat.admit(order)
        for contra in contras:
            seat.admit(contra)
            self.stand_by(contra)
        accepted = acceptance(order, command, legs)
        accepted.auction = self.pit.last_auction + 1
        accepted.contras = [
            e.ContraOrder(each.id, each.order_id, each.leaves, each.origin) for each in contras
        ]
        seat.tell(accepted)

    def enlist(self, number: int) -> None:
        self.number = number
        self.order.auction = self
        self.pit.auctions[number] = self
        self.book.auctions.append(self)

    def start(
        self, period: float, price: str | None, legs: list[Leg] | None = None, shows_side: bool = True
    ) -> int:
        """Send the notice and set the deadline, which is returned."""
        self.pit.last_auction += 1
        self.enlist(self.pit.last_auction)
        ends = self.set_deadline(period)
        series, side = None if legs else self.book.symbol, self.order.side if shows_side else None
        notice = e.AuctionNotice(
            self.number, self.mechanism, self.order.free, ends, series, legs, side, price
        )
        self.pit.send(audience(self.entitled), notice)
        return ends

    def set_deadline(self, period: float) -> int:
        if self.timer is not None:
            self.timer.cancel()
        self.timer = self.pit.floor.clock.after(micros(period), self.on_deadline)
        return self.timer.due

    def stop(self) -> None:
        """Leave the book, so that nothing that the conclusion sets off comes back here."""
        self.is_running = False
        self.order.auction = None
        if self.timer is not None:
            self.timer.cancel()
        del self.pit.auctions[self.number]
        self.book.auctions.remove(self)
        if self.book.legs:
            self.book.touch()  # a package book that only this auction used can go

    def announce_end(self, reason: str, rule: str) -> None:
        """Cancel the responses that are left, and tell those who knew of the auction."""
        for response in self.responses:
            self.dismiss(response)
        series = None if self.book.legs else self.book.symbol
        ended = e.AuctionEnded(self.number, self.mechanism, reason, self.traded, rule, series)
        self.pit.send(audience([*self.entitled, self.order.member]), ended)

    def dismiss(self, order: Order, reason: str = "auction_ended", rule: str | None = None) -> None:
        order.auction = None
        order.size = 0
        if order.leaves:
            order.report_cancelled(order.leaves, reason, rule)

    # Responses

    def draft_response(self, seat: Seat, command: c.Respond, price: int) -> Order:
        """A response against the order, in the terms of the notice, not yet admitted."""
        order = self.order
        if command.side == order.side:
            raise Refusal(
                "bad_field", f"a response is on the other side from the {order.side}: leave side out"
            )
        origin = origin_for(seat.member, command.origin)
        half, sign = order.half.opposite, -order.sign
        response = Order(seat, command.id, half, price * sign, command.qty, dollars(price), origin)
        response.sign = sign
        return response

    def admit_response(self, response: Order, for_order: str | None = None) -> None:
        response.seat.admit(response)
        accepted = acceptance(response, "respond", written(self.book, response.sign != response.half.sign))
        accepted.auction = self.number
        accepted.for_order = for_order
        response.seat.tell(accepted)
        self.add_response(response)

    def add_response(self, response: Order) -> None:
        self.stand_by(response)
        response.take_priority()
        self.responses.append(response)

    def stand_by(self, order: Order) -> None:
        """Make a response or a contra order available to this auction alone."""
        order.auction = self
        order.size, order.free = order.free, 0

    def counted_responses(self, limit: int) -> list[Order]:
        """The responses, oldest first, cut so that each member's count up to `limit`, its best first."""
        counted: dict[str, int] = {}
        for response in sorted(self.responses, key=best_first):
            response.size = min(response.size, limit - counted.get(response.member, 0))
            counted[response.member] = counted.get(response.member, 0) + response.size
        return [response for response in self.responses if response.size]

    # What each mechanism must say

    def respond(self, seat: Seat, command: c.Respond) -> None:
        raise NotImplementedError

    def on_deadline(self) -> None:
        raise NotImplementedError

    def interrupt(self, cause: str) -> None:
        """Rules 13.3 and 13.5: end now, for a `halt`, `close` or `restart`, or to `abandon` a fault."""
        raise NotImplementedError

    # What it may react to

    def on_order(self, incoming: Order) -> None:
        """An order has arrived in the book, and nothing has been done with it yet."""

    def on_remainder(self, remainder: Order) -> None:
        """A remaining order is about to trade in the book or rest there."""

    def meet(self, incoming: Order) -> None:
        """Trade with an arriving order before the book does."""

    def on_quote(self, seat: Seat, half: Half, rank: int, qty: int) -> None:
        """A market-maker's quote is about to move to `rank`, or be pulled if `qty` is 0."""

    def on_lock(self) -> None:
        """A quote is about to lock another."""

    def take_quote(self, quote: Order) -> None:
        """Take some of a new quote as a response."""

    def make_way(self) -> None:
        """Another auction in the book is about to conclude."""

    def on_withdrawn(self, order: Order) -> None:
        """The order, or one of the responses, has been cancelled."""

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        return None

    def screen_principal(self, order: Order) -> None:
        """Raise if this firm or solicited order may not be entered now."""

    def is_exposing(self) -> bool:
        """Whether the order is open to arriving orders, as a booked one is."""
        return False


def draft_contra(order: Order, earlier: list[Order], terms: c.Contra) -> Order:
    """An order's contra side, not yet admitted."""
    seat = order.seat
    seat.check_id(terms.id)
    if any(each.id == terms.id for each in [order, *earlier]):
        raise Refusal(
            "duplicate_id", f"id {shown(terms.id)} is used twice in this command: each side needs its own"
        )
    origin = origin_for(seat.member, terms.origin)
    contra = Order(seat, terms.id, order.half.opposite, -order.rank, terms.qty, order.price, origin)
    contra.sign = -order.sign
    return contra


def flash_crowd(half: Half) -> list[str]:
    """Rule 4.1: appointed market-makers, and members with an agency order at our best bid or offer."""
    makers, agents = half.book.pit.makers(), set()
    for top in (half.top, half.opposite.top):
        if top is not None:
            agents.update(top.agents())
    return makers + sorted(agents)  # no market-maker has an agency order


def respond(floor: Floor, member: Member, command: c.Respond) -> None:
    seat = floor.seat(member, command.class_)
    check_newcomer(seat, command.id)
    auction = seat.pit.auctions.get(command.auction)
    if auction is None or member.id not in auction.entitled:  # one answer for both, so that nothing leaks
        raise Refusal("unknown_auction", "no auction with that number is open to you: it may have ended")
    if command.for_order is not None and auction.mechanism != "hal":
        raise Refusal("bad_field", "for_order is for flashes only: leave it out")
    if command.improve and auction.mechanism != "size_quote":
        raise Refusal("bad_field", "improve is for SizeQuote only: leave it out")
    auction.respond(seat, command)

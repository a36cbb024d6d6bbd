"""The life that all auctions share: notice, responses, deadline, early end, allocation."""

from __future__ import annotations

from typing import Any, ClassVar, TypedDict

import msgspec

from outcry.engine.book.legs import written_legs
from outcry.engine.book.level import best_first
from outcry.engine.state.auction_hooks import AuctionHooks
from outcry.engine.state.clock import SavedTimer, Timer
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass, Part
from outcry.engine.state.order import Order
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.limits import check_may_enter
from outcry.engine.trading.position_limit import check_position
from outcry.engine.trading.terms import acceptance, acceptance_with_contras, draft, origin_for
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.addresses import audience
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.limits import MAX_RESPONSES
from outcry.protocol.settings import micros
from outcry.protocol.terms import Leg, Mechanism


class SavedAuction(TypedDict):
    mechanism: Mechanism
    number: int
    order: int
    crowd: list[str]
    contras: list[int]
    responses: list[int]
    traded: int
    notice: Any
    timer: SavedTimer
    own: Any  # what `save_own` gave


class Auction(AuctionHooks):
    """A mechanism fills in the methods that raise here, and overrides the hooks that its rules need."""

    mechanism: ClassVar[Mechanism]
    takes_for_order: ClassVar[bool] = False  # the fields of `respond` that only some mechanisms have
    takes_improve: ClassVar[bool] = False

    def __init__(self, option_class: OptionClass, order: Order, contras: list[Order]) -> None:
        super().__init__(order.member)
        self.option_class = option_class
        self.order = order
        self.contras = contras  # the orders that its sender brought for the other side
        self.book = order.book
        self.own_side = order.book_side
        self.other_side = order.book_side.opposite
        self.crowd: list[str] = []  # the members who are told of it, and may respond
        self.responses: list[Interest] = []
        self.traded = 0
        self.notice: e.AuctionNotice | None = None  # as it was sent, while it takes responses
        self._timer: Timer | None = None

    # What each mechanism must say

    def entitled(self) -> list[str]:
        """The members who are to be told of it."""
        raise NotImplementedError

    def still_qualifies(self, member: Member) -> bool:
        """Whether one of the crowd may still respond. A market-maker can lose its appointment meanwhile."""
        return not member.is_maker or self.option_class.is_maker(member)

    def respond(self, responder: MemberState, command: c.Respond) -> None:
        raise NotImplementedError

    def on_deadline(self) -> None:
        raise NotImplementedError

    def interrupt(self, cause: str) -> None:
        """Rules 13.3 and 13.5: end now, for a `halt`, `close` or `restart`, or to `abandon` a fault."""
        raise NotImplementedError

    def save_own(self, places: Places) -> object:
        """The state that the mechanism adds to this class's."""
        return None

    def load_own(self, saved: Any, places: Places) -> None:
        """Take back what `save_own` gave."""

    # The life cycle

    def admit_with_contras(self, command: str, period: float, legs: list[Leg] | None = None) -> None:
        order = self.order
        order.orders.admit(order)
        for contra in self.contras:
            order.orders.admit(contra)
            self._stand_by(contra)
        accepted = acceptance_with_contras(order, self.contras, command, legs)
        accepted.auction = self.option_class.numbers.auction + 1
        accepted.mechanism = self.mechanism
        accepted.ends = self.option_class.shared.clock.now + micros(period)
        order.account.tell(accepted)

    def start(
        self, period: float, price: str | None, legs: list[Leg] | None = None, shows_side: bool = True
    ) -> int:
        """Send the notice and set the deadline, which is returned."""
        order, numbers = self.order, self.option_class.numbers
        self.crowd = [member for member in self.entitled() if member != order.member]
        numbers.auction += 1
        self.enlist(numbers.auction)
        ends = self.set_deadline(period)
        series, side = None if legs else self.book.symbol, order.side if shows_side else None
        notice = self.notice = e.AuctionNotice(
            self.number, self.mechanism, order.working, ends, series, legs, side, price
        )
        self.option_class.send(audience(self.crowd), notice)
        return ends

    def enlist(self, number: int) -> None:
        self.number = number
        self.order.auction = self
        self.option_class.part(Auctions).running[number] = self
        self.option_class.auctions.setdefault(self.book, []).append(self)

    def set_deadline(self, period: float) -> int:
        if self._timer is not None:
            self._timer.cancel()
        self._timer = self.option_class.shared.clock.after(micros(period), self.on_deadline)
        return self._timer.due

    def stop(self) -> None:
        """Leave the book, so that nothing that the allocation sets off comes back here."""
        self.is_running = False
        self.order.auction = None
        if self._timer is not None:
            self._timer.cancel()
        del self.option_class.part(Auctions).running[self.number]
        by_book = self.option_class.auctions
        by_book[self.book].remove(self)
        if not by_book[self.book]:
            del by_book[self.book]
        if self.book.legs:
            self.book.touch()  # a package's book that only this auction used can go

    def announce_end(self, reason: str, rule: str) -> None:
        """Cancel the responses that are left, and tell those who knew of the auction."""
        for response in self.responses:
            self.dismiss(response)
        series = None if self.book.legs else self.book.symbol
        ended = e.AuctionEnded(self.number, self.mechanism, reason, self.traded, rule, series)
        self.option_class.send(audience([*self.crowd, self.order.member]), ended)

    def dismiss(self, party: Interest, reason: str = "auction_ended", rule: str | None = None) -> None:
        """Cancel what is left of a response or a contra order."""
        if isinstance(party, Order):
            party.auction = None
        party.resting = 0
        party.cancel(party.leaves, reason, rule)

    # Responses

    def is_open_to(self, member: Member) -> bool:
        return member.id in self.crowd and (
            self.still_qualifies(member) or not self.option_class.is_corrected
        )

    def has_room(self, member: Member) -> bool:
        """Cancelled responses count too."""
        sent = sum([1 for each in self.responses if each.member == member.id])
        return sent < MAX_RESPONSES or not self.option_class.is_corrected

    def draft_response(self, responder: MemberState, command: c.Respond, price: int) -> Order:
        """A response against the order, in the terms of the notice, not yet admitted."""
        side = self.order.side
        if command.side == side:
            raise Refusal("bad_field", f"a response is on the other side from the {side}: leave side out")
        side = "sell" if side == "buy" else "buy"
        origin = origin_for(responder.member, command.origin)
        return draft(responder.orders, command.id, origin, self.other_side, side, command.qty, price)

    def admit_response(self, response: Order, for_order: str | None = None) -> None:
        """The last check is here, so nothing may have changed yet."""
        if response.account.member.max_position and for_order is None:  # else its size is already counted
            check_position(response)
        response.orders.admit(response)
        legs = written_legs(self.book, response.sign != response.book_side.sign)
        accepted = acceptance(response, "respond", legs)
        accepted.auction = self.number
        accepted.for_order = for_order
        response.account.tell(accepted)
        self.add_response(response)

    def add_response(self, response: Interest) -> None:
        self._stand_by(response)
        response.take_priority()
        self.responses.append(response)

    def _stand_by(self, party: Interest) -> None:
        """Make a response or a contra order available to this auction alone."""
        if isinstance(party, Order):
            party.auction = self
        party.resting = party.working
        party.working = 0

    def counted_responses(self, limit: int) -> list[Interest]:
        """The responses, oldest first, cut so that each member's count up to `limit`, its best first."""
        counted: dict[str, int] = {}
        for response in sorted(self.responses, key=best_first):
            response.resting = min(response.resting, limit - counted.get(response.member, 0))
            counted[response.member] = counted.get(response.member, 0) + response.resting
        return [response for response in self.responses if response.resting]

    # The snapshot

    def save(self, places: Places) -> SavedAuction:
        assert self._timer is not None
        return {
            "mechanism": self.mechanism,
            "number": self.number,
            "order": places.of(self.order),
            "crowd": self.crowd,
            "contras": [places.of(each) for each in self.contras],
            "responses": [places.of(each) for each in self.responses],
            "traded": self.traded,
            "notice": msgspec.to_builtins(self.notice),
            "timer": self._timer.save(),
            "own": self.save_own(places),
        }

    def load(self, saved: SavedAuction, places: Places) -> None:
        self.enlist(saved["number"])
        self.crowd = saved["crowd"]
        self.responses = [places.interests[place] for place in saved["responses"]]
        self.traded = saved["traded"]
        self.notice = None if saved["notice"] is None else msgspec.convert(saved["notice"], e.AuctionNotice)
        self._timer = self.option_class.shared.clock.resume(saved["timer"], self.on_deadline)
        for party in [*self.contras, *self.responses]:
            if isinstance(party, Order):
                party.auction = self
        self.load_own(saved["own"], places)


class Auctions(Part):
    """A class's running auctions, by number."""

    kinds: ClassVar[dict[str, type[Auction]]] = {}  # by mechanism

    @staticmethod
    def register(kinds: list[type[Auction]]) -> None:
        Auctions.kinds.update({kind.mechanism: kind for kind in kinds})

    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self.running: dict[int, Auction] = {}

    def notices_for(self, member: Member) -> list[e.AuctionNotice]:
        """Those of the auctions that it may respond to now."""
        running = self.running.values()
        return [each.notice for each in running if each.notice is not None and each.is_open_to(member)]

    def interrupt(self, cause: str) -> None:
        """Rule 13.3. The youngest goes first, so that flashes end before the cross that they began under."""
        for auction in reversed(list(self.running.values())):
            if auction.is_running:
                auction.interrupt(cause)

    def save(self, places: Places) -> list[SavedAuction]:
        return [auction.save(places) for auction in self.running.values()]

    def load(self, saved: list[SavedAuction], places: Places) -> None:
        for each in saved:
            order = places.at(each["order"], Order)
            contras = [places.at(place, Order) for place in each["contras"]]
            self.kinds[each["mechanism"]](self.option_class, order, contras).load(each, places)


def draft_contras(order: Order, terms: list[c.Contra]) -> list[Order]:
    """The orders that a member brings for the other side of its own, not yet admitted."""
    orders, contras = order.orders, [order]
    for each in terms:
        orders.check_id(each.id)
        if any(earlier.id == each.id for earlier in contras):
            text = f"id {shown(each.id)} is used twice in this command: each side needs its own"
            raise Refusal("duplicate_id", text)
        origin = origin_for(orders.account.member, each.origin)
        contra = Order(orders, each.id, origin, order.book_side.opposite, -order.rank, each.qty, order.price)
        contra.sign = -order.sign
        contras.append(contra)
    return contras[1:]


def makers_and_agents(auction: Auction) -> list[str]:
    """Rule 4.1: appointed market-makers, and members with an agency order at our best bid or offer."""
    own, other = auction.own_side.top, auction.other_side.top
    agents = [] if own is None else own.agents()
    if other is not None:
        agents += other.agents()
    if len(agents) > 1:
        agents = sorted(set(agents))
    return auction.option_class.makers() + agents  # no market-maker has an agency order


def respond(state: UnitState, member: Member, command: c.Respond) -> None:
    option_class = state.find_class(command.class_)
    responder = option_class.state_of(member)
    check_may_enter(option_class, responder.orders, command.id)
    auction = option_class.part(Auctions).running.get(command.auction)
    if auction is None or not auction.is_open_to(member):  # one answer for both, so that nothing leaks
        raise Refusal("unknown_auction", "no auction with that number is open to you: it may have ended")
    if not auction.has_room(member):
        raise Refusal("too_many_orders", f"you have sent this auction {MAX_RESPONSES} responses, the limit")
    if command.for_order is not None and not auction.takes_for_order:
        raise Refusal("bad_field", "for_order is for flashes only: leave it out")
    if command.improve and not auction.takes_improve:
        raise Refusal("bad_field", "improve is for SizeQuote only: leave it out")
    auction.respond(responder, command)

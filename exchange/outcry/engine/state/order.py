"""An order's life, and the orders that a member has open in a class. A response is an order too."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypedDict

from sortedcontainers import SortedDict

from outcry.engine.book.book import BookSide
from outcry.engine.book.ranks import EMPTY, MARKET
from outcry.engine.state.account import Account
from outcry.engine.state.common_events import CANCELLED
from outcry.engine.state.ids import Pages, TakenIds
from outcry.engine.state.instructions import PLAIN, Instructions
from outcry.engine.state.interest import Interest, Places, SavedInterest
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Booked
from outcry.protocol.terms import Desk, Origin


class OrdersAuction:
    """All that an order knows of the auction that it is in."""

    def __init__(self) -> None:
        self.number = 0

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        return None

    def on_withdrawn(self, order: Order) -> None:
        """The auction's order, or one of the responses, has been cancelled."""


class Waiting:
    """An order's place with a rule that keeps it from arriving until some condition is met."""

    def leave(self) -> None:
        raise NotImplementedError


class SavedOrder(SavedInterest):
    order_id: int
    price: str | None
    instructions: dict[str, Any]
    arrived_at: int
    exposed_from: int
    hidden_at: int | None
    routed: int


class Order(Interest):
    __slots__ = (
        "arrived_at", "auction", "exposed_from", "hidden_at", "instructions", "is_listed", "order_id",
        "orders", "price", "routed", "waiting",
    )  # fmt: skip

    def __init__(
        self, orders: OpenOrders, id: str, origin: Origin, book_side: BookSide[Interest], rank: int, qty: int,
        price: str | None,
    ) -> None:  # fmt: skip
        super().__init__(orders.account, id, origin, book_side, rank, qty)
        self.orders = orders
        self.price = price  # None for a market order, even when a price band limits its rank
        self.instructions = PLAIN
        self.order_id = -1  # until it is admitted
        self.is_listed = False  # among its member's open orders
        # Section 6's times
        self.arrived_at = 0  # when it took its price or last grew
        self.exposed_from = 0  # that, put later by the time that it has since spent hidden
        self.hidden_at: int | None = None  # while any of it is held, routed or lent
        self.routed = 0
        self.auction: OrdersAuction | None = None
        self.waiting: Waiting | None = None

    @property
    def is_principal(self) -> bool:
        """Firm or solicited: the orders that rule 6 keeps away from their member's agency orders."""
        return self.instructions.solicited or self.origin == "firm"

    @property
    def is_immediate(self) -> bool:
        tif = self.instructions.tif
        return tif == "ioc" or tif == "fok"

    @property
    def minimum(self) -> int:
        """Rules 3.2 and 17.4: how much it must still be able to trade, if it is to trade at all."""
        instructions = self.instructions
        if instructions.tif == "fok":
            return self.working
        return instructions.min_qty - self.filled if instructions.min_qty > self.filled else 0

    def away_best(self) -> int:
        """The rank of the away price that protects it (rules 1.6, 17.5 and 17.7)."""
        if self.instructions.sweep:
            return EMPTY
        opposite = self.book_side.opposite
        return opposite.away_best_without(self.member) if self.account.member.is_venue else opposite.away_best

    @property
    def limit(self) -> int:
        return MARKET if self.price is None else self.rank

    @property
    def hold(self) -> Hold | None:
        """The part that waits at a desk."""
        return self.orders.held.get(self.order_id)

    def renew(self) -> None:
        """It is new, has a new price, or has grown. So it has not been exposed at all."""
        self.arrived_at = self.exposed_from = self.account.shared.clock.now
        self.hidden_at = None

    # On the book. Rule 17.2: a reserve order's shown size grows only when it takes a new place.

    def rest(self) -> None:
        display = self.instructions.display
        shown = display and (self.resting - self.hidden or display)
        self.book_side.add(self, self.working)
        self.working = 0
        if shown:
            self._hide(self.resting - shown)

    def go_to_back(self, qty: int) -> None:
        """Rest with a new size, and a new time."""
        self.book_side.remove(self)
        self.take_priority()
        self.book_side.add(self, qty)
        if self.instructions.display:
            self._hide(qty - self.instructions.display)

    def take_off_book(self, qty: int) -> None:
        """Size that leaves without trading comes from the hidden part first."""
        if self.hidden:
            self._hide(self.hidden - qty)
        self.book_side.reduce(self, qty)

    def refill(self) -> None:
        if 0 < self.hidden == self.resting:
            self.go_to_back(self.resting)
            self.report_booked("17.2")

    def _hide(self, qty: int) -> None:
        assert self.level is not None
        self.level.hide(self, max(0, qty))

    def report_booked(self, rule: str) -> None:
        shown = self.resting - self.hidden if self.instructions.display else None
        self.account.tell(Booked(self.id, self.order_id, self.resting, self.price, rule, shown))

    # Its end

    def withdraw(self, reason: str, rule: str | None = None, request_id: str | None = None) -> int:
        if self.waiting is not None:
            self.waiting.leave()
        qty = self.working + self.book_side.remove(self)
        if qty < self.leaves:
            qty += self.orders.unhold(self)
        self.working = 0
        if self.lent or self.routed:
            self.cancelling = reason
        self.cancel(qty, reason, rule, request_id)
        if self.auction is not None:
            self.auction.on_withdrawn(self)
        return qty

    def report_cancel(self, qty: int, reason: str, rule: str | None, request_id: str | None) -> None:
        self.account.tell(CANCELLED(self.id, self.order_id, qty, self.leaves, reason, rule, request_id))

    def retire(self) -> None:
        if self.is_listed:
            self.orders.forget(self)

    def order_id_in_events(self) -> int | None:
        return self.order_id

    def save(self) -> SavedOrder:
        return {
            **super().save(),
            "order_id": self.order_id,
            "price": self.price,
            "instructions": self.instructions.save(),
            "arrived_at": self.arrived_at,
            "exposed_from": self.exposed_from,
            "hidden_at": self.hidden_at,
            "routed": self.routed,
        }


class Hold(NamedTuple):
    order: Order
    desk: Desk
    qty: int


class SavedHold(TypedDict):
    order: int
    desk: Desk
    qty: int


class SavedOrders(TypedDict):
    open: list[int]
    held: list[SavedHold]
    taken_ids: Pages
    taken_requests: Pages
    has_principal: bool


class OpenOrders:
    """One member's, in one class, with the ids that it has used there today."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.by_id: dict[str, Order] = {}  # oldest first
        self.held: SortedDict[int, Hold] = SortedDict()  # by order_id
        self.has_principal = False  # until it has sent one, rule 6 need not search its orders
        self._taken_ids = TakenIds({})
        self._taken_requests = TakenIds({})
        # Each of these is kept from when it is first needed.
        self._groups: dict[str | int, dict[Order, None]] | None = None  # by series, and by session
        self._by_number: SortedDict[int, Order] | None = None

    def check_id(self, id: str) -> None:
        if self._taken_ids.has(id):
            text = f"id {shown(id)} is already taken in {self.account.class_}: use a new one"
            raise Refusal("duplicate_id", text)

    def check_request(self, request_id: str | None) -> None:
        if request_id is not None and self._taken_requests.has(request_id):
            raise Refusal("duplicate_id", f"request_id {shown(request_id)} is already taken: use a new one")

    def take_request(self, request_id: str | None) -> None:
        if request_id is not None:
            self._taken_requests.add(request_id)

    def admit(self, order: Order) -> None:
        """Give a checked order its permanent number, and take its id for the day."""
        order.order_id = self.account.shared.next_order_id()
        order.renew()
        self.by_id[order.id] = order
        order.is_listed = True
        self._taken_ids.add(order.id)
        if self._groups is not None:
            _group(self._groups, order)
        if self._by_number is not None:
            self._by_number[order.order_id] = order

    def forget(self, order: Order) -> None:
        del self.by_id[order.id]
        order.is_listed = False
        if self._by_number is not None:
            del self._by_number[order.order_id]
        if self._groups is not None:
            for key in _keys(order):
                del self._groups[key][order]
                if not self._groups[key]:
                    del self._groups[key]

    def find(self, id: str) -> Order:
        order = self.by_id.get(id)
        if order is None:
            raise Refusal("unknown_order", self.why_unknown(id))
        return order

    def why_unknown(self, id: str) -> str:
        why = "it has filled or been cancelled" if self._taken_ids.has(id) else "check the id and the class"
        return f"no order {shown(id)} is open in {self.account.class_}: {why}"

    def all(self) -> list[Order]:
        return list(self.by_id.values())

    def in_series(self, series: str) -> list[Order]:
        """Those in a series or with a leg in it, oldest first."""
        return self._in_group(series)

    def of_session(self, session: int) -> list[Order]:
        return self._in_group(session)

    def _in_group(self, key: str | int) -> list[Order]:
        if self._groups is None:
            self._groups = {}
            for order in self.by_id.values():
                _group(self._groups, order)
        return list(self._groups.get(key, ()))

    def after(self, order_id: int) -> Iterator[Order]:
        """Those with a higher `order_id`, in order, as far as they are read."""
        if self._by_number is None:
            if order_id == 0:
                return iter(self.by_id.values())
            self._by_number = SortedDict({order.order_id: order for order in self.by_id.values()})
        return map(self._by_number.__getitem__, self._by_number.irange(order_id + 1))

    def held_after(self, order_id: int) -> Iterator[Order]:
        for each in self.held.irange(order_id + 1):
            yield self.held[each].order

    def hold(self, order: Order, desk: Desk, qty: int) -> None:
        self.held[order.order_id] = Hold(order, desk, qty)

    def unhold(self, order: Order) -> int:
        hold = self.held.pop(order.order_id, None)
        return 0 if hold is None else hold.qty

    def start_day(self) -> None:
        """Rule 13.4: the ids of finished orders are free again."""
        self._taken_ids = TakenIds({})
        for id in self.by_id:
            self._taken_ids.add(id)
        self._taken_requests = TakenIds({})

    def save(self, places: Places) -> SavedOrders:
        return {
            "open": [places.of(order) for order in self.by_id.values()],
            "held": [
                {"order": places.of(hold.order), "desk": hold.desk, "qty": hold.qty}
                for hold in self.held.values()
            ],
            "taken_ids": self._taken_ids.pages(),
            "taken_requests": self._taken_requests.pages(),
            "has_principal": self.has_principal,
        }

    def load_order(self, saved: SavedOrder, book_side: BookSide[Interest]) -> Order:
        order = Order(
            self, saved["id"], saved["origin"], book_side, saved["rank"], saved["leaves"], saved["price"]
        )
        order.load(saved)
        order.order_id = saved["order_id"]
        order.instructions = Instructions(**saved["instructions"])
        order.arrived_at = saved["arrived_at"]
        order.exposed_from = saved["exposed_from"]
        order.hidden_at = saved["hidden_at"]
        order.routed = saved["routed"]
        return order

    def load(self, saved: SavedOrders, places: Places) -> None:
        for place in saved["open"]:
            order = places.at(place, Order)
            self.by_id[order.id] = order
            order.is_listed = True
        for each in saved["held"]:
            self.hold(places.at(each["order"], Order), each["desk"], each["qty"])
        self._taken_ids = TakenIds(saved["taken_ids"])
        self._taken_requests = TakenIds(saved["taken_requests"])
        self.has_principal = saved["has_principal"]


def _keys(order: Order) -> list[str | int]:
    return [*order.book.series(), order.session]


def _group(groups: dict[str | int, dict[Order, None]], order: Order) -> None:
    for key in _keys(order):
        groups.setdefault(key, {})[order] = None

"""Every member's open orders: whom each is for, and the price that it shows in a book."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from sys import intern

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.protocol.terms import Origin, sign


@dataclass(slots=True)
class _Order:
    member: str
    origin: Origin
    series: str | None = None  # None for a package, or a contra side
    sign: int = 0
    booked_at: int = 0  # its price, while it is in a book


class OpenOrders:
    def __init__(self) -> None:
        self._orders: dict[int, _Order] = {}
        # By series: how many orders have each sign, price and member.
        self._booked: defaultdict[str, Counter[tuple[int, int, str]]] = defaultdict(Counter)

    def origin(self, order_id: int | None) -> Origin:
        """A quote has no `order_id`."""
        order = self._orders.get(order_id or 0)
        return "market_maker" if order is None else order.origin

    def booked_in(self, series: str) -> Iterable[tuple[int, int, str]]:
        return self._booked.get(series, ())

    def accept(self, member: str, event: e.Accepted) -> None:
        if event.order_id is not None and event.for_order is None:  # else it fills as the booked order
            series, side = event.series and intern(event.series), sign(event.side or "buy")
            self._orders[event.order_id] = _Order(intern(member), event.origin, series, side)
            for contra in event.contras or ():
                self._orders[contra.order_id] = _Order(member, contra.origin)

    def book(self, event: e.Booked) -> str | None:
        """Returns the series, if the order now shows a price in one."""
        order = self._orders.get(event.order_id)
        if order is None or order.series is None or event.price is None:
            return None
        self._unbook(order)
        order.booked_at = cents(event.price)
        self._booked[order.series][order.sign, order.booked_at, order.member] += 1
        return order.series

    def replace(self, event: e.Replaced) -> None:
        if (
            (order := self._orders.get(event.order_id))
            and event.price
            and order.booked_at != cents(event.price)
        ):
            self._unbook(order)

    def lift(self, order_ids: list[int]) -> None:
        for order in filter(None, map(self._orders.get, order_ids)):
            self._unbook(order)

    def finish(self, order_id: int) -> None:
        if order := self._orders.pop(order_id, None):
            self._unbook(order)

    def _unbook(self, order: _Order) -> None:
        if order.booked_at and order.series:
            counts, place = self._booked[order.series], (order.sign, order.booked_at, order.member)
            order.booked_at = 0
            counts[place] -= 1
            if counts[place] == 0:
                counts.pop(place)

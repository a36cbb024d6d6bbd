"""The requests that await an answer: which event answers each, and which messages must wait for one.

An event does not say which of the member's sessions it answers. So it is matched by its id, and by as many
of the terms as it repeats.

A request is *overdue* once a message has given up waiting for it, as when its unit is down. It is *lost*
once its unit has shown that it never got there, as after a crash.
"""

from collections.abc import Callable
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents
from outcry.server.fix.trading.codes import SIDES
from outcry.server.fix.trading.memory import Memory, quote_key
from outcry.server.fix.trading.reading import agency_first
from outcry.server.fix.trading.rows import Request
from outcry.server.fix.wire.message import Message

_MOST_AWAITED: Final = 2000
_MOST_PENDING: Final = 3 * _MOST_AWAITED  # with the overdue
_ROOM: Final = ""  # stands for any one request, where there are too many


def key_of(message: Message) -> str:
    """What the answer to it will name."""
    if message.type == "i":
        return quote_key(message.values[117])
    if message.type == "s":
        sides = agency_first(message)
        return sides[0].values[11] if sides else ""
    return message.values[11]


class Requests:
    """`class_of` gives a symbol's class, or "" if it has none."""

    def __init__(self, memory: Memory, class_of: Callable[[str], str]) -> None:
        self._memory = memory
        self._pending = memory.pending
        self._lost = memory.lost
        self._class_of = class_of
        self._overdue: set[str] = set()
        self._contras: dict[str, str] = {}  # a pending cross's second id, and its key

    def add(self, key: str, request: Request) -> None:
        self._pending.put(key, request)
        if request.command == "cross" and request.orders:
            self._contras[request.orders[1].client_id] = key

    # Answers

    def accepted(self, key: str, event: e.Accepted) -> Request | None:
        request = self._find(key)
        if request is None or request.command != event.command:
            return None
        is_same = _has_same_terms(request, event) if request.orders else request.class_ in ("", event.class_)
        return self.remove(key) if is_same else None

    def rejected(self, key: str, event: e.Rejected) -> Request | None:
        request = self._find(key)
        if request is None or request.command != event.command:
            return None
        class_ = self.class_of(request)
        return self.remove(key) if not (class_ and event.class_) or class_ == event.class_ else None

    def changed(self, key: str, order_id: int) -> bool:
        """Whether an order's change answers a cancel or a replace of this session's."""
        request = self._find(key)
        return request is not None and request.order_id == order_id and self.remove(key) is not None

    def remove(self, key: str) -> Request | None:
        request = self._pending.pop(key) or self._lost.pop(key)
        self._overdue.discard(key)
        if request is not None and request.command == "cross" and request.orders:
            self._contras.pop(request.orders[1].client_id, None)
        return request

    def class_of(self, request: Request) -> str:
        return request.class_ or (self._class_of(request.orders[0].symbol) if request.orders else "")

    def _find(self, key: str) -> Request | None:
        return self._pending.get(key) or self._lost.get(key)

    # Waiting

    def awaited(self) -> int:
        return len(self._pending.rows) - len(self._overdue)

    def is_full(self) -> bool:
        return len(self._pending.rows) >= _MOST_PENDING or self.awaited() >= _MOST_AWAITED

    def blocker(self, message: Message) -> str | None:
        """The request on whose answer the message's meaning depends, if there is one."""
        pending, values, kind = self._pending.rows, message.values, message.type
        if not pending:
            return None
        if (key := self._using(key_of(message))) is not None:
            return key
        if self.is_full():
            return _ROOM
        if kind == "s":
            keys = [self._using(side.values[11]) for side in message.groups[552]]
            return next(filter(None, keys), None)
        if (named := values[11] if kind == "H" else values.get(41) or values.get(583)) is None:
            return None
        if (key := self._using(named)) is not None or (order := self._memory.find(named)) is None:
            return key
        for key, request in pending.items():
            if request.order_id == order.order_id:
                return key
        return None

    def is_worth_waiting_for(self, blocker: str) -> bool:
        return self.awaited() > 0 if blocker == _ROOM else blocker not in self._overdue

    def stop_waiting(self) -> None:
        """All that are pending have had long enough, since nothing was read during the wait."""
        self._overdue = set(self._pending.rows)

    def is_pending(self, client_id: str) -> bool:
        return self._using(client_id) is not None

    def _using(self, client_id: str) -> str | None:
        return client_id if client_id in self._pending.rows else self._contras.get(client_id)

    # After a crash

    def give_up(self, keys: list[str]) -> None:
        """Their units have answered all that they ever had, so these are lost if they are still pending."""
        for key in keys:
            if key in self._pending.rows and (request := self.remove(key)) is not None:
                self._lost.put(key, request)

    def is_lost(self, key: str) -> bool:
        return key in self._lost.rows and not self.is_pending(key)

    def is_asked_for(self, message: Message) -> bool:
        """Whether it is a lost request's own message."""
        request = self._lost.get(key_of(message))
        return request is not None and request.number == int(message.values[34])


def _has_same_terms(request: Request, event: e.Accepted) -> bool:
    sent = (request.orders or [])[0]
    if SIDES.get(sent.side) != event.side or request.qty != event.qty:
        return False
    if request.command == "respond":  # its series is the auction's, and rule 7.2 may move its price
        return True
    return (event.series or sent.symbol) == sent.symbol and _is_same_price(request.price, event.price)


def _is_same_price(sent: str | None, accepted: str | None) -> bool:
    if sent is None or accepted is None or sent == accepted:
        return sent == accepted
    try:
        return cents(sent) == cents(accepted)
    except Refusal:
        return False

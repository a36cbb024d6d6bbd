"""Following orders through the member's events, and reporting on them.

The events are those of all the member's sessions. An order is this session's if it answers a request that
the session has stored. A drop copy follows them all.
"""

from collections.abc import Callable
from typing import Any, Final

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.limits import MAX_ID_LENGTH
from outcry.protocol.terms import SECOND, opposite
from outcry.server.fix.trading.memory import Entered, Memory, Order, Request, Totals, UsedId
from outcry.server.fix.trading.reports import NO_SYMBOL, Reports, add_fill, state_of
from outcry.server.fix.wire.message import SOH, written

DAY: Final = 86_400 * SECOND
_NEW_ORDERS: Final = ("order", "respond", "cross", "size_quote")
_UNDISCLOSED: Final = "7"


class Orders:
    def __init__(self, memory: Memory, reports: Reports, is_drop_copy: bool) -> None:
        self._memory = memory
        self._reports = reports
        self._is_drop_copy = is_drop_copy
        self.handlers: dict[type, Callable[[Any], None]] = {
            e.Accepted: self._accepted,
            e.Rejected: self._rejected,
            e.Fill: self._fill,
            e.Replaced: self._replaced,
            e.Cancelled: self._cancelled,
            e.CancelPending: self._cancel_pending,
        }

    def refuse(self, client_id: str, request: Request, refusal: e.Rejected) -> None:
        """Answer a request that the gateway or the engine has refused."""
        memory, reports = self._memory, self._reports
        if refusal.reason != "duplicate_id" and len(client_id) <= MAX_ID_LENGTH:
            memory.used_ids.put(client_id, UsedId(0, reports.now() // DAY))
        if request.command == "cancel_all":
            reports.mass_cancel(client_id, request.scope, refusal)
        elif request.orders is None:
            order = memory.open.get(request.order_id) or memory.finished.get(request.order_id)
            reports.cancel_rejected(order, request.previous_id, refusal)
        for each in request.orders or ():
            reports.rejected(each, refusal)

    # New orders

    def _accepted(self, event: e.Accepted) -> None:
        request = self._memory.take_request(event.id, event.command)
        if request is not None and request.command == "cancel_all":
            self._use(event.id, 0, event)
            self._reports.mass_cancel(event.id, request.scope, None)
        elif event.order_id is not None and (request is not None or self._is_drop_copy):
            entered = {each.client_id: each for each in request.orders or ()} if request else {}
            self._open(event, event.order_id, _terms(event), entered.get(event.id))
            for contra in event.contras or ():
                terms = _terms(event)
                terms.id, terms.side = contra.id, opposite(terms.side)
                terms.qty, terms.origin = contra.qty, contra.origin
                self._open(event, contra.order_id, terms, entered.get(contra.id))

    def _open(self, event: e.Accepted, order_id: int, terms: c.Order, entered: Entered | None) -> None:
        echo, terms.solicited = ("", False) if entered is None else (entered.echo, entered.solicited)
        if terms.stop or terms.display or terms.min_qty:
            echo += written((99, terms.stop), (110, terms.min_qty), (111, terms.display))
        order = Order(order_id, terms, terms.id.replace(SOH, " "), echo, terms.qty, Totals())
        self._use(terms.id, order_id, event)
        self._memory.update(order)
        self._reports.order(order, event, "0", "0")

    def _rejected(self, event: e.Rejected) -> None:
        client_id = event.request_id or event.id or ""
        if (request := self._memory.take_request(client_id, event.command)) is not None:
            self.refuse(client_id, request, event)
        elif self._is_drop_copy and event.command in _NEW_ORDERS:  # the event does not repeat the terms
            self._reports.rejected(Entered(client_id, NO_SYMBOL, _UNDISCLOSED, "0", ""), event)

    def _use(self, client_id: str, order_id: int, event: e.MemberEvent) -> None:
        if not self._is_drop_copy:
            self._memory.used_ids.put(client_id, UsedId(order_id, event.time // DAY))

    # Fills

    def _fill(self, fill: e.Fill) -> None:
        order = self._memory.open.get(fill.order_id or 0)
        if order is None:
            if not self._is_drop_copy or fill.order_id is None:
                return
            self._reports.fill_alone(fill)  # the order's acceptance was in an archive that has gone
        elif order.terms.legs is None:
            order.filled, order.leaves = fill.filled, fill.leaves
            add_fill(order.totals, fill.qty, fill.price)
            self._reports.fill(order, fill)
            self._memory.update(order)
        else:
            self._leg_fill(order, fill)
            self._memory.update(order)

    def _leg_fill(self, order: Order, fill: e.Fill) -> None:
        """Each trade of a package fills every leg once. The package is reported after the last."""
        ratios = {leg.series.replace(" ", ""): leg.ratio for leg in order.terms.legs or ()}
        order.legs = order.legs or {}
        totals = order.legs.setdefault(fill.series, Totals())
        add_fill(totals, fill.qty, fill.price)
        self._reports.leg_fill(order, fill, ratios[fill.series], totals)
        order.legs_reported = (order.legs_reported + 1) % len(ratios)
        if not order.legs_reported:
            qty, order.filled, order.leaves = fill.filled - order.filled, fill.filled, fill.leaves
            add_fill(order.totals, qty, fill.net or "0")
            self._reports.package_fill(order, fill, qty)

    # Replaces and cancels, whichever session asked for them

    def _replaced(self, event: e.Replaced) -> None:
        if (order := self._changed(event)) is None:
            return
        terms = order.terms
        if event.stop is not None:
            order.echo = order.echo.replace(written((99, terms.stop)), written((99, event.stop)))
            terms.stop = event.stop
        terms.qty, terms.price, order.leaves = order.filled + event.qty, event.price, event.qty
        self._report_change(order, event, "5", state_of(order))

    def _cancelled(self, event: e.Cancelled) -> None:
        if (order := self._changed(event)) is None:
            return
        order.leaves, order.is_cancelled = event.leaves, not event.leaves
        if event.leaves:
            order.terms.qty -= event.qty
            order.is_cancelling |= event.reason == "requested"
            self._report_change(order, event, "D", state_of(order), written((378, 5), (58, event.reason)))
        else:
            self._report_change(order, event, "4", "4", written((58, event.reason)))

    def _cancel_pending(self, event: e.CancelPending) -> None:
        if (order := self._changed(event)) is not None:
            order.is_cancelling = True
            self._report_change(order, event, "6", "6")

    def _changed(self, event: e.Replaced | e.Cancelled | e.CancelPending) -> Order | None:
        """The order, if it is one of ours. It takes the id of the request that the event answers."""
        memory, client_id = self._memory, event.request_id
        order = memory.open.get(event.order_id)
        if order is not None and client_id is not None:
            request = memory.pending.get(client_id) or memory.lost.get(client_id)
            is_ours = request is not None and request.order_id == order.order_id
            if request is not None and is_ours:
                memory.take_request(client_id, request.command)
            if is_ours or self._is_drop_copy:
                self._use(client_id, order.order_id, event)
                memory.rename(order, client_id.replace(SOH, " "))
        return order

    def _report_change(
        self, order: Order, event: e.Replaced | e.Cancelled | e.CancelPending, kind: str, status: str,
        more: str = "",
    ) -> None:  # fmt: skip
        if event.request_id == order.client_id or order.is_cancelling or kind == "5":
            more += written((41, order.previous_id or order.client_id))
        self._memory.update(order)
        self._reports.order(order, event, kind, status, more)


def _terms(event: e.Accepted) -> c.Order:
    return c.Order(
        id=event.id, series=event.series, legs=event.legs, side=event.side or "buy", qty=event.qty or 0,
        price=event.price, origin=event.origin, tif=event.tif, class_=event.class_, stop=event.stop,
        display=event.display, post_only=event.post_only, min_qty=event.min_qty, sweep=event.sweep,
    )  # fmt: skip

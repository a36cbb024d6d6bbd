"""Following orders through the member's events, and reporting on them.

The events are those of all the member's sessions. An order is this session's if it answers a request that
the session has stored. A drop copy follows them all.
"""

from typing import Final

from outcry.protocol import events as e
from outcry.protocol.limits import MAX_ID_LENGTH
from outcry.protocol.prices import cents
from outcry.protocol.terms import SECOND, opposite
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.trading.reports import NO_SYMBOL, Reports, add_fill, state_of
from outcry.server.fix.trading.requests import Requests
from outcry.server.fix.trading.rows import Entered, Order, Request, Totals
from outcry.server.fix.wire.message import SOH
from outcry.server.fix.wire.writing import written

DAY: Final = 86_400 * SECOND
_NEW_ORDERS: Final = ("order", "respond", "cross", "size_quote")
_LEAVE_ID_AS_IT_WAS: Final = ("duplicate_id", "lost")
_UNDISCLOSED: Final = "7"


class Orders:
    def __init__(self, memory: Memory, requests: Requests, reports: Reports, is_drop_copy: bool) -> None:
        self._memory = memory
        self._requests = requests
        self._reports = reports
        self._is_drop_copy = is_drop_copy

    def follow(self, event: e.MemberEvent) -> None:
        """Any event but an `accepted` or a `fill`, and not a quote's."""
        if isinstance(event, e.Cancelled):
            self._cancelled(event)
        elif isinstance(event, e.Replaced):
            self._replaced(event)
        elif isinstance(event, e.CancelPending):
            self._cancel_pending(event)
        elif isinstance(event, e.Rejected):
            self._rejected(event)

    def refuse(self, client_id: str, request: Request, refusal: e.Rejected) -> None:
        """Answer a request that the gateway or the engine has refused."""
        memory, reports = self._memory, self._reports
        if refusal.reason not in _LEAVE_ID_AS_IT_WAS and len(client_id) <= MAX_ID_LENGTH:
            earlier = memory.find(client_id)
            self._use(client_id, 0 if earlier is None else earlier.order_id, reports.now())
        if request.command == "cancel_all":
            reports.mass_cancel(client_id, request.scope, refusal)
        elif request.orders is None:
            order = memory.open.get(request.order_id) or memory.finished.get(request.order_id)
            reports.cancel_rejected(order, request.previous_id, refusal)
        for place, each in enumerate(request.orders or []):
            reports.rejected(each, refusal, place > 0)

    # New orders

    def accepted(self, event: e.Accepted) -> None:
        request, order_id = self._requests.accepted(event.id, event), event.order_id
        if order_id is not None and (request is not None or self._is_drop_copy):
            entered = None if request is None else request.orders
            self._open(_order(event, order_id), event, entered[0] if entered else None, False)
            for contra in event.contras or []:
                order = _order(event, contra.order_id)
                order.id, order.side, order.origin = contra.id, opposite(order.side), contra.origin
                order.qty = order.leaves = contra.qty
                self._open(order, event, entered[1] if entered else None, True)
        elif request is not None:
            self._use(event.id, 0, event.time)
            self._reports.mass_cancel(event.id, request.scope, None)

    def _open(self, order: Order, event: e.Accepted, entered: Entered | None, is_contra: bool) -> None:
        if entered is None:
            order.client_id = order.id.replace(SOH, " ")
        else:
            order.client_id, order.echo, order.solicited = order.id, entered.echo, entered.solicited
            self._use(order.id, order.order_id, event.time)
        self._reports.describe(order)
        self._reports.accepted(order, event, is_contra)
        self._memory.update(order)

    def _rejected(self, event: e.Rejected) -> None:
        client_id = event.request_id or event.id or ""
        if (request := self._requests.rejected(client_id, event)) is not None:
            self.refuse(client_id, request, event)
        elif self._is_drop_copy and event.command in _NEW_ORDERS:  # the event does not repeat the terms
            self._reports.rejected(Entered(client_id, NO_SYMBOL, _UNDISCLOSED, "0", ""), event, False)

    def _use(self, client_id: str, order_id: int, time: int) -> None:
        if not self._is_drop_copy:
            self._memory.used_ids.put(client_id, (order_id, time // DAY))

    # Fills

    def fill(self, fill: e.Fill, order_id: int) -> None:
        order = self._memory.open.get(order_id)
        if order is None:
            if self._is_drop_copy:  # the order's acceptance was in an archive that has gone
                self._reports.fill_alone(fill)
            return
        if order.legs is None:
            order.filled, order.leaves = fill.filled, fill.leaves
            order.cost += fill.qty * cents(fill.price)
            self._reports.fill(order, fill)
        else:
            self._leg_fill(order, fill)
        self._memory.update(order)

    def _leg_fill(self, order: Order, fill: e.Fill) -> None:
        """Each trade of a package fills every leg once. The package is reported after the last."""
        ratios = {leg.series.replace(" ", ""): leg.ratio for leg in order.legs or []}
        order.leg_totals = order.leg_totals or {}
        totals = order.leg_totals.setdefault(fill.series, Totals())
        add_fill(totals, fill.qty, fill.price)
        self._reports.leg_fill(order, fill, ratios[fill.series], totals)
        order.legs_reported = (order.legs_reported + 1) % len(ratios)
        if not order.legs_reported:
            qty, order.filled, order.leaves = fill.filled - order.filled, fill.filled, fill.leaves
            order.cost += qty * cents(fill.net)
            self._reports.package_fill(order, fill, qty)

    # Replaces and cancels, whichever session asked for them

    def _replaced(self, event: e.Replaced) -> None:
        if (order := self._changed(event)) is None:
            return
        order.qty, order.leaves = order.filled + event.qty, event.qty
        order.price, order.stop = event.price, event.stop or order.stop
        self._report_change(order, event, "5", state_of(order))

    def _cancelled(self, event: e.Cancelled) -> None:
        if (order := self._changed(event)) is None:
            return
        order.leaves, order.is_cancelled = event.leaves, not event.leaves
        if event.leaves:
            order.qty -= event.qty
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
        if order is None or client_id is None:
            return order
        if self._is_drop_copy or self._requests.changed(client_id, order.order_id):
            self._use(client_id, order.order_id, event.time)
            memory.rename(order, client_id.replace(SOH, " "))
        return order

    def _report_change(
        self, order: Order, event: e.Replaced | e.Cancelled | e.CancelPending, kind: str, status: str,
        more: str = "",
    ) -> None:  # fmt: skip
        if event.request_id == order.client_id or order.is_cancelling or kind == "5":
            more += written((41, order.previous_id or order.client_id))
        self._reports.describe(order)
        self._reports.order(order, event, kind, status, more)
        self._memory.update(order)


def _order(event: e.Accepted, order_id: int) -> Order:
    qty = event.qty or 0
    order = Order(
        order_id, event.id, "", event.class_, event.series, event.side or "buy", qty, event.price,
        event.origin, event.tif, qty,
    )  # fmt: skip
    if event.legs or event.stop or event.display or event.min_qty or event.post_only or event.sweep:
        order.legs, order.stop, order.display = event.legs, event.stop, event.display
        order.min_qty, order.post_only, order.sweep = event.min_qty, event.post_only, event.sweep
    return order

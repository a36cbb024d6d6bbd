"""Writing the answers: execution reports (8), cancel rejects (9) and mass cancel reports (r)."""

import itertools
import secrets
from collections.abc import Callable
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.server.fix.trading import codes
from outcry.server.fix.trading.memory import Entered, Order, Totals
from outcry.server.fix.wire.message import FIX42, SOH, timestamp, written

NO_ORDER: Final = "NONE"
NO_SYMBOL: Final = "[N/A]"


def status_of(order: Order) -> str:
    """OrdStatus (39)."""
    if not order.leaves:
        return "4" if order.is_cancelled else "2"
    return "6" if order.is_cancelling else state_of(order)


def state_of(order: Order) -> str:
    return "1" if order.filled else "0"


def add_fill(totals: Totals, qty: int, price: str) -> None:
    totals.qty += qty
    totals.cost += qty * cents(price)


def average_price(totals: Totals) -> str:
    """To six places, with a half rounded away from zero."""
    if not totals.qty:
        return "0"
    millionths = (abs(totals.cost) * 20_000 + totals.qty) // (2 * totals.qty)
    whole, fraction = divmod(millionths, 1_000_000)
    places = f"{fraction:06d}"
    return f"{'-' if totals.cost < 0 and millionths else ''}{whole}.{places[:2]}{places[2:].rstrip('0')}"


def wording(refusal: e.Rejected) -> str:
    return f"{refusal.reason}: {refusal.text}"


class Reports:
    """`send` queues a message that is kept for resending. `now` gives microseconds since 1970."""

    def __init__(
        self, version: str, epoch: str, send: Callable[[str, str], None], now: Callable[[], int]
    ) -> None:
        self.send = send
        self.now = now
        self._is_42 = version == FIX42
        self._new = f"20=0{SOH}" if self._is_42 else ""
        self._epoch = epoch[-6:]
        self._connection = secrets.token_hex(6)
        self._count = itertools.count(1)

    # About an order that the exchange has

    def order(self, order: Order, event: e.MemberEvent, kind: str, status: str, more: str = "") -> None:
        if self._is_42 and (kind, status) == ("5", "0"):
            status = "5"
        self._order(order, self._event_id(event, order), event.time, kind, status, self._new + more)

    def fill(self, order: Order, fill: e.Fill) -> None:
        status = "1" if fill.leaves else "2"
        self.order(order, fill, self._trade(status), status, _last(fill))

    def leg_fill(self, order: Order, fill: e.Fill, ratio: int, totals: Totals) -> None:
        sizes = (order.terms.qty * ratio, fill.filled * ratio, fill.leaves * ratio)
        self._fill(str(order.order_id), order.client_id, fill, sizes, totals, f"{order.echo}442=2{SOH}")

    def package_fill(self, order: Order, fill: e.Fill, qty: int) -> None:
        status, more = "1" if fill.leaves else "2", self._new + written((32, qty), (31, fill.net))
        self._order(order, f"{self._event_id(fill)}-P", fill.time, self._trade(status), status, more)

    def quote_fill(self, entry_id: str, fill: e.Fill, totals: Totals) -> None:
        self._fill(
            NO_ORDER, entry_id, fill, (fill.filled + fill.leaves, fill.filled, fill.leaves), totals, ""
        )

    def fill_alone(self, fill: e.Fill) -> None:
        """Of an order that the session does not know, so the average price is this fill's."""
        sizes = (fill.filled + fill.leaves, fill.filled, fill.leaves)
        self._fill(str(fill.order_id), fill.id, fill, sizes, Totals(1, cents(fill.price)), "")

    def status(self, order: Order, request_id: str | None) -> None:
        status = status_of(order)
        kind, more = self._as_status(status, request_id)
        self._order(order, self._own_id(), self.now(), kind, status, more)

    # Refusals

    def rejected(self, order: Entered, refusal: e.Rejected) -> None:
        self._no_order(order, refusal, "8", self._new)

    def unknown_status(self, order: Entered, refusal: e.Rejected, request_id: str | None) -> None:
        self._no_order(order, refusal, *self._as_status("8", request_id))

    def cancel_rejected(self, order: Order | None, previous_id: str, refusal: e.Rejected) -> None:
        """`refusal` names the command, and has the request's own ClOrdID as its `request_id`."""
        if order is None:
            reason = 1 if refusal.reason == "unknown_order" else None
        else:
            reason = 0 if refusal.reason in ("unknown_order", "too_late") else None
        body = written(
            (37, NO_ORDER if order is None else order.order_id),
            (11, refusal.request_id),
            (41, previous_id),
            (39, "8" if order is None else status_of(order)),
            (434, 1 if refusal.command == "cancel" else 2),
            (102, (2 if self._is_42 else 99) if reason is None else reason),
            (58, wording(refusal)),
        )
        self.send("9", body)

    def mass_cancel(self, client_id: str, scope: str, refusal: e.Rejected | None) -> None:
        body = written((11, client_id), (37, self._own_id()), (530, scope), (531, 0 if refusal else scope))
        if refusal is not None:
            reason = {"unsupported": 0, "unknown_series": 1, "bad_series": 1, "unknown_class": 2}
            # The dictionary has 99 for any other, but also says that the field is one character.
            body += written((532, reason.get(refusal.reason)), (58, wording(refusal)))
        self.send("r", body)

    # The parts

    def _order(self, order: Order, exec_id: str, time: int, kind: str, status: str, more: str) -> None:
        terms = order.terms
        price = "" if terms.price is None else f"44={terms.price}\x01"
        legs = "" if terms.legs is None else self._legs(order)
        self.send(
            "8",
            f"37={order.order_id}\x0111={order.client_id}\x0117={exec_id}\x01150={kind}\x0139={status}\x01"
            f"55={terms.series or terms.class_}\x0154={codes.SIDE_CODES[terms.side]}\x0138={terms.qty}\x01"
            f"40={codes.ORDER_TYPE_CODES[terms.price is not None, terms.stop is not None]}\x01{price}"
            f"59={codes.TIME_IN_FORCE_CODES[terms.tif]}\x0114={order.filled}\x01151={order.leaves}\x01"
            f"6={average_price(order.totals)}\x0160={timestamp(time)}\x01{order.echo}{more}{legs}",
        )

    def _legs(self, order: Order) -> str:
        legs = [] if self._is_42 else order.terms.legs or []
        each = [
            written((600, leg.series), (623, leg.ratio), (624, codes.SIDE_CODES[leg.side])) for leg in legs
        ]
        return written((442, 3), (555, len(legs) or None)) + "".join(each)

    def _fill(
        self,
        order_id: str,
        client_id: str,
        fill: e.Fill,
        sizes: tuple[int, int, int],
        totals: Totals,
        more: str,
    ) -> None:
        status = "1" if fill.leaves else "2"
        body = written(
            (37, order_id), (11, client_id), (17, self._event_id(fill)), (150, self._trade(status)),
            (39, status), (55, fill.series), (54, codes.SIDE_CODES[fill.side]),
            *zip((38, 14, 151), sizes, strict=True), (6, average_price(totals)), (60, timestamp(fill.time)),
        )  # fmt: skip
        self.send("8", body + self._new + _last(fill) + more)

    def _no_order(self, order: Entered, refusal: e.Rejected, kind: str, more: str) -> None:
        reason = codes.REJECT_REASONS.get(refusal.reason, 99)
        body = written(
            (37, NO_ORDER), (11, order.client_id), (17, self._own_id()), (150, kind), (39, 8),
            (103, 0 if self._is_42 and reason > 8 else reason), (55, order.symbol), (54, order.side),
            (38, order.qty), (14, 0), (151, 0), (6, 0),
            (60, timestamp(refusal.time if refusal.seq else self.now())), (58, wording(refusal)),
        )  # fmt: skip
        self.send("8", body + order.echo + more)

    def _trade(self, status: str) -> str:
        return status if self._is_42 else "F"

    def _as_status(self, status: str, request_id: str | None) -> tuple[str, str]:
        return (status, written((20, 3))) if self._is_42 else ("I", written((790, request_id)))

    def _event_id(self, event: e.MemberEvent, order: Order | None = None) -> str:
        """ExecID (17). A drop copy has the same one, so that the two can be matched."""
        exec_id = f"{self._epoch}-{event.unit}-{event.seq}"
        is_contra = order is not None and type(event) is e.Accepted and event.order_id != order.order_id
        return f"{exec_id}-{order.order_id}" if order and is_contra else exec_id

    def _own_id(self) -> str:
        return f"{self._connection}-{next(self._count)}"


def _last(fill: e.Fill) -> str:
    return f"32={fill.qty}\x0131={fill.price}\x01" + (written((30, fill.venue)) if fill.venue else "")

"""Writing the answers: execution reports (8), cancel rejects (9) and mass cancel reports (r)."""

import itertools
import secrets
from collections.abc import Callable
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import Leg
from outcry.server.fix.trading.codes import ORDER_TYPE_CODES, REJECT_REASONS, SIDE_CODES, TIME_IN_FORCE_CODES
from outcry.server.fix.trading.rows import Entered, Order, Totals
from outcry.server.fix.wire.message import FIX42, SOH
from outcry.server.fix.wire.writing import digits, timestamp, written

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


def average_price(cost: int, qty: int) -> str:
    """To six places, with a half rounded away from zero."""
    if not qty:
        return "0"
    if not cost % qty:
        return dollars(cost // qty)
    millionths = (abs(cost) * 20_000 + qty) // (2 * qty)
    places = str(millionths % 1_000_000).zfill(6)
    sign = "-" if cost < 0 and millionths else ""
    return f"{sign}{millionths // 1_000_000}.{places[:2]}{places[2:].rstrip('0')}"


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
        self._time, self._time_text = -1, ""  # many events in a row have the same
        self._count = itertools.count(1)

    # About an order that the exchange has

    def describe(self, order: Order) -> None:
        """Whenever its terms are new."""
        price, stop = order.price, order.stop
        kind = ORDER_TYPE_CODES[price is not None, stop is not None]
        text = (
            f"37={order.order_id}\x0155={order.series or order.class_}\x0138={digits(order.qty)}\x01"
            f"40={kind}\x0154={SIDE_CODES[order.side]}\x0159={TIME_IN_FORCE_CODES[order.tif]}\x01{order.echo}"
        )
        if price is not None:
            text += f"44={price}\x01"
        if stop or order.display or order.min_qty:
            text += written((99, stop), (110, order.min_qty), (111, order.display))
        order.described = text if order.legs is None else text + self._legs(order.legs)

    def accepted(self, order: Order, event: e.Accepted, is_contra: bool) -> None:
        exec_id = f"{self._event_id(event)}-{order.order_id}" if is_contra else self._event_id(event)
        self._order(order, exec_id, event.time, "0", "0", self._new)

    def order(self, order: Order, event: e.MemberEvent, kind: str, status: str, more: str = "") -> None:
        if self._is_42 and kind == "5" and status == "0":
            status = "5"
        self._order(order, self._event_id(event), event.time, kind, status, self._new + more)

    def fill(self, order: Order, fill: e.Fill) -> None:
        status = "1" if fill.leaves else "2"
        self.order(order, fill, self._trade(status), status, _last(fill))

    def leg_fill(self, order: Order, fill: e.Fill, ratio: int, totals: Totals) -> None:
        sizes = (order.qty * ratio, fill.filled * ratio, fill.leaves * ratio)
        self._fill(str(order.order_id), order.client_id, fill, sizes, totals, f"{order.echo}442=2{SOH}")

    def package_fill(self, order: Order, fill: e.Fill, qty: int) -> None:
        status, more = "1" if fill.leaves else "2", self._new + written((32, qty), (31, fill.net))
        self._order(order, f"{self._event_id(fill)}-P", fill.time, self._trade(status), status, more)

    def quote_fill(self, entry_id: str, fill: e.Fill, totals: Totals) -> None:
        self._fill(NO_ORDER, entry_id, fill, _sizes(fill), totals, "")

    def fill_alone(self, fill: e.Fill) -> None:
        """Of an order that the session does not know, so the average price is this fill's."""
        self._fill(str(fill.order_id), fill.id, fill, _sizes(fill), Totals(1, cents(fill.price)), "")

    def status(self, order: Order, request_id: str | None) -> None:
        self.describe(order)
        status = status_of(order)
        kind, more = self._as_status(status, request_id)
        self._order(order, self._own_id(), self.now(), kind, status, more)

    # Refusals

    def rejected(self, order: Entered, refusal: e.Rejected, is_contra: bool) -> None:
        exec_id = self._event_id(refusal) + "-C" * is_contra if refusal.seq else self._own_id()
        self._no_order(order, refusal, exec_id, "8", "8", self._new)

    def no_status(self, order: Entered, refusal: e.Rejected, request_id: str | None) -> None:
        kind, more = self._as_status(_without_order(refusal), request_id)
        self._no_order(order, refusal, self._own_id(), kind, _without_order(refusal), more)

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
            (39, _without_order(refusal) if order is None else status_of(order)),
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
        filled = order.filled
        self.send(
            "8",
            f"11={order.client_id}\x0117={exec_id}\x01150={kind}\x0139={status}\x0114={digits(filled)}\x01"
            f"151={digits(order.leaves)}\x016={average_price(order.cost, filled)}\x01"
            f"60={self._timestamp(time)}\x01{more}{order.described}",
        )

    def _timestamp(self, time: int) -> str:
        if time != self._time:
            self._time, self._time_text = time, timestamp(time)
        return self._time_text

    def _legs(self, package: list[Leg]) -> str:
        legs = [] if self._is_42 else package
        each = [written((600, leg.series), (623, leg.ratio), (624, SIDE_CODES[leg.side])) for leg in legs]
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
            (39, status), (55, fill.series), (54, SIDE_CODES[fill.side]),
            *zip((38, 14, 151), sizes, strict=True), (6, average_price(totals.cost, totals.qty)),
            (60, timestamp(fill.time)),
        )  # fmt: skip
        self.send("8", body + self._new + _last(fill) + more)

    def _no_order(
        self, order: Entered, refusal: e.Rejected, exec_id: str, kind: str, status: str, more: str
    ) -> None:
        code = REJECT_REASONS.get(refusal.reason, 99)
        reason = None if status != "8" else 0 if self._is_42 and code > 8 else code
        body = written(
            (37, NO_ORDER), (11, order.client_id), (17, exec_id), (150, kind), (39, status), (103, reason),
            (55, order.symbol), (54, order.side), (38, order.qty), (14, 0), (151, 0), (6, 0),
            (60, timestamp(refusal.time if refusal.seq else self.now())), (58, wording(refusal)),
        )  # fmt: skip
        self.send("8", body + order.echo + more)

    def _trade(self, status: str) -> str:
        return status if self._is_42 else "F"

    def _as_status(self, status: str, request_id: str | None) -> tuple[str, str]:
        return (status, written((20, 3))) if self._is_42 else ("I", written((790, request_id)))

    def _event_id(self, event: e.MemberEvent) -> str:
        """ExecID (17). A drop copy has the same one, so that the two can be matched."""
        return f"{self._epoch}-{digits(event.unit)}-{event.seq}"

    def _own_id(self) -> str:
        return f"{self._connection}-{next(self._count)}"


def _without_order(refusal: e.Rejected) -> str:
    """OrdStatus (39): an order that has had no answer is pending, and may yet be accepted."""
    return "A" if refusal.reason == "unanswered" else "8"


def _sizes(fill: e.Fill) -> tuple[int, int, int]:
    return fill.filled + fill.leaves, fill.filled, fill.leaves


def _last(fill: e.Fill) -> str:
    return f"32={digits(fill.qty)}\x0131={fill.price}\x01" + (written((30, fill.venue)) if fill.venue else "")

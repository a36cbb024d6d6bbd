"""A member, and its seat in each class: the orders, ids, positions and risk that it has there."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Final

from outcry.engine.ids import TakenIds
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import MemberEvent
from outcry.protocol.roles import RIGHTS
from outcry.protocol.settings import MemberSettings, micros

if TYPE_CHECKING:
    from outcry.engine.orders import Order
    from outcry.engine.pit import Pit

_PARTS: Final = 10_000  # of one percent, so that shares of quoted size add up in integers


class Member:
    def __init__(self, settings: MemberSettings) -> None:
        self.id = settings.id
        self.seq = 0
        self.killed = False
        self.removed = False  # kept, so that its `seq` goes on if it is ever added again
        self.seats: dict[str, Seat] = {}
        self.configure(settings)

    def configure(self, settings: MemberSettings) -> None:
        self.settings = settings
        self.role: str = settings.role
        self.is_maker = settings.role == "market_maker"
        self.may_send: set[type] = set(RIGHTS[settings.role].sends)
        self.max_open_orders: int = settings.max_open_orders
        self.self_trade: str = settings.self_trade or ("cancel_resting" if self.is_maker else "allow")
        self.avoids_itself = self.self_trade != "allow"
        self.is_monitored = settings.risk_contracts is not None or settings.risk_percent is not None


class RiskMonitor:
    """A market-maker's quote fills in a rolling window, as (time, contracts, parts of quoted size)."""

    def __init__(self) -> None:
        self.fills: deque[tuple[int, int, int]] = deque()
        self.contracts = 0
        self.parts = 0
        self.tripped = False

    def add(self, time: int, qty: int, parts: int) -> None:
        self.fills.append((time, qty, parts))
        self.contracts += qty
        self.parts += parts

    def is_breached(self, now: int, settings: MemberSettings) -> bool:
        start = now - micros(settings.risk_window)
        while self.fills[0][0] <= start:
            _, qty, parts = self.fills.popleft()
            self.contracts -= qty
            self.parts -= parts
        contracts, percent = settings.risk_contracts, settings.risk_percent
        return (contracts is not None and self.contracts >= contracts) or (
            percent is not None and self.parts >= percent * _PARTS
        )


class Seat:
    def __init__(self, member: Member, pit: Pit) -> None:
        self.member = member
        self.pit = pit
        self.floor = pit.floor
        self.orders: dict[str, Order] = {}
        self.taken_ids = TakenIds({})
        self.taken_requests = TakenIds({})
        self.positions: dict[str, int] = {}
        self.risk = RiskMonitor()
        self.early_ends = 0  # today's, for rule 4.12
        self.withdrawn_size_quotes: dict[tuple[str, int], int] = {}  # (series, sign) -> rank, for rule 11.6
        # These only spare a search; none changes a result.
        self.quoted: set[str] = set()  # the series in which it may have a quote
        self.has_principal = False
        self._by_series: dict[str, dict[Order, None]] | None = None  # kept from when it is first asked for

    def tell(self, event: MemberEvent) -> None:
        event.class_ = self.pit.symbol
        self.floor.tell(self.member, event)

    def check_id(self, id: str) -> None:
        if self.taken_ids.has(id):
            raise Refusal(
                "duplicate_id", f"id {shown(id)} is already taken in {self.pit.symbol}: use a new one"
            )

    def admit(self, order: Order) -> None:
        """Give a checked order its permanent number, and take its id for the day."""
        floor = self.floor
        floor.last_order_id += 1
        order.order_id = floor.last_order_id
        order.session = floor.session
        order.since = floor.clock.now
        self.orders[order.id] = order
        self.taken_ids.add(order.id)
        if self._by_series is not None:
            _file(self._by_series, order)

    def forget(self, order: Order) -> None:
        del self.orders[order.id]
        if self._by_series is not None:
            for series in order.half.book.series():
                del self._by_series[series][order]
                if not self._by_series[series]:
                    del self._by_series[series]

    def orders_in(self, series: str) -> list[Order]:
        """Its orders in a series or with a leg in it, oldest first."""
        if self._by_series is None:
            self._by_series = {}
            for order in self.orders.values():
                _file(self._by_series, order)
        return list(self._by_series.get(series, ()))

    def add_position(self, series: str, qty: int) -> None:
        self.positions[series] = self.positions.get(series, 0) + qty

    def monitor_fill(self, qty: int, quoted: int) -> None:
        if self.member.is_monitored and not self.risk.tripped:
            now = self.floor.clock.now
            self.risk.add(now, qty, -(-qty * 100 * _PARTS // quoted))  # rounded up: three thirds make 100
            if self.risk.is_breached(now, self.member.settings):
                self.risk.tripped = True
                self.floor.breached.append(self)

    def start_day(self) -> None:
        self.taken_ids = TakenIds({})
        for id in self.orders:
            self.taken_ids.add(id)
        self.taken_requests = TakenIds({})
        self.early_ends = 0
        self.withdrawn_size_quotes = {}


def _file(by_series: dict[str, dict[Order, None]], order: Order) -> None:
    for series in order.half.book.series():
        by_series.setdefault(series, {})[order] = None

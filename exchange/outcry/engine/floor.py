"""What the classes of one unit have in common: the clock, the members, the directory and the outbox."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Final

from msgspec.structs import replace

from outcry.engine.clock import Clock
from outcry.engine.seat import Member, Seat
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Alert, EngineEvent, MemberEvent
from outcry.protocol.settings import Market
from outcry.protocol.symbols import parse_series

if TYPE_CHECKING:
    from outcry.engine.book import Book
    from outcry.engine.pit import Pit

_ORDER_IDS_IN_UNIT: Final = 10**12
_ALERTS_KEPT: Final = 1000


class Floor:
    def __init__(self, unit: int) -> None:
        self.unit = unit
        self.clock = Clock()
        self.market = Market()  # as last adopted from the market file
        self.members: dict[str, Member] = {}
        self.appointed: dict[str, list[str]] = {}  # by class; emptied whenever a member changes
        self.pits: dict[str, Pit] = {}
        self.books: dict[str, Book] = {}
        self.retired: dict[str, tuple[int, int, int]] = {}  # a removed class's numbers, which never restart
        self.cancel_on_disconnect: set[int] = set()
        self.alerts: deque[Alert] = deque(maxlen=_ALERTS_KEPT)
        self.last_order_id = (unit - 1) * _ORDER_IDS_IN_UNIT
        self.last_priority = 0
        self.session = 0  # that of the command in hand

        # The outbox: each event, and its address.
        self.addresses: list[str] = []
        self.events: list[EngineEvent] = []
        self.changed: list[Book] = []  # since market data was last taken
        # To be settled before the next command.
        self.stirred: dict[Book, None] = {}
        self.breached: list[Seat] = []

    def next_priority(self) -> int:
        self.last_priority += 1
        return self.last_priority

    def send(self, address: str, event: EngineEvent) -> None:
        event.time = self.clock.now
        self.addresses.append(address)
        self.events.append(event)

    def tell(self, member: Member, event: MemberEvent) -> None:
        member.seq += 1
        event.seq = member.seq
        event.unit = self.unit
        self.send(member.id, event)

    def alert(self, alert: Alert) -> None:
        alert.time = self.clock.now
        self.alerts.append(alert)
        for member in self.active_members():
            if member.role == "operator":
                self.tell(member, replace(alert))

    def active_members(self) -> list[Member]:
        return [member for member in self.members.values() if not member.removed]

    def member(self, id: str) -> Member:
        member = self.members.get(id)
        if member is None or member.removed:
            raise Refusal("unknown_member", f"there is no member {shown(id)}")
        return member

    def pit(self, symbol: str) -> Pit:
        pit = self.pits.get(symbol)
        if pit is None:
            some = ", ".join(list(self.pits)[:10])
            raise Refusal("unknown_class", f"there is no class {shown(symbol)}: try {some}")
        return pit

    def seat(self, member: Member, symbol: str) -> Seat:
        seat = member.seats.get(symbol)
        if seat is None:
            seat = member.seats[symbol] = Seat(member, self.pit(symbol))
        return seat

    def book(self, series: str, class_: str | None) -> Book:
        book = self.books.get(series)
        if book is None:
            book = self.books.get(str(parse_series(series)))
            if book is None:
                raise Refusal(
                    "unknown_series", f"series {series} is not listed: the classes channel lists all"
                )
        if class_ is not None and class_ != book.pit.symbol:
            raise Refusal(
                "wrong_class", f"series {series} is in class {book.pit.symbol}, not {shown(class_)}"
            )
        return book

    def owner(self, sender: Member, named: str | None) -> Member:
        """The member whose business a command is about: its sender, unless an operator names another."""
        if sender.role == "operator":
            if named is None:
                raise Refusal("bad_field", "an operator must say whose business this is: add member")
            return self.member(named)
        if named is not None and named != sender.id:
            raise Refusal("not_permitted", "only an operator may act for another member: leave member out")
        return sender

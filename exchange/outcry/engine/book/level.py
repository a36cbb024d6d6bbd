"""What rests in a book, and the queue at one price."""

from __future__ import annotations

from typing import Any, Generic, Self, TypeVar

from outcry.protocol.terms import Origin


class BookEntry:
    """All that a book and an allocation need to know of an order or a quote."""

    __slots__ = (
        "ahead", "behind", "id", "is_customer", "is_turner", "level", "member", "origin", "priority", "rank",
        "resting",
    )  # fmt: skip

    def __init__(self, member: str, id: str, origin: Origin, rank: int) -> None:
        self.member = member
        self.id = id
        self.origin: Origin = origin
        self.is_customer = origin == "customer"
        self.rank = rank
        self.resting = 0  # the size that others can trade with, in a book or in an auction
        self.priority = 0  # the lower is the older
        self.is_turner = False
        self.level: Level[Any] | None = None
        self.ahead: Self | None = None
        self.behind: Self | None = None

    @property
    def is_quote(self) -> bool:
        return False

    @property
    def is_agency(self) -> bool:
        return self.is_customer or self.origin == "broker_dealer"


E = TypeVar("E", bound=BookEntry)


def oldest_first(entry: BookEntry) -> int:
    return entry.priority


def best_first(entry: BookEntry) -> tuple[int, int]:
    return -entry.rank, entry.priority


def total_resting(entries: list[E]) -> int:
    total = 0
    for entry in entries:
        total += entry.resting
    return total


class Level(Generic[E]):
    """All that rests at one price, oldest first, in a linked list so that a cancel scans nothing."""

    __slots__ = ("_agents", "better", "customer_qty", "first", "last", "price", "qty", "rank", "worse")

    def __init__(self, rank: int, price: str | None) -> None:
        self.rank = rank
        self.price = price
        self.qty = 0
        self.customer_qty = 0
        self.first: E | None = None
        self.last: E | None = None
        self.better: Level[E] | None = None  # its neighbours on its side of the book, which may be empty
        self.worse: Level[E] | None = None
        self._agents: dict[str, int] | None = None  # counted from when they are first asked for

    def next_worse(self) -> Level[E] | None:
        """The next level at which something rests."""
        level = self.worse
        while level is not None and level.first is None:
            level = level.worse
        return level

    def entries(self) -> list[E]:
        entries = []
        entry = self.first
        while entry is not None:
            entries.append(entry)
            entry = entry.behind
        return entries

    def agents(self) -> list[str]:
        """The members with an agency order here."""
        if self._agents is None:
            self._agents = {}
            for entry in self.entries():
                _count_agent(self._agents, entry, 1)
        return list(self._agents)

    def link(self, entry: E) -> None:
        if self._agents is not None:
            _count_agent(self._agents, entry, 1)
        ahead = self.last
        behind = None
        while ahead is not None and ahead.priority > entry.priority:  # only for size that regains its place
            behind = ahead
            ahead = ahead.ahead
        entry.level = self
        entry.ahead = ahead
        entry.behind = behind
        if ahead is None:
            self.first = entry
        else:
            ahead.behind = entry
        if behind is None:
            self.last = entry
        else:
            behind.ahead = entry

    def unlink(self, entry: E) -> None:
        if self._agents is not None:
            _count_agent(self._agents, entry, -1)
        ahead = entry.ahead
        behind = entry.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        entry.level = None
        entry.ahead = None
        entry.behind = None


def _count_agent(agents: dict[str, int], entry: BookEntry, change: int) -> None:
    if entry.is_agency:
        member = entry.member
        count = agents[member] = agents.get(member, 0) + change
        if count == 0:
            del agents[member]

"""What rests in a book, and the queue at one price."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Final, Generic, Self, TypeVar

from outcry.engine.book.index import DEEP, LevelIndex, Search
from outcry.protocol.terms import Origin

# A deep level is indexed when a trade first needs it, but by this size at the latest, as that takes time.
_ALWAYS_INDEXED: Final = 4096


class BookEntry:
    """All that a book and an allocation need to know of an order or a quote."""

    __slots__ = (
        "ahead", "behind", "hidden", "id", "is_customer", "is_turner", "level", "member", "origin",
        "priority", "rank", "resting",
    )  # fmt: skip

    def __init__(self, member: str, id: str, origin: Origin, rank: int) -> None:
        self.member = member
        self.id = id
        self.origin: Origin = origin
        self.is_customer = origin == "customer"
        self.rank = rank
        self.resting = 0  # the size that others can trade with, in a book or in an auction
        self.hidden = 0  # the part of that which a reserve order does not show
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
        return self.is_customer or self.origin == "broker_dealer" or self.origin == "professional"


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


def total_shown(entries: list[E]) -> int:
    total = 0
    for entry in entries:
        total += entry.resting - entry.hidden
    return total


def sizes_by_member(sizes: dict[E, int]) -> dict[str, int]:
    totals: dict[str, int] = {}
    for entry, size in sizes.items():
        totals[entry.member] = totals.get(entry.member, 0) + size
    return totals


class Level(Generic[E]):
    """All that rests at one price, oldest first, in a linked list so that a cancel scans nothing.

    `qty` and `customer_qty` are all that can trade, hidden or not. The index has only what is shown.
    """

    __slots__ = (
        "_agents", "_index", "better", "count", "customer_hidden", "customer_qty", "first", "hidden",
        "is_spare", "last", "price", "qty", "rank", "reserve", "worse",
    )  # fmt: skip

    def __init__(self, rank: int, price: str | None) -> None:
        self.rank = rank
        self.price = price
        self.count = 0
        self.qty = 0
        self.customer_qty = 0
        self.hidden = 0
        self.customer_hidden = 0
        self.reserve: Reserve | None = None
        self.first: E | None = None
        self.last: E | None = None
        self.better: Level[E] | None = None  # its neighbours on its side of the book, which may be empty
        self.worse: Level[E] | None = None
        self.is_spare = False  # its ladder has it among those that have lately been empty
        self._agents: dict[str, int] | None = None  # counted from when a long queue is first asked
        self._index: LevelIndex[E] | None = None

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

    def indexed(self) -> LevelIndex[E]:
        if self._index is None:
            self._index = LevelIndex()
            for entry in self.entries():
                self._index.set_size(entry, entry.resting - entry.hidden)
        return self._index

    def _has_full_index(self) -> bool:
        """The index lacks a reserve order for the moment in which it waits to be refilled."""
        return self.count > DEEP and self.indexed().count() == self.count

    def customers(self) -> Iterable[E]:
        """Those that show any size, oldest first. Read them before the level changes."""
        if self.count > DEEP:
            return self.indexed().customers_by_age()
        return [entry for entry in self.entries() if entry.is_customer and entry.resting > entry.hidden]

    def quotes(self) -> list[E]:
        if self.count > DEEP:
            return list(self.indexed().quotes.values())
        return [entry for entry in self.entries() if entry.is_quote]

    def of_member(self, member: str) -> list[E]:
        if self._has_full_index():
            return list(self.indexed().of_member(member))
        return [entry for entry in self.entries() if entry.member == member]

    def size_of_member(self, member: str) -> int:
        if self.count > DEEP:
            hidden = 0 if self.reserve is None else self.reserve.queue.size_of_member(member)
            return self.indexed().size_of_member(member) + hidden
        return total_resting(self.of_member(member))

    def sizes_by_member(self) -> dict[str, int]:
        """What each shows."""
        if self.count > DEEP:
            return self.indexed().sizes_by_member()
        return sizes_by_member({entry: entry.resting - entry.hidden for entry in self.entries()})

    def first_of_member(self, member: str, search: Search, test: Callable[[E], bool]) -> E | None:
        if self._has_full_index():
            return self.indexed().first_of_member(member, search, test)
        return next((entry for entry in self.of_member(member) if test(entry)), None)

    def agents(self) -> list[str]:
        """The members with an agency order here."""
        if self._agents is None and self.count <= DEEP // 2:
            members: list[str] = []
            entry = self.first
            while entry is not None:
                if entry.is_agency and entry.member not in members:
                    members.append(entry.member)
                entry = entry.behind
            return members
        if self._agents is None:
            self._agents = {}
            for entry in self.entries():
                _count_agent(self._agents, entry, 1)
        return list(self._agents)

    def change_size(self, entry: E, change: int) -> None:
        """An entry joins the queue with its first size, and leaves with its last. Shown size goes first."""
        if entry.level is None:
            self._link(entry)
        entry.resting += change
        self.qty += change
        if entry.is_customer:
            self.customer_qty += change
        if entry.hidden > entry.resting:
            self.hide(entry, entry.resting)
        if self._index is not None:
            self._index.set_size(entry, entry.resting - entry.hidden)
        elif self.count >= _ALWAYS_INDEXED:
            self.indexed()
        if entry.resting == 0:
            self._unlink(entry)

    def hide(self, entry: E, qty: int) -> None:
        """Set how much of an entry is hidden. Market data notices only if its size changes too."""
        change = qty - entry.hidden
        if change == 0:
            return
        entry.hidden = qty
        self.hidden += change
        if entry.is_customer:
            self.customer_hidden += change
        if self.reserve is None:
            self.reserve = Reserve(self.rank)
        self.reserve.change_size(entry, change)
        if self._index is not None:
            self._index.set_size(entry, entry.resting - qty)

    def _link(self, entry: E) -> None:
        if self._agents is not None:
            _count_agent(self._agents, entry, 1)
        ahead = self.last
        if self.count > DEEP and ahead is not None and ahead.priority > entry.priority:
            ahead = self.indexed().ahead_of(entry.priority)
        while ahead is not None and ahead.priority > entry.priority:  # only for size that regains its place
            ahead = ahead.ahead
        if self._index is not None:
            self._index.rewind_searches(entry)
        behind = self.first if ahead is None else ahead.behind
        self.count += 1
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

    def _unlink(self, entry: E) -> None:
        self.count -= 1
        if self.count < DEEP // 2:
            self._index = None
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


class HiddenPart(BookEntry):
    __slots__ = ("owner",)

    def __init__(self, owner: BookEntry) -> None:
        super().__init__(owner.member, owner.id, owner.origin, owner.rank)
        self.owner = owner
        self.priority = owner.priority


class Reserve:
    """The hidden size at one price. It is a queue of its own, so it can be shared out as any level is."""

    __slots__ = ("_parts", "queue")

    def __init__(self, rank: int) -> None:
        self.queue: Level[HiddenPart] = Level(rank, None)
        self._parts: dict[BookEntry, HiddenPart] = {}

    def change_size(self, owner: BookEntry, change: int) -> None:
        part = self._parts.pop(owner, None) or HiddenPart(owner)
        self.queue.change_size(part, change)
        if part.resting:
            self._parts[owner] = part


def _count_agent(agents: dict[str, int], entry: BookEntry, change: int) -> None:
    if entry.is_agency:
        member = entry.member
        count = agents[member] = agents.get(member, 0) + change
        if count == 0:
            del agents[member]

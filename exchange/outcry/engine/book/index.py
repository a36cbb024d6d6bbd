"""An index of a deep level, so that the work on it follows the fills that are made and not what rests."""

from collections.abc import Callable, Iterator
from heapq import merge
from typing import Final, Generic, Protocol, TypeVar

from sortedcontainers import SortedList

DEEP: Final = 32  # up to this many entries, reading them all is cheaper than an index
_PRIORITIES: Final = 1 << 42  # more than a unit will ever hand out


class Indexed(Protocol):
    member: str
    priority: int  # no two entries in a level have the same
    is_customer: bool
    is_turner: bool

    @property
    def is_quote(self) -> bool: ...


T = TypeVar("T", bound=Indexed)


class Search:
    """A question that is asked again and again of one member's entries.

    An entry that has failed `test` must go on failing it, as long as `terms` stay the same and `time` does
    not go back. So each search can start where the last with that `name` ended.
    """

    def __init__(self, name: str, terms: object, time: int) -> None:
        self.name = name
        self.terms = terms
        self.time = time

    def follows(self, last: "Search") -> bool:
        return self.terms == last.terms and self.time >= last.time


class _Progress:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.start = 0  # the first priority that has not failed its test


class _Holding:
    """What one member has at the level."""

    def __init__(self) -> None:
        self.size = 0
        self.queue: SortedList[int] = SortedList()  # priorities
        self.searches: dict[str, _Progress] = {}


class LevelIndex(Generic[T]):
    """It keeps its own copy of each size, so an allocation can try changes on it and then put them back."""

    def __init__(self) -> None:
        self.size = 0
        self.quotes: dict[int, T] = {}  # these three are by priority
        self.turners: dict[int, T] = {}
        self._entries: dict[int, T] = {}
        self._sizes: dict[int, int] = {}
        self._holdings: dict[str, _Holding] = {}
        self._customers: SortedList[int] = SortedList()
        self._by_size: SortedList[int] = SortedList()  # largest first, then oldest: see `_size_key`

    def count(self) -> int:
        return len(self._entries)

    def size_of(self, entry: T) -> int:
        return self._sizes.get(entry.priority, 0)

    def set_size(self, entry: T, size: int) -> None:
        """A size of 0 takes the entry out."""
        priority = entry.priority
        old = self._sizes.get(priority, 0)
        if size == old:
            return
        holding = self._holdings.get(entry.member) or self._holdings.setdefault(entry.member, _Holding())
        holding.size += size - old
        self.size += size - old
        if old:
            self._by_size.remove(_size_key(old, priority))
        else:
            self._add(entry, priority, holding)
        if size:
            self._sizes[priority] = size
            self._by_size.add(_size_key(size, priority))
        else:
            self._remove(entry, priority, holding)

    def _add(self, entry: T, priority: int, holding: _Holding) -> None:
        self._entries[priority] = entry
        holding.queue.add(priority)
        if entry.is_customer:
            self._customers.add(priority)
        if entry.is_quote:
            self.quotes[priority] = entry
        if entry.is_turner:
            self.turners[priority] = entry

    def _remove(self, entry: T, priority: int, holding: _Holding) -> None:
        del self._entries[priority], self._sizes[priority]
        holding.queue.remove(priority)
        if holding.size == 0:
            del self._holdings[entry.member]
        if entry.is_customer:
            self._customers.remove(priority)
        self.quotes.pop(priority, None)
        self.turners.pop(priority, None)

    def rewind_searches(self, entry: T) -> None:
        """It is about to join the level, perhaps at a place that a search has already passed."""
        holding = self._holdings.get(entry.member)
        for progress in () if holding is None else holding.searches.values():
            progress.start = min(progress.start, entry.priority)

    def ahead_of(self, priority: int) -> T | None:
        """The youngest entry that is older than `priority`."""
        queues = [each.queue for each in self._holdings.values()]
        older = [next(queue.irange(maximum=priority - 1, reverse=True), -1) for queue in queues]
        return self._entries.get(max(older, default=-1))

    # These are read only as far as they are needed, and the index must not change meanwhile.
    # None is a generator expression, which mypyc would turn into a whole list.

    def by_age(self) -> Iterator[T]:
        return map(self._entries.__getitem__, merge(*[each.queue for each in self._holdings.values()]))

    def customers_by_age(self) -> Iterator[T]:
        return map(self._entries.__getitem__, self._customers)

    def by_size(self) -> Iterator[T]:
        for key in self._by_size:
            yield self._entries[key % _PRIORITIES]

    def of_member(self, member: str) -> Iterator[T]:
        holding = self._holdings.get(member)
        return iter(()) if holding is None else map(self._entries.__getitem__, holding.queue)

    def size_of_member(self, member: str) -> int:
        holding = self._holdings.get(member)
        return 0 if holding is None else holding.size

    def sizes_by_member(self) -> dict[str, int]:
        """In the order of each member's oldest entry."""
        oldest = sorted([(each.queue[0], member) for member, each in self._holdings.items()])
        return {member: self._holdings[member].size for _, member in oldest}

    def first_of_member(self, member: str, search: Search, test: Callable[[T], bool]) -> T | None:
        holding = self._holdings.get(member)
        if holding is None:
            return None
        last = holding.searches.get(search.name)
        if last is None or not search.follows(last.search):
            last = holding.searches[search.name] = _Progress(search)
        last.search = search
        for priority in holding.queue.irange(last.start):
            if test(self._entries[priority]):
                return self._entries[priority]
            last.start = priority + 1
        return None


def _size_key(size: int, priority: int) -> int:
    return priority - size * _PRIORITIES

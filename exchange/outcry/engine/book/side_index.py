"""Indexes for a side of a book with very many prices. Each is built when first asked for, and then kept."""

from collections.abc import Callable
from typing import Final, Generic

from sortedcontainers import SortedSet

from outcry.engine.book.index import Search
from outcry.engine.book.ladder import Ladder
from outcry.engine.book.level import E, Level
from outcry.engine.book.ranks import MARKET

_EVERYONE: Final = ""
_PLACES: Final = 1 << 28  # over twice the highest price in cents


class _Totals:
    """The size at each rank or better: a Fenwick tree, of which only the nodes in use are stored."""

    def __init__(self) -> None:
        self._nodes: dict[int, int] = {}

    def add(self, rank: int, qty: int) -> None:
        node = _place(rank)
        while node <= _PLACES:
            total = self._nodes.pop(node, 0) + qty
            if total:
                self._nodes[node] = total
            node += node & -node

    def down_to(self, rank: int) -> int:
        total, node = 0, _place(rank)
        while node:
            total += self._nodes.get(node, 0)
            node -= node & -node
        return total


def _place(rank: int) -> int:
    """From 1, best first."""
    return min(max(_PLACES // 2 - rank, 1), _PLACES)


class _Unsearched:
    """The ranks at which a member may have an entry that a search would find."""

    def __init__(self, search: Search, ranks: list[int]) -> None:
        self.search = search
        self.ranks: SortedSet[int] = SortedSet(ranks)


class SideIndex(Generic[E]):
    def __init__(self, ladder: Ladder[E]) -> None:
        self._ladder = ladder
        self._totals: dict[str, _Totals] = {}  # by member
        self._unsearched: dict[str, dict[str, _Unsearched]] = {}  # by member, and by the search's name

    def note(self, entry: E, change: int) -> None:
        for whose in (_EVERYONE, entry.member):
            if whose in self._totals:
                self._totals[whose].add(entry.rank, change)
        if change > 0 and entry.member in self._unsearched:
            for each in self._unsearched[entry.member].values():
                each.ranks.add(entry.rank)

    def size_down_to(self, rank: int, member: str | None) -> int:
        whose = member or _EVERYONE
        if whose not in self._totals:
            totals = self._totals[whose] = _Totals()
            for level in self._ladder.down_from(MARKET):
                totals.add(level.rank, size_at(level, member))
        return self._totals[whose].down_to(rank)

    def first_of_member(self, member: str, worst: int, search: Search, test: Callable[[E], bool]) -> E | None:
        by_name = self._unsearched.setdefault(member, {})
        unsearched = by_name.get(search.name)
        if unsearched is None or not search.follows(unsearched.search):
            ranks = [level.rank for level in self._ladder.down_from(MARKET)]
            unsearched = by_name[search.name] = _Unsearched(search, ranks)
        unsearched.search = search
        while unsearched.ranks and unsearched.ranks[-1] >= worst:
            level = self._ladder.in_use(unsearched.ranks[-1])
            found = None if level is None else level.first_of_member(member, search, test)
            if found is not None:
                return found
            unsearched.ranks.pop()
        return None


def size_at(level: Level[E], member: str | None) -> int:
    return level.qty if member is None else level.size_of_member(member)

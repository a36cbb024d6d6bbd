"""The price levels of one side of a book, in order."""

from collections.abc import Iterator
from typing import Final, Generic

from sortedcontainers import SortedList

from outcry.engine.book.level import E, Level

# Quotes move to and fro among a few prices. Keeping the levels that they leave makes them twice as fast.
_EMPTY_LEVELS_KEPT: Final = 6


class Ladder(Generic[E]):
    """Each level is linked to its neighbours, so only a new price needs a search."""

    __slots__ = ("_by_rank", "_empty", "_ranks")

    def __init__(self) -> None:
        self._by_rank: dict[int, Level[E]] = {}
        self._ranks: SortedList[int] = SortedList()
        self._empty: list[Level[E]] = []  # the longest empty first

    def in_use(self, rank: int) -> Level[E] | None:
        level = self._by_rank.get(rank)
        return None if level is None or level.first is None else level

    def count(self) -> int:
        return len(self._by_rank) - len(self._empty)

    def down_from(self, rank: int) -> Iterator[Level[E]]:
        for each in self._ranks.irange(maximum=rank, reverse=True):
            if self._by_rank[each].first is not None:
                yield self._by_rank[each]

    def take_up(self, rank: int) -> Level[E] | None:
        """The level, if there is one, for an entry that is about to rest at `rank`."""
        level = self._by_rank.get(rank)
        if level is not None and level.first is None:
            self._empty.remove(level)
        return level

    def insert(self, level: Level[E]) -> Level[E]:
        place = self._ranks.bisect_left(level.rank)
        if place < len(self._by_rank):
            better = self._by_rank[self._ranks[place]]
            _join(level, better.worse)
            _join(better, level)
        elif place:
            _join(level, self._by_rank[self._ranks[-1]])
        self._ranks.add(level.rank)
        self._by_rank[level.rank] = level
        return level

    def release(self, level: Level[E]) -> None:
        """Its last entry has gone."""
        self._empty.append(level)
        if len(self._empty) > _EMPTY_LEVELS_KEPT:
            oldest = self._empty.pop(0)
            _join(oldest.better, oldest.worse)
            self._ranks.remove(oldest.rank)
            del self._by_rank[oldest.rank]


def _join(better: Level[E] | None, worse: Level[E] | None) -> None:
    if better is not None:
        better.worse = worse
    if worse is not None:
        worse.better = better

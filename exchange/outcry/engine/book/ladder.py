"""The price levels of one side of a book, in order."""

from collections.abc import Iterator
from typing import Final, Generic

from sortedcontainers import SortedList

from outcry.engine.book.level import E, Level

# Quotes move to and fro among a few prices. Keeping the levels that they leave makes them twice as fast.
_EMPTY_LEVELS_KEPT: Final = 6
_NEIGHBOURS_TRIED: Final = 6


class Ladder(Generic[E]):
    """Each level is linked to its neighbours, so only a new price needs a search."""

    __slots__ = ("_by_rank", "_count", "_latest", "_ranks", "_spares")

    def __init__(self) -> None:
        self._by_rank: dict[int, Level[E]] = {}
        self._ranks: SortedList[int] = SortedList()
        self._count = 0  # of the levels in use
        self._spares: list[Level[E]] = []  # every empty level, oldest first. Some are in use again.
        self._latest: Level[E] | None = None  # the last to be taken up

    def in_use(self, rank: int) -> Level[E] | None:
        level = self._by_rank.get(rank)
        return None if level is None or level.first is None else level

    def count(self) -> int:
        return self._count

    def down_from(self, rank: int) -> Iterator[Level[E]]:
        for each in self._ranks.irange(maximum=rank, reverse=True):
            if self._by_rank[each].first is not None:
                yield self._by_rank[each]

    def take_up(self, rank: int) -> Level[E] | None:
        """The level, if there is one, for an entry that is about to rest at `rank`."""
        level = self._near_latest(rank) or self._by_rank.get(rank)
        if level is not None:
            self._latest = level
            if level.first is None:
                self._count += 1
        return level

    def _near_latest(self, rank: int) -> Level[E] | None:
        level = self._latest
        for _ in range(_NEIGHBOURS_TRIED):
            if level is None or level.rank == rank:
                return level
            level = level.better if level.rank < rank else level.worse
        return None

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
        self._count += 1
        return level

    def release(self, level: Level[E]) -> None:
        """Its last entry has gone."""
        self._count -= 1
        if level.is_spare:
            return
        level.is_spare = True
        self._spares.append(level)
        if len(self._spares) > _EMPTY_LEVELS_KEPT:
            oldest = self._spares.pop(0)
            oldest.is_spare = False
            if oldest.first is None:
                self._drop(oldest)

    def _drop(self, level: Level[E]) -> None:
        _join(level.better, level.worse)
        self._ranks.remove(level.rank)
        del self._by_rank[level.rank]
        if level is self._latest:
            self._latest = None


def _join(better: Level[E] | None, worse: Level[E] | None) -> None:
    if better is not None:
        better.worse = worse
    if worse is not None:
        worse.better = better

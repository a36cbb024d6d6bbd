"""What a resting package is waiting for.

Thousands of packages may share a leg, so they cannot all be looked at whenever it changes. One that cannot
trade sets *triggers*, each a price or a size that one leg must reach, and sleeps until one is met.
"""

from collections.abc import Iterator
from heapq import merge

from sortedcontainers import SortedList

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Interest


class Triggers:
    """The packages that wait for a side's best price, or else the size there, to reach a threshold."""

    def __init__(self, side: BookSide[Interest], is_for_size: bool) -> None:
        self.waiting: SortedList[tuple[int, int]] = SortedList()  # (threshold, the package's number)
        self._side = side
        self._is_for_size = is_for_size

    def figure(self) -> int:
        top = self._side.top
        return EMPTY if top is None else top.qty if self._is_for_size else top.rank

    def met(self) -> list[Iterator[int]]:
        """For each threshold that has been reached, its packages, oldest first."""
        queues, head, figure = [], self._first_from(EMPTY, 0), self.figure()
        while head is not None and head[0] <= figure:
            queues.append(self._at(head[0]))
            head = self._first_from(head[0] + 1, 0)
        return queues

    def _at(self, threshold: int) -> Iterator[int]:
        """Each is sought afresh, as the reader changes the triggers of those that it has been given."""
        head = self._first_from(threshold, 0)
        while head is not None and head[0] == threshold:
            yield head[1]
            head = self._first_from(threshold, head[1] + 1)

    def _first_from(self, threshold: int, number: int) -> tuple[int, int] | None:
        return next(self.waiting.irange((threshold, number)), None)


class Leg:
    """A series, and the numbers of the packages that have it as a leg."""

    def __init__(self, book: Book[Interest]) -> None:
        self.users: SortedList[int] = SortedList()
        self.awake: SortedList[int] = (
            SortedList()
        )  # those that have set no trigger, as they may be able to act
        self.by_price = {side: Triggers(side, False) for side in (book.bids, book.asks)}
        self.by_size = {side: Triggers(side, True) for side in (book.bids, book.asks)}

    def triggered(self) -> Iterator[int]:
        """Oldest first, as far as they are read."""
        every = [*self.by_price.values(), *self.by_size.values()]
        return merge(*[queue for triggers in every for queue in triggers.met()])


class RestingPackage:
    """The book of one package. The older has the lower `number`."""

    def __init__(self, book: Book[Interest], number: int, legs: dict[Book[Interest], Leg]) -> None:
        self.book = book
        self.number = number
        self._legs = {leg.book: legs[leg.book] for leg in book.legs}
        self._triggers: list[tuple[Triggers, int]] = []
        self._is_awake = False

    def may_have_woken(self) -> bool:
        return self._is_awake or any(threshold <= triggers.figure() for triggers, threshold in self._triggers)

    def try_to_sleep(self) -> bool:
        """Set its triggers afresh. If it may be able to trade now, it stays awake and False is returned."""
        self.clear()
        book = self.book
        if not book.is_locked() and self._set_triggers(book.bids) and self._set_triggers(book.asks):
            return True
        self.wake()
        return False

    def wake(self) -> None:
        self.clear()
        self._is_awake = True
        for leg in self._legs.values():
            leg.awake.add(self.number)

    def clear(self) -> None:
        """Nothing but a change in its own book will now bring it to notice."""
        for triggers, threshold in self._triggers:
            triggers.waiting.remove((threshold, self.number))
        self._triggers = []
        if self._is_awake:
            self._is_awake = False
            for leg in self._legs.values():
                leg.awake.remove(self.number)

    def _set_triggers(self, side: BookSide[Interest]) -> bool:
        """For the best order on one side. Return False if the legs already offer it a trade."""
        if side.top is None:
            return True
        legs = [(leg.side_for(side.opposite), leg) for leg in self.book.legs]
        for offers, _ in legs:
            if offers.top is None:
                self._set(self._legs[offers.book].by_price[offers], EMPTY + 1)
                return True
        gap = -side.best - sum([leg.weight * offers.best for offers, leg in legs])
        if gap > 0:  # it cannot close unless some one leg makes up its share
            for offers, leg in legs:
                share = -(-gap // (len(legs) * leg.weight))
                self._set(self._legs[offers.book].by_price[offers], offers.best + share)
            return True
        for offers, leg in legs:
            if offers.top is not None and offers.top.qty < abs(leg.ratio):
                self._set(self._legs[offers.book].by_size[offers], abs(leg.ratio))
                return True
        return False

    def _set(self, triggers: Triggers, threshold: int) -> None:
        triggers.waiting.add((threshold, self.number))
        self._triggers.append((triggers, threshold))

"""Rule 10.2: a resting package trades as soon as its legs allow.

Thousands of packages may share a leg, so they cannot all be looked at whenever it changes. A package that
cannot trade sets *triggers*, each a price or size that one leg must reach, and sleeps until one is met.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from sortedcontainers import SortedList

from outcry.engine.book.book import Book, BookSide, Watcher
from outcry.engine.book.ranks import EMPTY
from outcry.engine.packages.matching import trade_resting
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass


class _Triggers:
    """The packages that wait for one figure to reach a threshold, each as (threshold, its number)."""

    def __init__(self) -> None:
        self.waiting: SortedList[tuple[int, int]] = SortedList()

    def met_by(self, figure: int) -> list[int]:
        return [number for _, number in self.waiting.irange(maximum=(figure + 1, 0))] if self.waiting else []


class _Watched:
    """A series that some package has as a leg."""

    def __init__(self, book: Book[Interest]) -> None:
        self.users = 0
        self.awake: set[int] = set()  # the packages for which any change may matter
        self.by_price = {book.bids: _Triggers(), book.asks: _Triggers()}  # the best level's rank
        self.by_size = {book.bids: _Triggers(), book.asks: _Triggers()}  # and its quantity

    def concerned(self) -> list[int]:
        numbers = list(self.awake)
        for side, triggers in self.by_price.items():
            if side.top is not None:
                numbers += triggers.met_by(side.best) + self.by_size[side].met_by(side.top.qty)
        return numbers


class LegWatcher(Watcher):
    """Watches the books that a class's packages depend on, and names the packages that can act."""

    precedence: ClassVar[int] = 1  # after the auctions that the same change has ended

    def __init__(self, option_class: OptionClass, forget: Callable[[Book[Interest]], None]) -> None:
        self.option_class = option_class
        self.watched: dict[Book[Interest], _Watched] = {}
        self._forget = forget
        self._by_number: dict[int, _Package] = {}  # the older has the lower number
        self._by_book: dict[Book[Interest], _Package] = {}
        self._last_number = 0

    def add(self, book: Book[Interest]) -> None:
        self._last_number += 1
        package = _Package(self, book, self._last_number)
        self._by_number[package.number] = self._by_book[book] = package
        book.watchers[self] = None
        for leg in book.legs:
            if leg.book not in self.watched:
                self.watched[leg.book] = _Watched(leg.book)
                leg.book.watchers[self] = None
            self.watched[leg.book].users += 1
        package.stay_awake()

    def drop(self, package: _Package) -> None:
        book = package.book
        package.clear_triggers()
        del self._by_number[package.number], self._by_book[book], book.watchers[self]
        for leg in book.legs:
            self.watched[leg.book].users -= 1
            if self.watched[leg.book].users == 0:
                del self.watched[leg.book], leg.book.watchers[self]
        self._forget(book)

    def reviews_due(self, changed: dict[Book[Any], int]) -> list[Watcher]:
        """In the order in which their books changed, and the older first among those of one book."""
        numbers: set[int] = set()
        for book in changed:
            if book in self.watched:
                numbers.update(self.watched[book].concerned())
            elif book in self._by_book:
                numbers.add(self._by_book[book].number)
        due = [
            (
                min([changed[book] for book in self._by_number[number].book.with_legs() if book in changed]),
                number,
            )
            for number in numbers
            if not self._by_number[number].try_to_sleep()
        ]
        return [self._by_number[number] for _, number in sorted(due)]


class _Package(Watcher):
    def __init__(self, watcher: LegWatcher, book: Book[Interest], number: int) -> None:
        self.book = book
        self.number = number
        self._watcher = watcher
        self._option_class = watcher.option_class
        self._triggers: list[tuple[_Triggers, int]] = []

    def review(self) -> None:
        while self._option_class.is_open and trade_resting(self._option_class, self.book):
            pass
        if self._is_spent():
            self._watcher.drop(self)
        else:
            self.try_to_sleep()

    def _is_spent(self) -> bool:
        return self.book.is_empty() and self.book not in self._option_class.auctions

    def try_to_sleep(self) -> bool:
        """Set its triggers afresh. If it may be able to act now, it stays awake and False is returned."""
        self.clear_triggers()
        book = self.book
        if not self._is_spent():
            if not self._option_class.is_open:  # the opening wakes every package
                return True
            if not book.is_locked() and self._set_triggers(book.bids) and self._set_triggers(book.asks):
                return True
        self.stay_awake()
        return False

    def _set_triggers(self, side: BookSide[Interest]) -> bool:
        """For the best order on one side. Return False if the legs already offer it a trade."""
        if side.top is None:
            return True
        legs = [(leg.side_for(side.opposite), abs(leg.ratio)) for leg in self.book.legs]
        for offers, _ in legs:
            if offers.top is None:
                self._set(self._watcher.watched[offers.book].by_price[offers], EMPTY + 1)
                return True
        gap = -side.best - sum([ratio * offers.best for offers, ratio in legs])
        if gap > 0:  # it cannot close unless some one leg makes up its share
            for offers, ratio in legs:
                share = -(-gap // (len(legs) * ratio))
                self._set(self._watcher.watched[offers.book].by_price[offers], offers.best + share)
            return True
        for offers, ratio in legs:
            # In revision 1 it kept its turn among those under review, though the size was not yet there.
            if offers.top is not None and offers.top.qty < ratio and self._option_class.is_corrected:
                self._set(self._watcher.watched[offers.book].by_size[offers], ratio)
                return True
        return False

    def _set(self, triggers: _Triggers, threshold: int) -> None:
        triggers.waiting.add((threshold, self.number))
        self._triggers.append((triggers, threshold))

    def stay_awake(self) -> None:
        for leg in self.book.legs:
            self._watcher.watched[leg.book].awake.add(self.number)

    def clear_triggers(self) -> None:
        for triggers, threshold in self._triggers:
            triggers.waiting.remove((threshold, self.number))
        self._triggers = []
        for leg in self.book.legs:
            self._watcher.watched[leg.book].awake.discard(self.number)

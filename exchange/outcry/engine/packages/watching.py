"""Rule 10.2: a resting package trades as soon as its legs allow.

When a book changes, the packages that depend on it join a line, oldest first, unless they are in it already.
Each has its turn in that order. The line is not kept package by package, as that would cost as much as there
are packages. Only the changes are, and a package that can act works out from them when its turn is.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from heapq import merge
from typing import ClassVar, Final

from outcry.engine.book.book import Book, Watcher
from outcry.engine.packages.matching import trade_resting
from outcry.engine.packages.triggers import Leg, RestingPackage
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass

Turn = tuple[int, int]  # the number of a change, and of a package that it put in line

_FEW: Final = 8  # packages on a leg, which are quicker to look at one by one
_LAST: Final = 1 << 61  # after any package's number


class LegWatcher(Watcher):
    precedence: ClassVar[int] = 1  # after the auctions that the same change has ended

    def __init__(self, option_class: OptionClass, forget: Callable[[Book[Interest]], None]) -> None:
        self._option_class = option_class
        self._forget = forget
        self._legs: dict[Book[Interest], Leg] = {}
        self._by_number: dict[int, RestingPackage] = {}
        self._by_book: dict[Book[Interest], RestingPackage] = {}
        self._last_number = 0
        # These last only as long as the command in hand.
        self._changes: dict[
            Book[Interest], list[tuple[Turn, int]]
        ] = {}  # the turn before each, and its number
        self._last_change = 0
        self._turn: Turn = (0, _LAST)  # the last that has been had
        self._unread: dict[Book[Interest], None] = {}  # the legs whose triggers may have been met

    def add(self, book: Book[Interest]) -> None:
        self._last_number += 1
        for leg in book.legs:
            if leg.book not in self._legs:
                self._legs[leg.book] = Leg(leg.book)
            self._legs[leg.book].users.add(self._last_number)
        for each in book.with_legs():
            each.watchers[self] = None
        package = RestingPackage(book, self._last_number, self._legs)
        self._by_number[package.number] = self._by_book[book] = package
        package.wake()

    def _drop(self, package: RestingPackage) -> None:
        book = package.book
        package.clear()
        del self._by_number[package.number], self._by_book[book], book.watchers[self]
        for leg in book.legs:
            self._legs[leg.book].users.remove(package.number)
            if not self._legs[leg.book].users:
                del self._legs[leg.book], leg.book.watchers[self]
        self._forget(book)

    def note_change(self, book: Book[Interest]) -> None:
        self._last_change += 1
        self._changes.setdefault(book, []).append((self._turn, self._last_change))
        self._unread[book] = None

    def review(self, book: Book[Interest]) -> bool:
        """Give the next package that this change put in line its turn, if there is one that can act."""
        change, after = self._turn if self._turn[1] != _LAST else (self._turn[0] + 1, 0)
        for package in self._candidates(book, after):
            if self._can_act(package) and package.number > after and self._is_in_line(package, change):
                self._turn = (change, package.number)
                self._take_turn(package)
                return True
        self._turn = (change, _LAST)
        if change == self._last_change:
            self._changes, self._unread = {}, {}
        return False

    def _candidates(self, book: Book[Interest], after: int) -> Iterator[RestingPackage]:
        """Oldest first. Among them is every package on the book, past the number `after`, that can act."""
        if book in self._by_book:
            return iter([self._by_book[book]])
        leg = self._legs.get(book)
        if leg is None:
            return iter(())
        if len(leg.users) <= _FEW:
            packages = [self._by_number[number] for number in leg.users]
            return iter([each for each in packages if each.may_have_woken() or each.book in self._changes])
        for other in self._unread:  # a package on this leg may have been waiting for another of its books
            if other in self._by_book:
                self._by_book[other].wake()
            elif other is not book and other in self._legs:
                for number in list(self._legs[other].triggered()):
                    self._can_act(self._by_number[number])
        self._unread = {book: None}
        return map(self._by_number.__getitem__, merge(_awake_after(leg, after), leg.triggered()))

    def _can_act(self, package: RestingPackage) -> bool:
        """If it cannot, it goes to sleep."""
        if self._is_spent(package):
            return True
        if not self._option_class.is_open:
            package.clear()  # the opening changes every package's book
            return False
        return not package.try_to_sleep()

    def _is_spent(self, package: RestingPackage) -> bool:
        return package.book.is_empty() and package.book not in self._option_class.auctions

    def _is_in_line(self, package: RestingPackage, change: int) -> bool:
        """Whether it was that change that put it in line. Each of its turns follows from the one before."""
        turn: Turn = (0, 0)
        while turn[0] < change:
            later = []
            for book in package.book.with_legs():
                changes = self._changes.get(book, [])
                place = bisect_right(changes, (turn, _LAST))
                later += [number for _, number in changes[place : place + 1]]
            turn = (min(later, default=_LAST), package.number)
        return turn[0] == change

    def _take_turn(self, package: RestingPackage) -> None:
        while self._option_class.is_open and trade_resting(self._option_class, package.book):
            pass
        if self._is_spent(package):
            self._drop(package)
        else:
            self._can_act(package)


def _awake_after(leg: Leg, number: int) -> Iterator[int]:
    """Each is sought afresh, as the reader may put the last one to sleep."""
    while number := next(leg.awake.irange(number + 1), 0):
        yield number

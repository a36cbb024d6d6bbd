"""What must follow a trade. A rule that a trade sets off waits here, so that it never interrupts one."""

from collections import deque
from collections.abc import Callable
from typing import Any

from outcry.engine.book.book import Book, Changes, Watcher


class FollowUps:
    def __init__(self, changes: Changes[Any]) -> None:
        self._actions: deque[Callable[[], None]] = deque()
        self._changes = changes
        self._waiting = 0  # in the two queues. To ask them is slow, and they are nearly always empty.
        self._after_reviews: deque[Callable[[], None]] = deque()
        # Work that is too long for one command, by class. Each `Wake` takes it out and calls it once.
        self.unfinished: dict[str, Callable[[], None]] = {}

    def after_this_order(self, action: Callable[[], None]) -> None:
        """Have `action` done once the order in hand has finished, and before any other trades."""
        self._actions.append(action)
        self._waiting += 1

    def after_reviews(self, action: Callable[[], None]) -> None:
        """Have `action` done once the command in hand is over, with all that the watchers do about it."""
        self._after_reviews.append(action)
        self._waiting += 1

    def between_orders(self) -> None:
        """One order has finished and another is about to be taken up, within one command or deadline."""
        while self._waiting and self._actions:
            self._waiting -= 1
            self._actions.popleft()()

    def between_commands(self) -> None:
        """A command or deadline is done. Watchers now review the books that it changed, and may trade."""
        self.between_orders()
        if self._changes.watched:
            self._review()
        while self._waiting and self._after_reviews:
            self._waiting -= 1
            self._after_reviews.popleft()()

    def carry_on(self) -> None:
        for class_ in sorted(self.unfinished):
            self.unfinished.pop(class_)()

    def _review(self) -> None:
        due: deque[tuple[Watcher, Book[Any]]] = deque()
        self._add_reviews(due)
        while due:
            watcher, book = due[0]
            if not watcher.review(book):
                due.popleft()
            self.between_orders()
            self._add_reviews(due)

    def _add_reviews(self, due: deque[tuple[Watcher, Book[Any]]]) -> None:
        for book in self._changes.watched:
            for watcher in sorted(book.watchers, key=_by_precedence):
                watcher.note_change(book)
                due.append((watcher, book))
        self._changes.watched.clear()


def _by_precedence(watcher: Watcher) -> int:
    return watcher.precedence

"""What must follow a trade. A rule that a trade sets off waits here, so that it never interrupts one."""

from collections.abc import Callable

from outcry.engine.book.book import Watcher


class FollowUps:
    def __init__(self, watchers: dict[Watcher, None]) -> None:
        self._actions: list[Callable[[], None]] = []
        self._watchers = watchers

    def after_this_order(self, action: Callable[[], None]) -> None:
        """Have `action` done once the order in hand has finished, and before any other trades."""
        self._actions.append(action)

    def between_orders(self) -> None:
        """One order has finished and another is about to be taken up, within one command or deadline."""
        while self._actions:
            self._actions.pop(0)()

    def between_commands(self) -> None:
        """A command or deadline is done. Watchers now review the books that it changed, and may trade."""
        self.between_orders()
        while self._watchers:
            watcher = next(iter(self._watchers))
            watcher.review()
            del self._watchers[watcher]  # only now, as its own trades need no second review

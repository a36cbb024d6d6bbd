"""What the classes of one unit share."""

from typing import Any, Final, NotRequired, TypedDict

from outcry.engine.book.book import Changes
from outcry.engine.state.clock import Clock
from outcry.engine.state.follow_ups import FollowUps
from outcry.engine.state.members import Members, SavedMembers
from outcry.engine.state.outbox import Outbox
from outcry.engine.state.throttle import SavedThrottle, Throttle

_ORDER_IDS_IN_UNIT: Final = 10**12


class SavedShared(TypedDict):
    revision: int
    now: int
    timers_set: int
    last_order_id: int
    last_priority: int
    members: SavedMembers
    loss_checks: NotRequired[SavedThrottle]


class Shared:
    def __init__(self, unit: int, revision: int) -> None:
        self.revision = revision  # of the rules
        self.clock = Clock()
        self.outbox = Outbox(unit, self.clock)
        self.members = Members(self.outbox)
        self.changes: Changes[Any] = Changes()
        self.follow_ups = FollowUps(self.changes)
        self.loss_checks = Throttle(self.clock)
        self.sender = ""  # of the command in hand; nobody, for a deadline
        self.session = 0
        self._last_order_id = (unit - 1) * _ORDER_IDS_IN_UNIT
        self._last_priority = 0

    def next_order_id(self) -> int:
        self._last_order_id += 1
        return self._last_order_id

    def next_priority(self) -> int:
        self._last_priority += 1
        return self._last_priority

    def save(self) -> SavedShared:
        return {
            "revision": self.revision,
            "now": self.clock.now,
            "timers_set": self.clock.timers_set,
            "last_order_id": self._last_order_id,
            "last_priority": self._last_priority,
            "members": self.members.save(),
            "loss_checks": self.loss_checks.save(),
        }

    def load(self, saved: SavedShared) -> None:
        self.revision = saved["revision"]
        self.clock.now = saved["now"]
        self.clock.timers_set = saved["timers_set"]
        self._last_order_id = saved["last_order_id"]
        self._last_priority = saved["last_priority"]
        self.members.load(saved["members"])
        if "loss_checks" in saved:
            self.loss_checks.load(saved["loss_checks"])

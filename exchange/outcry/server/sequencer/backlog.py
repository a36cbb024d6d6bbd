"""Work that waits for the engine. Members take turns, and each member's own work stays in order."""

from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from outcry.protocol.commands import Command

T = TypeVar("T")


class RoundRobin(Generic[T]):
    """A queue for each member. `take` serves the members in turn."""

    def __init__(self) -> None:
        self.queues: OrderedDict[str, deque[T]] = OrderedDict()  # none is empty

    def add(self, member: str, item: T) -> None:
        self.queues.setdefault(member, deque()).append(item)

    def take(self) -> tuple[str, T]:
        member, queue = self.queues.popitem(last=False)
        item = queue.popleft()
        if queue:
            self.queues[member] = queue
        return member, item

    def put_back(self, member: str, item: T) -> None:
        self.queues.setdefault(member, deque()).appendleft(item)


class _Commands(NamedTuple):
    gateway: int
    session: int
    commands: Sequence[Command]


class Backlog:
    """`apply` is given a member, a session and commands, and returns how many of them it has taken."""

    def __init__(self, apply: Callable[[str, int, Sequence[Command]], int]) -> None:
        self.counts: Counter[tuple[int, str]] = Counter()  # of commands, by gateway and member
        self._apply = apply
        self._work: RoundRobin[_Commands | Callable[[], object]] = RoundRobin()
        self.members = self._work.queues.keys()

    def add(self, member: str, session: int, commands: Sequence[Command], gateway: int) -> None:
        self._work.add(member, _Commands(gateway, session, commands))
        self.counts[gateway, member] += len(commands)

    def after(self, member: str, callback: Callable[[], object]) -> None:
        """Call back once the member's commands that are waiting now have been applied."""
        if member in self.members:
            self._work.add(member, callback)
        else:
            callback()

    def serve_next(self) -> None:
        member, work = self._work.take()
        if not isinstance(work, _Commands):
            work()
            return
        taken = self._apply(member, work.session, work.commands)
        if taken < len(work.commands):
            self._work.put_back(member, work._replace(commands=work.commands[taken:]))
        self.counts[work.gateway, member] -= taken
        if not self.counts[work.gateway, member]:
            del self.counts[work.gateway, member]

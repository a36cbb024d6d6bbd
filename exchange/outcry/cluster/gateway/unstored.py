"""The commands that a gateway has taken for one unit, until the unit's receipt shows them stored."""

import asyncio
from collections import deque
from collections.abc import Sequence
from typing import Final, NamedTuple

from outcry.cluster.journal.records import Receipt
from outcry.protocol.codec import encode
from outcry.protocol.commands import Command

_FULL_COMMANDS: Final = 4000  # past either of these, senders wait their turn
_FULL_BYTES: Final = 4 << 20


class Submission(NamedTuple):
    sender: str
    session: int
    commands: Sequence[Command]
    data: bytes
    takeovers: int  # how many leaders were sent it, and lost the unit before they stored it


class Unstored:
    """Each submission is first held, then sent in a numbered bundle. The leader may then keep it waiting."""

    def __init__(self) -> None:
        self.count = 0  # of commands, held or sent
        self.held: list[Submission] = []
        self._sent: deque[tuple[int, list[Submission]]] = deque()
        self.waiting: dict[str, list[Submission]] = {}  # by member
        self._bytes = 0
        self._has_shrunk = asyncio.Event()

    @property
    def is_full(self) -> bool:
        return self.count >= _FULL_COMMANDS or self._bytes >= _FULL_BYTES

    async def shrunk(self) -> None:
        self._has_shrunk.clear()
        await self._has_shrunk.wait()

    def hold(self, sender: str, session: int, commands: Sequence[Command], takeovers: int = 0) -> None:
        data = encode((sender, session, commands))
        self.held.append(Submission(sender, session, commands, data, takeovers))
        self.count += len(commands)
        self._bytes += len(data)

    def send_held(self, bundle: int) -> list[bytes]:
        """Count all that is held as sent in this bundle, and return it encoded."""
        held, self.held = self.held, []
        if held:
            self._sent.append((bundle, held))
        return [each.data for each in held]

    def take_receipt(self, receipt: Receipt) -> None:
        if not self.waiting and not (self._sent and self._sent[0][0] <= receipt.bundle):
            return
        while self._sent and self._sent[0][0] <= receipt.bundle:
            for each in self._sent.popleft()[1]:
                self.waiting.setdefault(each.sender, []).append(each)
        for member, submissions in list(self.waiting.items()):
            self._keep_last(submissions, receipt.waiting.get(member, 0))
            if not submissions:
                del self.waiting[member]

    def _keep_last(self, submissions: list[Submission], commands: int) -> None:
        start = len(submissions)
        while start and commands > 0:
            start -= 1
            commands -= len(submissions[start].commands)
        if commands < 0:  # so many at the start of this one are stored
            submissions[start] = submissions[start]._replace(commands=submissions[start].commands[-commands:])
            self.count += commands
        self._forget(submissions[:start])
        del submissions[:start]

    def take_back_held(self) -> list[Submission]:
        held, self.held = self.held, []
        return self._forget(held)

    def take_back_all(self) -> list[Submission]:
        groups = [*self.waiting.values(), *(submissions for _, submissions in self._sent)]
        sent = [each._replace(takeovers=each.takeovers + 1) for group in groups for each in group]
        self.waiting.clear()
        self._sent.clear()
        return self._forget(sent) + self.take_back_held()

    def _forget(self, submissions: list[Submission]) -> list[Submission]:
        for each in submissions:
            self.count -= len(each.commands)
            self._bytes -= len(each.data)
        self._has_shrunk.set()
        return submissions

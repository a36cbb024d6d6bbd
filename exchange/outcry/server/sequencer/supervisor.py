"""Keeping a unit going when its engine raises an exception.

The engine may be half changed by then, so it is thrown away. A fresh one is recovered from the journal and
given the unstored commands again, with a stand-in for the bad one that tells its sender.
"""

import logging
import math
import time
from collections.abc import Sequence
from typing import Final

from outcry.engine.engine import EXCHANGE
from outcry.journal.batch import JournalError
from outcry.journal.recorder import Recorder
from outcry.journal.recovery import recover
from outcry.journal.store import Store
from outcry.protocol import record
from outcry.protocol.commands import Command, name_of
from outcry.server.metrics import Metrics

log = logging.getLogger("outcry")

_PATIENT_REBUILDS: Final = 3  # for one batch; after these, a bad command takes those sent with it along
_MOST_REBUILDS: Final = 20

Submission = tuple[int, str, int, Sequence[Command]]  # time, sender, session, commands


class Supervisor:
    recorder: Recorder

    def __init__(self, store: Store, unit: int, metrics: Metrics) -> None:
        self.has_failed = False  # until `rebuild`, commands only queue
        self.busy_seconds = 0.0  # the engine's, since `take_busy_seconds`
        self._store = store
        self._unit = unit
        self._metrics = metrics
        self._to_redo: list[Submission] = []
        self._rebuilds = 0

    async def start(self, recovered: Recorder | None) -> None:
        self.recorder = recovered or await recover(self._store, self._unit)

    def apply(self, submission: Submission, seconds: float = math.inf) -> int:
        """Take commands until `seconds` have passed, and at least one. Return how many were taken."""
        taken = len(submission[-1])
        if self.has_failed:
            self._to_redo.append(submission)
            return taken
        done, began = len(self.recorder.entries), time.perf_counter()
        try:
            taken = self.recorder.apply(*submission, began + seconds)
        except Exception:
            log.exception("the engine failed on a command; rebuilding it from the journal")
            self._metrics.faults.inc()
            self.has_failed = True
            self._to_redo = self._plan_redo(submission, done)
        self.busy_seconds += time.perf_counter() - began
        return taken

    def take_busy_seconds(self) -> float:
        seconds, self.busy_seconds = self.busy_seconds, 0.0
        return seconds

    async def rebuild(self) -> None:
        while self.has_failed:
            self._rebuilds += 1
            if self._rebuilds > _MOST_REBUILDS:
                raise JournalError("the engine keeps failing: see the log, and report the fault")
            self.recorder = await recover(self._store, self._unit)
            to_redo, self._to_redo, self.has_failed = self._to_redo, [], False
            for submission in to_redo:
                self.apply(submission)
        self._rebuilds = 0

    def _plan_redo(self, failed: Submission, done: int) -> list[Submission]:
        """The commands that worked, a stand-in for the bad one, and the rest.

        The recorder had `done` entries before it was given `failed`.
        """
        at, sender, session, commands = failed
        entries, in_deadline = self.recorder.entries, self.recorder.is_firing_deadlines
        good: list[Submission] = [(each.time, each.sender, each.session, [each.command]) for each in entries]
        bad, *rest = commands[sum(not isinstance(each.command, record.Wake) for each in entries[done:]) :]
        if not in_deadline and sender != EXCHANGE and _stand_in(bad) is not bad:
            if self._rebuilds >= _PATIENT_REBUILDS:
                rest = [_stand_in(each) for each in rest]
            return [*good, (at, sender, session, [_stand_in(bad), *rest])]
        # A deadline or a disconnect cannot be refused. Give up what was pending, as of the last good instant.
        return [
            *good,
            (0, EXCHANGE, 0, [record.Restart(abandon=True)]),
            (at, sender, session, [bad, *rest] if in_deadline else rest),
        ]


def _stand_in(command: Command) -> Command:
    """The command itself, if it is not one that can be refused."""
    if not hasattr(command, "id") or isinstance(command, record.Failed):
        return command
    return record.Failed(name_of(type(command)), command.id, getattr(command, "request_id", None))

"""A session's log, format 1. It is a run of *steps*, and no message is sent before its step is stored.

A step has the numbers, the reports that are about to go, the `seq` of the last event that they cover, and
the changes to the session's memory of its orders. A *checkpoint* is a step with the whole of that memory.
"""

from bisect import bisect_right
from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Final, Protocol

from msgspec import Raw, Struct
from msgspec.msgpack import encode
from msgspec.structs import replace

from outcry.journal.batch import JournalError, unpack_as
from outcry.server.fix.log.storage import Records

FORMAT: Final = 1
_MARK_EVERY: Final = 250  # messages
_CHECKPOINT_STEPS: Final = 10_000
_CHECKPOINT_BYTES: Final = (
    8 << 20
)  # of changes to the memory, or four times the last checkpoint, if that is more

Report = tuple[int, str, str, str]  # its number, type, sending time and body


class Numbers(Struct, gc=False):
    next_out: int = 1
    next_in: int = 1
    first_unread: int = 1  # over `next_in` while messages that a crash lost are being asked for again
    member: str = ""
    epoch: str = ""
    seqs: dict[int, int] = {}  # for each unit, the last of the member's events that has been dealt with
    began_at: dict[int, int] = {}  # the same at the first logon. Nothing up to here is reported


class Step(Struct):
    format: int
    is_checkpoint: bool
    numbers: Numbers
    reports: list[Report]
    memory: Raw
    marks: list[tuple[int, int]] = []  # in a checkpoint


class Memory(Protocol):
    def save(self, whole: bool) -> Raw:
        """What has changed since the last call, or all of it."""

    def load(self, saved: Raw) -> None: ...


class SessionLog:
    def __init__(self, name: str, records: Records, memory: Memory) -> None:
        self.numbers = Numbers()
        self._name = name
        self._records = records
        self._memory = memory
        self.unstored: list[Report] = []  # for the next step
        self._marks: list[tuple[int, int]] = []  # a message's number, and a position at or before its step
        self._is_reset = True  # until a checkpoint is found
        self._bytes_left = self._steps_left = 0  # until the next checkpoint

    async def load(self) -> None:
        """Call it before anything takes hold of `numbers`."""
        if not (start := await self._records.last_checkpoint()):
            return
        async with aclosing(self._records.read(start)) as records:
            async for position, data in records:
                step = _unpack(data, self._name)
                self.numbers, self._is_reset = step.numbers, False
                self._memory.load(step.memory)
                if step.is_checkpoint:
                    self._marks = step.marks
                self._note_stored(position, step)

    def reset(self) -> None:
        """Start both numbers again at 1. What was sent before can no longer be asked for."""
        self.numbers.next_out = self.numbers.next_in = self.numbers.first_unread = 1
        self.unstored.clear()
        self._is_reset = True

    async def commit(self) -> None:
        """Store things as they stand at the call. One call must end before the next begins."""
        is_reset, self._is_reset = self._is_reset, False
        if is_reset:
            self._marks = []
        is_checkpoint = is_reset or min(self._bytes_left, self._steps_left) <= 0
        numbers, reports = replace(self.numbers), self.unstored.copy()
        self.unstored.clear()
        marks = self._marks if is_checkpoint else []
        step = Step(FORMAT, is_checkpoint, numbers, reports, self._memory.save(is_checkpoint), marks)
        position = await self._records.append(encode(step), is_checkpoint)
        self._note_stored(position, step)
        if is_reset:
            await self._records.release(position)

    async def reports(self, wanted: range) -> AsyncGenerator[list[Report]]:
        """The stored reports that have these numbers, a step at a time."""
        mark = bisect_right(self._marks, wanted.start, key=lambda each: each[0]) - 1
        async with aclosing(self._records.read(self._marks[mark][1])) as records:
            async for _, data in records:
                step = _unpack(data, self._name)
                yield [report for report in step.reports if report[0] in wanted]
                if step.numbers.next_out >= wanted.stop:
                    return

    def _note_stored(self, position: int, step: Step) -> None:
        next_out, size = step.numbers.next_out, len(step.memory)
        if not self._marks:
            self._marks.append((1, position))
        elif next_out >= self._marks[-1][0] + _MARK_EVERY:
            self._marks.append((next_out, position))
        if step.is_checkpoint:
            self._bytes_left, self._steps_left = max(_CHECKPOINT_BYTES, 4 * size), _CHECKPOINT_STEPS
        else:
            self._bytes_left -= size
            self._steps_left -= 1


async def copy_log(name: str, source: Records, target: Records) -> None:
    """It may be done twice, as a log's first step supersedes all that is before it."""
    moved: dict[int, int] = {}
    async for position, data in source.read(1):
        step = _unpack(data, name)
        step.marks = [(number, moved[mark]) for number, mark in step.marks]
        moved[position] = await target.append(encode(step), step.is_checkpoint)


def _unpack(data: bytes, name: str) -> Step:
    step = unpack_as(Step, data, f"the FIX log {name}")
    if step.format > FORMAT:
        raise JournalError(f"the FIX log {name} has format {step.format}, which needs a newer Outcry")
    return step

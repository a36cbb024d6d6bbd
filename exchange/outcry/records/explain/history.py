"""One unit's journal, as far as one member's id is concerned. Any reading beyond that has a budget."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import Final, NamedTuple

from outcry.journal.batch import Batch, JournalError, Step, decode_stream, steps
from outcry.journal.store import Reader
from outcry.protocol import events as e
from outcry.protocol.codec import encode

_BATCHES_KEPT: Final = 32
_SEARCH_BYTES: Final = 48 << 20
_LOOKUP_BYTES: Final = 96 << 10  # fetching a batch by its number costs as much as reading this many
_NEXT_BYTES: Final = 8 << 10  # and taking the next in turn, this many


class EventInBatch(NamedTuple):
    number: int  # of its batch
    event: e.MemberEvent


class ReadBudget:
    """What one search may read. It is in bytes, not seconds, so that a story is the same every time."""

    def __init__(self) -> None:
        self._left = _SEARCH_BYTES

    def spend(self, batch: Batch, overhead: int = _LOOKUP_BYTES) -> None:
        self._left -= overhead + len(batch.commands) + sum(map(len, batch.streams.values()))

    @property
    def is_spent(self) -> bool:
        return self._left <= 0


class IdHistory:
    def __init__(self, reader: Reader, member: str, id: str) -> None:
        self.reader = reader
        self.member = member
        self.id = id
        self.numbers = reader.naming(id)
        self.batch = lru_cache(_BATCHES_KEPT)(self._batch)
        self.steps = lru_cache(_BATCHES_KEPT)(self._steps)
        self._own_steps = lru_cache(_BATCHES_KEPT)(self._steps_by_seq)
        self._own: dict[int, list[EventInBatch]] = {}

    def _batch(self, number: int) -> Batch:
        batch = next(self.reader.read(number - 1), None)
        if batch is None or batch.number != number:
            raise JournalError(f"batch {number} left the journal as it was being read: try again")
        return batch

    def first_number(self) -> int:
        """The oldest archives may have been taken away."""
        return next(self.reader.read()).number

    def _steps(self, number: int) -> list[Step]:
        return list(steps(self.batch(number)))

    def _steps_by_seq(self, number: int) -> dict[int, Step]:
        return {
            event.seq: step
            for step in self.steps(number)
            for to, event in step.events
            if to == self.member and isinstance(event, e.MemberEvent)
        }

    def step_of(self, stored: EventInBatch) -> Step:
        return self._own_steps(stored.number)[stored.event.seq]

    def own(self, number: int) -> list[EventInBatch]:
        """The member's events in this batch that name the id."""
        if number not in self._own:
            batch = self.batch(number)
            stream = batch.streams[self.member] if self.member in batch.seqs else b""
            events = decode_stream(stream) if encode(self.id) in stream else []
            self._own[number] = [
                EventInBatch(number, each)
                for each in events
                if isinstance(each, e.MemberEvent) and self._names(each)
            ]
        return self._own[number]

    def _names(self, event: e.MemberEvent) -> bool:
        if getattr(event, "id", None) == self.id:
            return True
        return isinstance(event, e.Accepted) and any(each.id == self.id for each in event.contras or ())

    def backward(self, until: int | None, budget: ReadBudget) -> Iterator[EventInBatch]:
        """Newest first, from the time `until`. An order's own events are free: they lead to its start."""
        end = len(self.numbers)
        if until is not None:
            end = bisect_right(self.numbers, until, key=lambda number: self.batch(number).time) + 1
        for number in reversed(self.numbers[:end]):
            if budget.is_spent:
                return
            own = self.own(number)
            if not any(getattr(each.event, "order_id", None) for each in own):
                budget.spend(self.batch(number))
            yield from (each for each in reversed(own) if until is None or each.event.time <= until)

    def forward(self, start: EventInBatch, budget: ReadBudget | None = None) -> Iterator[EventInBatch]:
        """What follows `start` in its class."""
        for number in self.numbers[bisect_left(self.numbers, start.number) :]:
            if budget is not None:
                if budget.is_spent:
                    return
                budget.spend(self.batch(number))
            for each in self.own(number):
                if each.event.seq > start.event.seq and each.event.class_ == start.event.class_:
                    yield each

    def following(self, number: int, budget: ReadBudget) -> Iterator[Batch]:
        """Every batch after this one, whether or not it names the id."""
        for batch in self.reader.read(number):
            if budget.is_spent:
                return
            budget.spend(batch, _NEXT_BYTES)
            yield batch

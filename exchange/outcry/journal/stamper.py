"""Runs an engine, and gathers what goes in and comes out into batches."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any, Final

from outcry.engine.engine import EXCHANGE, Engine
from outcry.journal.batch import Batch, Entry, named_ids
from outcry.protocol.addresses import PUBLIC, is_member, topic
from outcry.protocol.codec import encode
from outcry.protocol.events import ComplexTop, Depth, EngineEvent, ExpectedOpen, LastSale, Top
from outcry.protocol.record import Wake

_CHANNELS: Final[dict[type, str]] = {
    LastSale: "last_sale", Top: "top", ExpectedOpen: "top", Depth: "depth", ComplexTop: "complex",
}  # fmt: skip


class Stamper:
    def __init__(self, engine: Engine, number: int) -> None:
        self.engine = engine
        self.number = number  # of the last batch
        self.tail_bytes = 0  # of commands since the last snapshot
        self.entries: list[Entry] = []
        self.lateness: list[int] = []  # of this batch's deadlines, in microseconds
        self.is_waking = False

    def apply(self, time: int, sender: str, session: int, commands: Sequence[Any]) -> None:
        """If the engine raises, `entries` holds the commands that came before the fault."""
        engine, entries = self.engine, self.entries
        clock = engine.floor.clock
        time = max(time, clock.now)
        for command in commands:
            if clock.next_due <= time and clock.next_live() <= time:
                self._wake(time)
            if type(command) is not Wake:
                entries.append(
                    Entry(time, sender, session, engine.apply(time, sender, session, command), command)
                )

    def _wake(self, time: int) -> None:
        """Deadlines get an entry of their own, so that no member's command seems to be their cause."""
        self.lateness.append(time - self.engine.floor.clock.next_due)
        self.is_waking = True
        self.entries.append(Entry(time, EXCHANGE, 0, self.engine.apply(time, EXCHANGE, 0, Wake()), Wake()))
        self.is_waking = False

    def cut(self) -> tuple[Batch, list[str]]:
        """The next batch, and the ids that its members' events name."""
        floor = self.engine.floor
        order, events = self.engine.take_events()
        groups = group(order, events)
        members = [name for name in groups if is_member(name)]
        ids: set[str | None] = set()
        for member in members:
            ids.update(map(getattr, groups[member], repeat("id"), repeat(None)))
        self.number += 1
        streams = {name: encode(each) for name, each in groups.items()}
        seqs = {member: floor.members[member].seq for member in members}
        batch = Batch(self.number, floor.clock.now, encode(self.entries), order, streams, seqs)
        self.tail_bytes += len(batch.commands)
        self.entries = []
        self.lateness = []
        if b'"contra' in batch.commands:  # rare, and their ids lie deeper
            return batch, named_ids(batch)
        return batch, [id for id in ids if id is not None]


def channel_of(event: EngineEvent) -> str:
    return _CHANNELS.get(type(event), "classes")


def group(addresses: list[str], events: list[EngineEvent]) -> dict[str, list[EngineEvent]]:
    """Sort events into streams. A public event's address is changed, in place, to its topic."""
    groups: dict[str, list[EngineEvent]] = {}
    for index, event in enumerate(events):
        name = addresses[index]
        if name == PUBLIC:
            name = addresses[index] = topic(channel_of(event), event.class_)
        stream = groups.get(name)
        if stream is None:
            groups[name] = [event]
        else:
            stream.append(event)
    return groups

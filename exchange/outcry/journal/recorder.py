"""Runs an engine, and records its commands, stamped with their time, and its events in batches."""

from collections.abc import Sequence
from math import inf
from time import perf_counter
from typing import Any, Final

from outcry.engine.engine import EXCHANGE, Engine
from outcry.journal.batch import Batch, Entry, ids_in
from outcry.protocol.addresses import PUBLIC, STOCK, is_member, topic
from outcry.protocol.codec import encode
from outcry.protocol.events import ComplexTop, Depth, EngineEvent, ExpectedOpen, LastSale, Top
from outcry.protocol.record import Wake
from outcry.protocol.vocabulary import stock_in

_CHANNELS: Final[dict[type, str]] = {
    LastSale: "last_sale", Top: "top", ExpectedOpen: "top", Depth: "depth", ComplexTop: "complex",
}  # fmt: skip


class Recorded:
    """A batch that is ready to store, and what went into it, so that nobody need read its JSON again."""

    def __init__(
        self, batch: Batch, ids: list[str], events: dict[str, list[EngineEvent]], commands: int,
        lateness: list[int],
    ) -> None:  # fmt: skip
        self.batch = batch
        self.ids = ids  # those that its members' events name
        self.events = events  # by stream
        self.commands = commands
        self.lateness = lateness  # of its deadlines, in microseconds


class Recorder:
    def __init__(self, engine: Engine, number: int) -> None:
        self.engine = engine
        self.number = number  # of the last batch
        self.tail_bytes = 0  # of commands since the last snapshot
        self.owes_snapshot = False  # recovery did work that the next one should be spared
        self.entries: list[Entry] = []
        self._lateness: list[int] = []
        self.is_firing_deadlines = False

    def apply(self, time: int, sender: str, session: int, commands: Sequence[Any], until: float = inf) -> int:
        """Stop after the command that takes `perf_counter` past `until`, and return how many were applied.

        If the engine raises, `entries` holds the commands that came before the fault.
        """
        engine, entries = self.engine, self.entries
        clock = engine.state.clock
        time = max(time, clock.now)
        for count, command in enumerate(commands, 1):
            if clock.next_due <= time and clock.next_live() <= time:
                self._lateness.append(time - clock.next_due)
                self._wake(time)
            elif type(command) is Wake and engine.is_unfinished:
                self._wake(time)
            if type(command) is not Wake:
                entries.append(
                    Entry(time, sender, session, engine.apply(time, sender, session, command), command)
                )
            if perf_counter() >= until:
                return count
        return len(commands)

    def _wake(self, time: int) -> None:
        """Deadlines get an entry of their own, so that no member's command seems to be their cause."""
        self.is_firing_deadlines = True
        self.entries.append(Entry(time, EXCHANGE, 0, self.engine.apply(time, EXCHANGE, 0, Wake()), Wake()))
        self.is_firing_deadlines = False

    def take_batch(self) -> Recorded:
        """Close the batch of all that has been applied since the last one."""
        state = self.engine.state
        order, events = self.engine.take_events()
        groups = group(order, events)
        members = [name for name in groups if is_member(name)]
        self.number += 1
        streams = {name: encode(each) for name, each in groups.items()}
        seqs = {member: state.members.by_id[member].seq for member in members}
        batch = Batch(self.number, state.clock.now, encode(self.entries), order, streams, seqs)
        ids = ids_in([groups[member] for member in members])
        recorded = Recorded(batch, ids, groups, len(self.entries), self._lateness)
        self.tail_bytes += len(batch.commands)
        self.entries = []
        self._lateness = []
        return recorded


def channel_of(event: EngineEvent) -> str:
    return _CHANNELS.get(type(event), "classes")


def series_of(event: EngineEvent) -> object:
    """What a subscription must name. The prices of a package with a stock leg count as the stock's."""
    return stock_in(event.legs) if type(event) is ComplexTop else getattr(event, "series", None)


def group(addresses: list[str], events: list[EngineEvent]) -> dict[str, list[EngineEvent]]:
    """Sort events into streams. A public event's address is changed, in place, to its topic."""
    groups: dict[str, list[EngineEvent]] = {}
    for index, event in enumerate(events):
        name = addresses[index]
        if name == PUBLIC:
            channel, class_ = _CHANNELS.get(type(event), "classes"), event.class_
            if series_of(event) == class_:
                channel = STOCK + channel
            name = addresses[index] = topic(channel, class_)
        stream = groups.get(name)
        if stream is None:
            groups[name] = [event]
        else:
            stream.append(event)
    return groups

"""Runs an engine, and records its commands, stamped with their time, and its events in batches."""

from collections.abc import Sequence
from math import inf
from time import perf_counter
from typing import Any, Final, cast

from outcry.engine.engine import EXCHANGE, Engine
from outcry.journal.batch import Batch, Entry
from outcry.protocol.addresses import PUBLIC, STOCK, is_member, topic
from outcry.protocol.codec import encode
from outcry.protocol.events import Accepted, ComplexTop, Depth, EngineEvent, ExpectedOpen, LastSale, Top
from outcry.protocol.record import Wake
from outcry.protocol.vocabulary import stock_in

_ACCEPTED: Final = Accepted  # compiled code looks up an imported name at each use, but not a final one
_WAKE: Final = Wake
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
        stamp: Any = time  # one object for all the entries
        for count, command in enumerate(commands, 1):
            if clock.next_due <= time and clock.next_live() <= time:
                self._lateness.append(time - clock.next_due)
                self._wake(time)
            elif type(command) is _WAKE and engine.is_unfinished:
                self._wake(time)
            if type(command) is not _WAKE:
                events = engine.apply(time, sender, session, command)
                entries.append(Entry(stamp, sender, session, events, command))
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


def ids_in(streams: list[list[EngineEvent]]) -> list[str]:
    """The ids that these streams of member events name, as `named_ids` would read them once stored."""
    ids: set[object] = set()
    last = None
    for events in streams:
        for event in events:
            id = getattr(event, "id", None)
            if id is not last:  # an order's events mostly come together
                ids.add(id)
                last = id
            if type(event) is _ACCEPTED:
                contras = cast(Any, event).contras
                if contras is not None:
                    ids.update([contra.id for contra in contras])
    return [id for id in ids if isinstance(id, str) and id]


def channel_of(event: EngineEvent) -> str:
    return _CHANNELS.get(type(event), "classes")


def series_of(event: EngineEvent) -> object:
    """What a subscription must name. The prices of a package with a stock leg count as the stock's."""
    return stock_in(event.legs) if type(event) is ComplexTop else getattr(event, "series", None)


def group(addresses: list[str], events: list[EngineEvent]) -> dict[str, list[EngineEvent]]:
    """Sort events into streams. A public event's address is changed, in place, to its topic."""
    groups: dict[str, list[EngineEvent]] = {}
    name = last_channel = last_class = last_topic = ""
    stream: list[EngineEvent] = []
    for index, event in enumerate(events):
        address = addresses[index]
        if address == PUBLIC:
            channel, class_ = channel_of(event), event.class_
            if series_of(event) == class_:
                channel = STOCK + channel
            if channel != last_channel or class_ != last_class:
                last_channel, last_class, last_topic = channel, class_, topic(channel, class_)
            address = addresses[index] = last_topic
        if address != name:
            name, known = address, groups.get(address)
            if known is None:
                known = groups[name] = []
            stream = known
        stream.append(event)
    return groups

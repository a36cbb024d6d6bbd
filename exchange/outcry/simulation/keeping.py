"""Keeping a run's journal, as a server would have stored it."""

from pathlib import Path
from typing import Final

from outcry.journal.batch import Batch, Entry
from outcry.journal.files import JOURNAL, refuse_url
from outcry.journal.recorder import group, ids_in
from outcry.journal.sqlite import SqliteStore
from outcry.protocol import events as e
from outcry.protocol.addresses import is_member
from outcry.protocol.codec import encode
from outcry.protocol.errors import OutcryError
from outcry.simulation.virtual_exchange import Addressed

_EVENTS_IN_BATCH: Final = 1000


def check_unused(directory: Path) -> None:
    refuse_url(directory)
    if any((each / JOURNAL).exists() for each in (directory, directory / "data")):
        raise OutcryError(f"{directory} already holds a journal, and nothing was changed: name another")


class JournalKeeper:
    """An observer of a run. It must be closed."""

    def __init__(self, directory: Path) -> None:
        check_unused(directory)
        self._store = SqliteStore(directory)
        self._number = 0
        self._entries: list[Entry] = []
        self._addresses: list[str] = []
        self._events: list[e.EngineEvent] = []

    def add(self, entry: Entry, events: Addressed) -> None:
        for address, event in events:
            self._addresses.append(address)
            self._events.append(event)
        self._entries.append(Entry(entry.time, entry.sender, entry.session, len(self._events), entry.command))
        if len(self._events) >= _EVENTS_IN_BATCH:
            self._write()

    def close(self) -> None:
        try:
            if self._entries:
                self._write()
        finally:
            self._store.close()

    def _write(self) -> None:
        entries, order, events = self._entries, self._addresses, self._events
        self._entries, self._addresses, self._events = [], [], []
        groups = group(order, events)
        members = {name: each for name, each in groups.items() if is_member(name)}
        seqs = {name: each[-1].seq for name, each in members.items() if isinstance(each[-1], e.MemberEvent)}
        streams = {name: encode(each) for name, each in groups.items()}
        self._number += 1
        batch = Batch(self._number, entries[-1].time, encode(entries), order, streams, seqs)
        self._store.write(batch, ids_in(list(members.values())))

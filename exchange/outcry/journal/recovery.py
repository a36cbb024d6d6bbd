"""Rebuild an engine from the newest snapshot and the batches after it, checking every event on the way.

Each batch is replayed under the revision of the rules that it ran under, which the journal names.
"""

import logging
from typing import Any

import msgspec

from outcry.engine.engine import Engine
from outcry.journal.batch import Batch, JournalError, decode_entries
from outcry.journal.old_accounts import add_up_old_accounts
from outcry.journal.recorder import Recorder, group
from outcry.journal.snapshots import decode_snapshot
from outcry.journal.store import Store
from outcry.protocol.codec import encode
from outcry.protocol.revisions import FIRST, UnknownRevision

log = logging.getLogger("outcry")


async def recover(store: Store, unit: int) -> Recorder:
    recorder = await _from_snapshot(store, unit)
    if recorder.engine.state.lacks_cash:
        await add_up_old_accounts(recorder, store)
    await catch_up(recorder, store)
    return recorder


async def catch_up(recorder: Recorder, store: Store) -> None:
    async for batch in store.batches(recorder.number):
        if batch.number != recorder.number + 1:
            raise JournalError(
                f"the journal is damaged: batch {recorder.number + 1} is missing. Restore a backup"
            )
        replay(recorder.engine, batch)
        recorder.number = batch.number
        recorder.tail_bytes += len(batch.commands)


async def _from_snapshot(store: Store, unit: int) -> Recorder:
    """A snapshot only saves time, so a bad one is passed over for an older one, or for the whole journal."""
    async for name, data in store.snapshots():
        try:
            return Recorder(*decode_snapshot(data, store.epoch, name))
        except JournalError as error:
            log.warning("snapshot passed over", extra={"problem": str(error)})
    return Recorder(Engine(unit, FIRST), 0)


def replay(engine: Engine, batch: Batch) -> None:
    try:
        for entry in decode_entries(batch.commands):
            engine.apply(entry.time, entry.sender, entry.session, entry.command)
    except UnknownRevision as error:
        raise JournalError(f"batch {batch.number} cannot be replayed: {error}") from None
    except Exception as error:
        raise _diverged(batch, f"the engine now fails on it with {error!r}") from error
    order, events = engine.take_events()
    streams = {name: encode(each) for name, each in group(order, events).items()}
    if order != batch.order or streams != batch.streams:
        _compare(batch, order, streams)


def _compare(batch: Batch, order: list[str], streams: dict[str, bytes]) -> None:
    """A later version may add fields and reword messages. Anything else is a different history."""
    stored, made = _in_order(batch.order, batch.streams), _in_order(order, streams)
    for (to, event), (new_to, new_event) in zip(stored, made, strict=False):
        if to != new_to or not _is_within(event, new_event):
            was, now = encode(event).decode(), encode(new_event).decode()
            raise _diverged(batch, f"it holds {was} for {to}, and the engine now gives {now} for {new_to}")
    if len(stored) != len(made):
        raise _diverged(batch, f"it holds {len(stored)} events, and the engine now gives {len(made)}")


def _is_within(stored: object, made: object) -> bool:
    if isinstance(stored, dict) and isinstance(made, dict):
        return all(_is_within(value, made.get(key)) for key, value in stored.items() if key != "text")
    return stored == made


def _in_order(order: list[str], streams: dict[str, bytes]) -> list[tuple[str, dict[str, Any]]]:
    events = {name: iter(msgspec.json.decode(data)) for name, data in streams.items()}
    return [(name, next(events[name], {})) for name in order]


def _diverged(batch: Batch, detail: str) -> JournalError:
    return JournalError(
        f"replay differs from the journal at batch {batch.number}: {detail}. Nothing was changed. "
        "Start the version that wrote the journal, stop it cleanly, and then upgrade"
    )

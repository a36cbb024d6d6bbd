"""When a unit takes a snapshot: often enough to keep the replay at a restart short, and at a clean stop."""

import asyncio
import logging
from collections.abc import Awaitable
from typing import Final

from outcry.journal.batch import JournalError
from outcry.journal.recorder import Recorder
from outcry.journal.snapshots import encode_in_background, encode_snapshot
from outcry.journal.store import Store
from outcry.server.metrics import Metrics

log = logging.getLogger("outcry")

SNAPSHOT_BYTES: Final = 16 << 20  # of commands since the last snapshot
_SNAPSHOT_SECONDS: Final = 2.0  # of the engine's time, as a replay would take as long again


class Snapshotter:
    """If a snapshot fails, trading goes on: the journal still holds everything."""

    def __init__(self, store: Store, metrics: Metrics, every_bytes: int) -> None:
        self._store = store
        self._metrics = metrics
        self._every_bytes = every_bytes
        self._busy_seconds = 0.0
        self._saving: asyncio.Task[None] | None = None

    def begin_if_due(self, recorder: Recorder, busy_seconds: float) -> Awaitable[bytes] | None:
        """Call this as a batch is taken, and give the result to `save` only once the batch is stored."""
        self._busy_seconds += busy_seconds
        is_due = recorder.tail_bytes >= self._every_bytes or self._busy_seconds >= _SNAPSHOT_SECONDS
        if not (is_due or recorder.owes_snapshot) or self._saving is not None:
            return None
        recorder.tail_bytes, recorder.owes_snapshot, self._busy_seconds = 0, False, 0.0
        try:
            return encode_in_background(recorder.engine, self._store.epoch, recorder.number)
        except OSError as error:
            log.warning("snapshot failed", extra={"problem": str(error)})
            return None

    def save(self, number: int, encoding: Awaitable[bytes]) -> None:
        self._saving = asyncio.create_task(self._save(number, encoding))

    async def _save(self, number: int, encoding: Awaitable[bytes]) -> None:
        try:
            await self._store.save_snapshot(number, await encoding)
            self._metrics.snapshots.inc()
        except JournalError as error:
            log.warning("snapshot failed", extra={"problem": str(error)})
        self._saving = None

    async def save_last(self, recorder: Recorder) -> None:
        if self._saving is not None:
            await self._saving
        data = encode_snapshot(recorder.engine, self._store.epoch, recorder.number)
        await self._store.save_snapshot(recorder.number, data)

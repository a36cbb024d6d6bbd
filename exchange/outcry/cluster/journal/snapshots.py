"""A unit's snapshots, in the object store. Two names take turns, so the newer is never overwritten."""

import asyncio
import io
import logging
from collections.abc import AsyncIterator
from functools import partial
from typing import Final

from nats.errors import Error as NatsError
from nats.js import api
from nats.js.errors import BucketNotFoundError, NotFoundError
from nats.js.object_store import ObjectStore

from outcry.cluster.connection.bus import Bus
from outcry.journal.batch import JournalError

log = logging.getLogger("outcry")

_NAMES: Final = ("a", "b")
_LEAST_SECONDS: Final = 15
_SLOWEST_BYTES_A_SECOND: Final = 1 << 20


class Snapshots:
    def __init__(self, bus: Bus, unit: int, objects: ObjectStore) -> None:
        self._bus = bus
        self._what = f"unit {unit}'s snapshot"
        self._objects = objects

    @classmethod
    async def open(cls, bus: Bus, unit: int, replicas: int) -> "Snapshots":
        bucket = f"{bus.address.name}_snapshots_{unit}"

        async def attempt() -> ObjectStore:
            try:
                return await bus.jetstream.object_store(bucket)
            except BucketNotFoundError:
                return await bus.jetstream.create_object_store(bucket, replicas=replicas)

        return cls(bus, unit, await bus.retry(f"open the object store {bucket}", attempt))

    async def _describe(self, name: str) -> tuple[int, str, int]:
        """Its last batch, its name and its size."""
        try:
            info = await self._objects.get_info(name)
        except NotFoundError:
            return 0, name, 0
        return int(info.description or 0), name, info.size or 0

    async def _oldest_first(self) -> list[tuple[int, str, int]]:
        doing = f"look for {self._what}"
        return sorted([await self._bus.retry(doing, partial(self._describe, name)) for name in _NAMES])

    async def newest_first(self) -> AsyncIterator[tuple[str, bytes]]:
        for number, name, size in reversed(await self._oldest_first()):
            if not number:
                return
            data = io.BytesIO()
            try:
                async with asyncio.timeout(_seconds_for(size)):  # it waits for ever for a chunk that has gone
                    await self._objects.get(name, data)
            except (NatsError, TimeoutError) as error:
                log.warning("snapshot passed over", extra={"problem": f"{self._what} {number}: {error!r}"})
            else:
                yield f"{self._what} {number}", data.getvalue()

    async def save(self, number: int, data: bytes) -> None:
        _, name, _ = (await self._oldest_first())[0]
        options = api.ObjectMetaOptions(max_chunk_size=self._bus.piece_bytes)
        try:
            await self._objects.put(name, data, api.ObjectMeta(description=str(number), options=options))
        except NatsError as error:
            raise JournalError(f"cannot write {self._what}: {error}") from None


def _seconds_for(size: int) -> float:
    return _LEAST_SECONDS + size / _SLOWEST_BYTES_A_SECOND

"""FIX sessions' logs in a cluster: a stream for each, so that any gateway can take the session up."""

import secrets
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress

from nats.aio.msg import Msg
from nats.errors import Error as NatsError

from outcry.cluster.connection.bus import REQUEST_SECONDS, Bus
from outcry.cluster.journal.stream import Stream
from outcry.journal.batch import seal


class StreamStorage:
    """A session's gateway answers on the session's subject. One that hangs is fenced by the next writer."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus

    @asynccontextmanager
    async def claim(self, name: str) -> AsyncIterator["StreamRecords | None"]:
        subject = self._bus.subject("fix-holder", name)
        if await self._is_held(subject):
            yield None
            return
        holding = await self._bus.retry(
            "claim a FIX session", lambda: self._bus.client.subscribe(subject, cb=_answer)
        )
        try:
            yield await StreamRecords.open(self._bus, name)
        finally:
            with suppress(NatsError):
                await holding.unsubscribe()

    async def _is_held(self, subject: str) -> bool:
        try:
            await self._bus.client.request(subject, timeout=REQUEST_SECONDS)
        except NatsError:  # nobody listens there, or nobody answers
            return False
        return True


async def _answer(question: Msg) -> None:
    await question.respond(b"")


class StreamRecords:
    def __init__(self, stream: Stream, end: int) -> None:
        self._stream = stream
        self._end = end
        self._writer = secrets.randbits(64)

    @classmethod
    async def open(cls, bus: Bus, name: str) -> "StreamRecords":
        stream = Stream(bus, "fix", name, f"the FIX log {name}")
        await stream.create()
        return cls(stream, await stream.end())

    async def last_checkpoint(self) -> int:
        record = await self._stream.last("checkpoint", self._end)
        return 0 if record is None else record.start

    async def read(self, start: int) -> AsyncGenerator[tuple[int, bytes]]:
        async with aclosing(self._stream.scan(start - 1, self._end)) as records:
            async for record in records:
                yield record.start, record.data

    async def append(self, data: bytes, is_checkpoint: bool) -> int:
        record = await self._stream.write(
            self._writer, self._end, "checkpoint" if is_checkpoint else "step", seal(data)
        )
        self._end = record.end
        return record.start

    async def release(self, before: int) -> None:
        """A stream forgets nothing, as the journal's does not."""

"""A JetStream stream, as a log of records of any size, written under the expected-sequence check.

A record is one message, or several in a row: the first on its kind's subject, and the rest on `more`.
One that a crash cut short was never acknowledged to anybody, and readers pass over it.
A *position* is a message's sequence number in the stream.
"""

import struct
import time
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress
from functools import partial
from typing import Any, Final, Literal, NamedTuple

import msgspec
from nats.errors import Error as NatsError
from nats.js import api
from nats.js.errors import APIError, NotFoundError

from outcry.cluster.connection.bus import PATIENCE, REQUEST_SECONDS, Bus, Unavailable
from outcry.journal.batch import JournalError

Kind = Literal["header", "batch", "page", "standing", "checkpoint", "step"]  # the last two: a FIX log's

_MORE: Final = "more"
_PREFIX: Final = struct.Struct("!QI")  # of each message: its writer, and how many more its record has
_SCAN_MESSAGES: Final = 500
_SCAN_BYTES: Final = 4 << 20
_WAIT_FOR_PEERS: Final = 15.0
_NO_PEERS: Final = 10005
_WRONG_LAST_SEQUENCE: Final = (10071, 10164)
_NOT_CLUSTERED: Final = 10074


class Fenced(JournalError):
    """Another process has written to the journal, so this one never can again."""


class Record(NamedTuple):
    kind: str
    start: int
    end: int
    data: bytes


class _Piece(NamedTuple):
    position: int
    kind: str
    writer: int
    left: int
    data: bytes


def _piece(position: int, subject: str, payload: bytes) -> _Piece:
    if len(payload) < _PREFIX.size:
        raise JournalError(f"the journal is damaged: message {position} on {subject} is not Outcry's")
    writer, left = _PREFIX.unpack_from(payload)
    return _Piece(position, subject.rpartition(".")[2], writer, left, payload[_PREFIX.size :])


async def stored_units(bus: Bus) -> list[int]:
    """The units that have a journal."""

    async def attempt() -> list[int]:
        request = msgspec.json.encode({"subject": bus.subject("journal", ">")})
        reply = await bus.client.request("$JS.API.STREAM.NAMES", request, REQUEST_SECONDS)
        answer = msgspec.json.decode(reply.data)
        if "error" in answer:
            APIError.from_error(answer["error"])
        return sorted(int(name.rpartition("_")[2]) for name in answer["streams"] or [])

    return await bus.retry("list the journals", attempt)


class Stream:
    """`family` and `owner` name it in NATS, and `what` in messages."""

    def __init__(self, bus: Bus, family: Literal["journal", "fix"], owner: int | str, what: str) -> None:
        self.bus = bus
        self.name = f"{bus.address.name}_{family}_{owner}"
        self._prefix = bus.subject(family, owner)
        self._what = what
        self._reading = f"read {what}"
        self._short_since: float | None = None

    def _subject(self, kind: str) -> str:
        return f"{self._prefix}.{kind}"

    async def _info(self) -> api.StreamInfo | None:
        try:
            info = await self.bus.jetstream.stream_info(self.name)
        except NotFoundError:
            return None
        if info.cluster is not None and not info.cluster.leader:
            raise Unavailable("the stream has no leader")
        return info

    async def create(self) -> int:
        """Make the stream if need be, and return how many replicas it has."""
        began, replicas = time.monotonic(), 3

        async def attempt() -> int:
            nonlocal replicas
            try:
                info = await self._info() or await self.bus.jetstream.add_stream(
                    name=self.name,
                    subjects=[self._subject("*")],
                    storage=api.StorageType.FILE,
                    num_replicas=replicas,
                    discard=api.DiscardPolicy.NEW,  # a full stream must refuse, not forget its start
                    deny_delete=True,
                    deny_purge=True,
                    allow_direct=True,
                )
            except APIError as error:
                if error.err_code == _NOT_CLUSTERED:
                    replicas = 1
                elif error.err_code != _NO_PEERS:
                    raise
                elif time.monotonic() - began > _WAIT_FOR_PEERS:  # they may only be starting
                    replicas = 2
                raise Unavailable(error.description) from None
            return info.config.num_replicas or 1

        return await self.bus.retry(f"make {self._what}", attempt)

    # Reading

    async def end(self) -> int:
        """The last position, by the word of the stream's leader."""
        info = await self.bus.retry(self._reading, self._info)
        return 0 if info is None else info.state.last_seq

    async def _get(self, **which: Any) -> _Piece | None:
        """From the stream's leader: a replica that is behind would deny a message that exists."""

        async def attempt() -> _Piece | None:
            try:
                message = await self.bus.jetstream.get_msg(self.name, **which)
            except NotFoundError:
                return None
            return _piece(message.seq or 0, message.subject or "", message.data or b"")

        return await self.bus.retry(self._reading, attempt)

    async def _fetch(self, after: int, until: int) -> list[_Piece]:
        """The next messages, from any replica. There is no consumer, so nothing is ever redelivered."""
        client, count = self.bus.client, min(until - after, _SCAN_MESSAGES)
        request = msgspec.json.encode({"seq": after + 1, "batch": count, "max_bytes": _SCAN_BYTES})
        pieces: list[_Piece] = []
        inbox = await client.subscribe(client.new_inbox())
        try:
            await client.publish(f"$JS.API.DIRECT.GET.{self.name}", request, inbox.subject)
            while len(pieces) < count:
                message = await inbox.next_msg(REQUEST_SECONDS)
                headers, position = message.headers or {}, after + len(pieces) + 1
                if headers.get("Nats-Sequence") != str(position):
                    break
                pieces.append(_piece(position, headers["Nats-Subject"], message.data))
        finally:
            with suppress(NatsError):
                await inbox.unsubscribe()
        if pieces:
            return pieces
        piece = await self._get(seq=after + 1)
        if piece is None:
            raise JournalError(f"the journal {self.name} is damaged: message {after + 1} is missing")
        return [piece]

    async def scan(self, after: int, until: int) -> AsyncGenerator[Record]:
        """The whole records that lie past one position and up to another."""
        parts: list[_Piece] = []
        while after < until:
            for piece in await self.bus.retry(self._reading, partial(self._fetch, after, until)):
                after = piece.position
                parts = [*parts, piece] if piece.kind == _MORE else [piece]
                if not piece.left and parts[0].kind != _MORE:
                    data = b"".join([each.data for each in parts])
                    yield Record(parts[0].kind, parts[0].position, after, data)

    async def _whole(self, head: _Piece, until: int) -> Record | None:
        end = head.position + head.left
        if end > until:
            return None
        if not head.left:
            return Record(head.kind, end, end, head.data)
        async with aclosing(self.scan(head.position - 1, end)) as records:
            record = await anext(records, None)
        return record if record is not None and record.start == head.position else None

    async def first(self, kind: Kind, after: int, until: int) -> Record | None:
        while after < until:
            head = await self._get(seq=after + 1, subject=self._subject(kind), next=True)
            if head is None:
                break
            if record := await self._whole(head, until):
                return record
            after = head.position
        return None

    async def last(self, kind: Kind, until: int) -> Record | None:
        head = await self._get(subject=self._subject(kind)) if until else None
        if head is None:
            return None
        return await self._whole(head, until) or (await self.bisect(kind, lambda _: False, until))[0]

    async def bisect(
        self, kind: Kind, is_past: Callable[[Record], bool], until: int
    ) -> tuple[Record | None, Record | None]:
        """The last record of a kind that is not past some point, and the first that is."""
        before = past = None
        low, high = 0, until
        while low < high:
            middle = (low + high) // 2
            record = await self.first(kind, middle, until)
            if record is None or is_past(record):
                past, high = record or past, middle
            else:
                before, low = record, record.start
        return before, past

    # Writing

    async def write(self, writer: int, after: int, kind: Kind, data: bytes) -> Record:
        """Store a record straight after a position, or raise Fenced.

        Its messages go one at a time. Were two in flight, the second could pass the check on the strength
        of a rival's write in the place of the first.
        """
        size, start = self.bus.piece_bytes, after + 1
        count = -(-len(data) // size)
        for index in range(count):
            payload = _PREFIX.pack(writer, count - index - 1) + data[index * size : (index + 1) * size]
            put = partial(self._put, writer, after + index, _MORE if index else kind, payload)
            await self.bus.retry(f"write {self._what}", put)
        return Record(kind, start, after + count, data)

    async def _put(self, writer: int, after: int, kind: str, payload: bytes) -> None:
        """Safe to repeat, whatever the de-duplication window: only one message can follow `after`."""
        expected = {api.Header.EXPECTED_LAST_SEQUENCE.value: str(after)}
        try:
            await self.bus.jetstream.publish(self._subject(kind), payload, headers=expected)
        except APIError as error:
            if error.err_code not in _WRONG_LAST_SEQUENCE:
                raise
            stored = await self._get(seq=after + 1)
            if stored is None:
                await self._end_from(after)
                raise Unavailable("an earlier write is still being stored") from None
            if stored.writer != writer:  # else an earlier try got through, and its answer was lost
                raise self._fenced() from None

    async def check_end(self, position: int) -> None:
        """Raise Fenced if anything follows the position."""
        if await self.bus.retry(self._reading, partial(self._end_from, position)) > position:
            raise self._fenced()

    async def _end_from(self, position: int) -> int:
        end = await self.end()
        if end >= position:
            self._short_since = None
            return end
        # A deposed leader of the stream goes on answering for a few seconds.
        self._short_since = self._short_since or time.monotonic()
        problem = f"{self.name} ends at message {end}, though NATS acknowledged {position}"
        if time.monotonic() - self._short_since > PATIENCE:
            raise JournalError(f"the journal is damaged: {problem}")
        raise Unavailable(problem)

    def _fenced(self) -> Fenced:
        return Fenced(f"another process has written {self._what}")

"""What waits to be sent to one session. However slowly it reads, the wait takes bounded memory."""

from __future__ import annotations

import asyncio
from collections import Counter, deque
from collections.abc import Awaitable, Callable
from functools import lru_cache
from typing import Any, Final

import msgspec

from outcry.protocol.codec import encode, raw_items, split_array
from outcry.protocol.events import Event, Missed
from outcry.protocol.limits import MAX_FRAME_BYTES

BEHIND_BYTES: Final = 1 << 20  # past this, market data is merged down to the latest values
HOPELESS_BYTES: Final = 16 << 20  # past this, the session is closed, to resume from the journal
_FRAME_BYTES: Final = MAX_FRAME_BYTES - 1024


class Update(msgspec.Struct, gc=False):
    """Enough of a market-data event to tell what it is about."""

    type: str
    series: str | None = None
    side: str | None = None
    price: str | None = None
    qty: int = 0
    legs: msgspec.Raw = msgspec.Raw()

    def subject(self) -> tuple[str, str | None, str | None, str | None, bytes]:
        return (
            self.type,
            self.series,
            self.side,
            self.price if self.type == "depth" else None,
            bytes(self.legs),
        )


_updates: Final = msgspec.json.Decoder(list[Update]).decode


def read_updates(events: bytes) -> list[tuple[Update, msgspec.Raw]]:
    return list(zip(_updates(events), raw_items(events), strict=True))


class _Courier:
    """Empties outboxes one after another in a single task, since waking one for each costs as much as a send.

    If a socket makes that task wait, it stays with that socket, and a fresh task takes the others.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._waiting: deque[Outbox] = deque()
        self._rounds: set[asyncio.Task[None]] = set()
        self._is_coming = False

    def call(self, outbox: Outbox) -> None:
        self._waiting.append(outbox)
        if not self._is_coming:
            self._set_out()

    def _set_out(self) -> None:
        self._is_coming = bool(self._waiting)
        if self._is_coming:
            task = self._loop.create_task(self._round())
            self._rounds.add(task)
            task.add_done_callback(self._rounds.discard)
            self._loop.call_soon(self._set_out)  # it runs once the task has ended, or is stuck

    async def _round(self) -> None:
        while self._waiting:
            await self._waiting.popleft().empty()


_courier_of: Final = lru_cache(maxsize=1)(_Courier)


class Outbox:
    def __init__(self) -> None:
        self.size = 0
        self._arrays: deque[bytes] = deque()
        self._latest: dict[object, tuple[Update, msgspec.Raw]] = {}
        self._missed: Counter[Any] = Counter()
        loop = asyncio.get_running_loop()
        self._courier = _courier_of(loop)
        self._send: Callable[[str], Awaitable[None]] | None = None
        self._is_idle = False  # it has a socket, and the courier has not been called
        self._caught_up = asyncio.Event()
        self._finishing = False
        self._finished: asyncio.Future[None] = loop.create_future()

    def tell(self, event: Event) -> None:
        self.put(encode([event]))

    def put(self, events: bytes) -> None:
        """Queue a JSON array of events that must all arrive."""
        self._arrays.append(events)
        self.size += len(events)
        if self._is_idle:
            self._call_courier()

    def _call_courier(self) -> None:
        self._is_idle = False
        self._courier.call(self)

    def offer(self, channel: str, events: bytes) -> None:
        """Queue market data or notices. A reader that is behind gets only the latest, or a count."""
        if channel == "classes" or (self.size < BEHIND_BYTES and not self._latest):
            self.put(events)
        elif channel in ("last_sale", "auctions"):
            self._missed[channel] += len(raw_items(events))
        else:
            for update, raw in read_updates(events):
                self._latest[update.subject()] = (update, raw.copy())

    def put_snapshot(self, events: bytes) -> None:
        self._release_latest()  # they are older than the snapshot, so they must not follow it
        self.put(events)

    def discard(self) -> None:
        self._arrays.clear()
        self._latest.clear()
        self._missed.clear()
        self.size = 0

    async def caught_up(self) -> None:
        while self.size >= BEHIND_BYTES // 2:
            self._caught_up.clear()
            await self._caught_up.wait()

    def finish(self) -> None:
        """Let `pour` return once all that is queued has gone."""
        self._finishing = True
        if self._is_idle:
            self._call_courier()

    async def pour(self, send: Callable[[str], Awaitable[None]]) -> None:
        """Send frames until `finish`. Whatever `send` raises is raised here."""
        self._send = send
        self._call_courier()
        await self._finished

    async def empty(self) -> None:
        """For the courier."""
        finished = self._finished
        try:
            while self._arrays and self._send is not None and not finished.done():
                await self._send(self._next_frame())
                if (self._latest or self._missed) and self.size < BEHIND_BYTES // 2:
                    self._release_latest()
                self._caught_up.set()
        except Exception as error:
            if not finished.done():
                finished.set_exception(error)
        if self._finishing and not finished.done():
            finished.set_result(None)
        self._is_idle = not finished.done()

    def _next_frame(self) -> str:
        arrays = self._arrays
        if len(arrays[0]) > _FRAME_BYTES:
            whole = arrays.popleft()
            parts = split_array(whole, _FRAME_BYTES)
            arrays.extendleft(reversed(parts))
            self.size += sum(map(len, parts)) - len(whole)
        if len(arrays) == 1:
            self.size = 0
            return arrays.pop().decode()
        taken = [arrays.popleft()]
        size = len(taken[0])
        while arrays and size + len(arrays[0]) <= _FRAME_BYTES:
            size += len(arrays[0])
            taken.append(arrays.popleft())
        self.size -= size
        return f"[{b','.join([memoryview(each)[1:-1] for each in taken]).decode()}]"

    def _release_latest(self) -> None:
        if self._latest:
            # Emptied levels go first, so that the reader's book is never crossed.
            updates = sorted(
                self._latest.values(), key=lambda each: each[0].type != "depth" or each[0].qty > 0
            )
            self._latest = {}
            self.put(encode([raw for _, raw in updates]))
        if self._missed:
            self.put(encode([Missed(channel, count) for channel, count in self._missed.items()]))
            self._missed.clear()

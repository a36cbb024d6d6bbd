"""One scripted client: it writes frames encoded beforehand, and reads only enough to match answers."""

import asyncio
import time
from array import array
from collections import Counter
from typing import Final

import msgspec

from outcry.clients.load.plan import Plan
from outcry.clients.load.scripts import Script
from outcry.clients.load.socket import BareSocket, text_frame
from outcry.protocol.codec import encode
from outcry.protocol.commands import Login
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.limits import MAX_FRAME_BYTES


class _AnswerFields(msgspec.Struct, gc=False):
    type: str
    id: str | None = None
    request_id: str | None = None
    reason: str = ""
    text: str = ""


_decode_answers: Final = msgspec.json.Decoder(list[_AnswerFields] | _AnswerFields).decode


class Sender:
    def __init__(self, url: str, plan: Plan, script: Script, count: int, prefix: str) -> None:
        self.socket = BareSocket(url, self._read)
        self.latencies = array("d")
        self.rejected: Counter[str] = Counter()
        self.finished: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.last_answer = 0.0
        self.sent = 0
        self._plan = plan
        self._count = count
        self._welcomed: asyncio.Future[None] | None = None
        self._frames: list[bytes] = []
        # Answers are matched by id, as a member's sessions all get each other's events.
        self._frame_of: dict[str | None, int] = {}
        self._due: list[float] = []  # of each frame written so far
        self._start = 0.0
        self._timer: asyncio.TimerHandle | None = None
        for first in range(0, count, plan.per_frame):
            ids = [f"{prefix}{number}" for number in range(first, min(first + plan.per_frame, count))]
            payload = encode([script(ident) for ident in ids])
            if len(payload) > MAX_FRAME_BYTES:
                raise OutcryError(f"a frame of {len(ids)} such commands is over 1 MiB: put fewer in each")
            self._frame_of.update(dict.fromkeys(ids, len(self._frames)))
            self._frames.append(text_frame(payload))

    async def open(self, login: Login | None) -> None:
        await self.socket.open()
        if login is not None:
            self._welcomed = asyncio.get_running_loop().create_future()
            self.socket.write(text_frame(encode(login)))
            await self.socket.before_close(self._welcomed)

    def start(self, at: float) -> None:
        self._start = at
        self._write()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self.socket.close()

    def _write(self) -> None:
        """Send the frames that are due and that the window has room for, in one write."""
        plan, now, first = self._plan, time.perf_counter(), len(self._due)
        last = min(len(self._frames), (len(self.latencies) + plan.in_flight) // plan.per_frame)
        if plan.rate is None:
            self._due += [now] * (last - first)
        else:
            # A frame held up by a slow server keeps its due time, so the wait counts against the server.
            gap = plan.per_frame * plan.clients / plan.rate
            while len(self._due) < last and (due := self._start + len(self._due) * gap) <= now:
                self._due.append(due)
            if len(self._due) < last and self._timer is None:
                self._timer = asyncio.get_running_loop().call_later(max(due - now, 0.001), self._on_timer)
        if len(self._due) > first:
            self.sent = min(self._count, len(self._due) * plan.per_frame)
            self.socket.write(b"".join(self._frames[first : len(self._due)]))

    def _on_timer(self) -> None:
        self._timer = None
        self._write()

    def _read(self, messages: list[bytes]) -> None:
        now, before = time.perf_counter(), len(self.latencies)
        pop_frame, due, record = self._frame_of.pop, self._due, self.latencies.append
        for message in messages:
            events = _decode_answers(message)
            for event in events if isinstance(events, list) else (events,):
                if event.type == "accepted" or event.request_id or event.type == "rejected":
                    frame = pop_frame(event.request_id or event.id, None)
                    if frame is not None:
                        record(now - due[frame])
                        if event.type == "rejected":
                            self.rejected[event.reason] += 1
                    elif event.type == "rejected":
                        self._on_login_answer(Refusal(event.reason, event.text))
                elif event.type == "welcome":
                    self._on_login_answer(None)
        if len(self.latencies) > before:
            self.last_answer = now
            if self._frame_of:
                self._write()
            else:
                self.finished.set_result(None)

    def _on_login_answer(self, refusal: Refusal | None) -> None:
        if self._welcomed and not self._welcomed.done():
            if refusal:
                self._welcomed.set_exception(refusal)
            else:
                self._welcomed.set_result(None)

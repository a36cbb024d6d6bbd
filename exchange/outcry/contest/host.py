"""The program in a bot's process. It plays the bot's turns, and says why if it has to give up.

It starts from a fresh interpreter, so it holds nothing of the run but what it is sent.
"""

import io
import os
import random
import resource
import signal
import socket
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import FrameType
from typing import Any, Final, NoReturn

import msgspec

import outcry.clients.bots
from outcry.clients.bots import Bot, Scenario, load_bot, make_bot
from outcry.contest.allowance import Allowance
from outcry.contest.messages import Answer, Failure, Limits, Start, Turn
from outcry.protocol.commands import Command
from outcry.protocol.errors import OutcryError
from outcry.protocol.values import encode_plain

_BUDGETS_PER_SECOND: Final = 0.05  # earned in each simulated second
_BUDGETS_TO_LOAD: Final = 2  # large libraries are slow to import
_CHECK_EVERY: Final = 0.1  # seconds
_MOST_PRINTED: Final = 10_000_000  # bytes
_PRINTED_KEPT: Final = 2000
_FRAMES_SHOWN: Final = 20
_DRIVERS: Final = (__file__, os.path.dirname(outcry.clients.bots.__file__), "<frozen")


class _Printed(io.RawIOBase):
    """Takes the place of standard output and error, and keeps the end of what is written."""

    def __init__(self, on_flood: Callable[[], object]) -> None:
        self.tail = b""
        self._size = 0
        self._on_flood = on_flood

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 1  # which leads nowhere

    def write(self, data: Any) -> int:
        self.tail = (self.tail + bytes(data[-_PRINTED_KEPT:]))[-_PRINTED_KEPT:]
        self._size += len(data)
        if self._size > _MOST_PRINTED:
            self._on_flood()
        return len(data)


class _Stopwatch:
    """A turn costs its processor time, so that a busy machine drops nobody. If it waits, that counts too."""

    def __init__(self) -> None:
        self._usage = resource.getrusage(resource.RUSAGE_SELF)
        self._began = time.monotonic()

    def seconds(self) -> float:
        then, now = self._usage, resource.getrusage(resource.RUSAGE_SELF)
        if now.ru_nvcsw > then.ru_nvcsw:
            return time.monotonic() - self._began
        return now.ru_utime + now.ru_stime - then.ru_utime - then.ru_stime


class Host:
    _bot: Bot

    def __init__(self, channel: socket.socket, limits: Limits) -> None:
        self._channel = channel
        self._limits = limits
        self._time = Allowance(_BUDGETS_TO_LOAD * limits.budget, _BUDGETS_PER_SECOND * limits.budget)
        self._stopwatch: _Stopwatch | None = None  # while the bot has the turn
        self._now = 0
        self._sent: list[tuple[int, list[msgspec.Raw]]] = []
        self._printed = _Printed(lambda: self._give_up(f"it printed over {_MOST_PRINTED // 10**6} MB"))

    def confine(self) -> None:
        sys.stdout = sys.stderr = io.TextIOWrapper(
            self._printed, "utf-8", "backslashreplace", write_through=True
        )
        _limit(resource.RLIMIT_CORE, 0)
        _limit(resource.RLIMIT_DATA, self._limits.memory * 10**6)
        signal.signal(signal.SIGALRM, self._check)
        signal.setitimer(signal.ITIMER_REAL, _CHECK_EVERY, _CHECK_EVERY)
        self._check()

    def answer(self, work: Callable[[], object]) -> None:
        self._sent, self._stopwatch = [], _Stopwatch()
        try:
            work()
            due = self._bot.wake_at
            answer = encode_plain(Answer(self._sent, None if due is None else int(due)))
        except BaseException as error:
            self._report(error)
        self._time.left -= self._stopwatch.seconds()
        self._stopwatch = None
        if self._time.left < 0:
            self._give_up("it ran out of time")
        self._channel.sendall(answer + b"\n")

    def load(self, start: Start) -> None:
        random.seed(start.seed)  # a bot should use its own `random`, but one that does not still repeats
        kind = load_bot(os.fsdecode(start.path))
        self._bot = make_bot(kind, start.member, Scenario(start.seed, start.quotes), {})
        if not hasattr(self._bot, "member"):
            raise TypeError(f"{kind.__name__}.__init__ must call super().__init__(member, scenario)")

    def begin(self) -> None:
        self._time = Allowance(self._limits.budget, _BUDGETS_PER_SECOND * self._limits.budget)

    def play(self, turn: Turn, until: int) -> None:
        self._time.advance(until)
        receive = self._bot.receive
        for now, events in turn.deliveries:
            self._wake_before(now + 1)
            self._now = now
            self._send([command for event in events for command in receive(event, now)])
        self._wake_before(until)

    def _wake_before(self, until: int) -> None:
        while (due := self._bot.wake_at) is not None and due < until:
            self._now = max(self._now, due)
            self._send(self._bot.wake(self._now))

    def _send(self, commands: list[Command]) -> None:
        if commands:
            self._sent.append((self._now, [msgspec.Raw(encode_plain(each)) for each in commands]))

    def _check(self, _: int = 0, frame: FrameType | None = None) -> None:
        # Python runs no handler during one long call into C. Then this timer runs out, and ends the process.
        signal.setitimer(signal.ITIMER_PROF, max(self._time.left, 0) + 1)
        if self._stopwatch is not None:
            if self._stopwatch.seconds() > self._time.left:
                self._give_up("it ran out of time", traceback.extract_stack(frame))
            self._channel.sendall(b" ")  # so that the run knows that time is still being kept

    def _report(self, error: BaseException) -> NoReturn:
        _limit(resource.RLIMIT_DATA, resource.RLIM_INFINITY)  # to have room for the report
        cause = error.__cause__ or error
        frames = traceback.extract_tb(cause.__traceback__)
        if isinstance(cause, MemoryError):
            self._give_up(f"it needed over {self._limits.memory} MB of memory", frames)
        told = "".join(traceback.format_exception_only(error))
        self._give_up(str(error) if type(error) is OutcryError else told, frames)

    def _give_up(self, reason: str, frames: list[traceback.FrameSummary] | None = None) -> NoReturn:
        """It does not raise, since the bot could catch that."""
        self._stopwatch = None
        frames = frames or []
        while frames and frames[0].filename.startswith(_DRIVERS):
            del frames[0]
        lines = "".join(traceback.format_list(frames[-_FRAMES_SHOWN:]))
        self.end(Failure(_encodable(reason), _encodable(lines), self._now))

    def end(self, failure: Failure | None = None) -> NoReturn:
        printed = self._printed.tail.decode(errors="replace")
        with suppress(OSError):
            self._channel.sendall(
                encode_plain(Answer(self._sent if failure else [], None, failure, printed)) + b"\n"
            )
        os._exit(0)


def _encodable(text: str) -> str:
    return text[:10_000].encode(errors="backslashreplace").decode().rstrip()


def _limit(kind: int, most: int) -> None:
    with suppress(ValueError, OSError):  # the system's own limit is lower, or it has none of this kind
        resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))


def main() -> None:
    channel = socket.socket(fileno=int(sys.argv.pop()))
    channel.set_inheritable(False)
    channel.sendall(encode_plain(Answer()) + b"\n")
    requests = channel.makefile("rb")
    start = msgspec.json.decode(requests.readline(), type=Start)
    host = Host(channel, start.limits)
    host.confine()
    host.answer(partial(host.load, start))
    host.begin()
    for turn in map(msgspec.json.Decoder(Turn).decode, requests):
        if turn.until is None:
            break
        host.answer(partial(host.play, turn, turn.until))
    host.end()


if __name__ == "__main__":
    main()

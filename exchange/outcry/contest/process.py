"""A bot's process, as the run sees it. Nothing that it does may stop the run, or outlast it."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import msgspec

from outcry.contest.messages import Answer, Limits, Start, Turn
from outcry.protocol.codec import UNREADABLE, encode

_LONGEST_ANSWER: Final = 16_000_000  # bytes
_LOOK_EVERY: Final = 0.2  # seconds
_BUDGETS_TO_WAIT: Final = 4  # the process keeps its own time, so this is for one that no longer can
_SECONDS_TO_START: Final = 120
# Sets of text come out in the same order in every run, and numpy keeps to one core.
_ENVIRONMENT: Final = {"PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_answer: Final = msgspec.json.Decoder(Answer).decode


class Lost(Exception):
    """The process gave no answer that can be used. The text says why."""


class BotProcess:
    """`while_waiting` is called now and then during a long wait."""

    def __init__(self, limits: Limits, while_waiting: Callable[[], object]) -> None:
        self._patience = _BUDGETS_TO_WAIT * (limits.budget + 1)
        self._while_waiting = while_waiting
        self._channel, theirs = socket.socketpair()
        self._channel.settimeout(_LOOK_EVERY)
        watched, self._lifeline = os.pipe()
        with theirs, open(watched, "rb"):
            self._process = subprocess.Popen(
                # -P keeps a stray `random.py` in the working directory from being imported.
                [sys.executable, "-P", "-B", "-m", "outcry.contest.host", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ENVIRONMENT,
                pass_fds=(theirs.fileno(), watched),
                start_new_session=True,  # so that whatever it starts can be ended with it
            )
            _kill_on_close(watched, self._process.pid)

    def await_start(self) -> None:
        self._read(_SECONDS_TO_START)

    def ask(self, request: Start | Turn) -> None:
        rest, began = memoryview(encode(request) + b"\n"), time.monotonic()
        while rest:
            try:
                rest = rest[self._channel.send(rest) :]
            except TimeoutError:
                self._wait_on(began + self._patience)
            except OSError:
                return  # it has gone, and `answer` will say why

    def answer(self) -> Answer:
        try:
            return _answer(self._read(self._patience))
        except UNREADABLE:
            raise Lost("its process sent something that is not an answer") from None

    def _read(self, patience: float) -> bytearray:
        line, deadline = bytearray(), time.monotonic() + patience
        while not line.endswith(b"\n"):
            try:
                part = self._channel.recv(1 << 16)
            except TimeoutError:
                self._wait_on(deadline)
                continue
            except OSError:
                part = b""
            if not part:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(1)
                raise Lost(self._why_gone())
            if part.isspace():
                self._while_waiting()
                deadline = time.monotonic() + patience
            line += part
            if len(line) > _LONGEST_ANSWER:
                raise Lost(f"it sent over {_LONGEST_ANSWER // 10**6} MB of commands at once")
        return line

    def _wait_on(self, deadline: float) -> None:
        self._while_waiting()
        if self._process.poll() is not None:  # though a process that it started holds the channel open
            raise Lost(self._why_gone())
        if time.monotonic() > deadline:
            raise Lost("it ran out of time")

    def _why_gone(self) -> str:
        status = self._process.returncode
        if status is None:
            return "it closed its connection to the exchange"
        if status == -signal.SIGPROF:
            return "it ran out of time"
        if status < 0:
            return f"its process was ended by signal {-status} ({signal.strsignal(-status)})"
        return f"its process exited with status {status}"

    def close(self) -> None:
        if self._channel.fileno() >= 0:
            self._channel.close()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            os.close(self._lifeline)
            self._process.wait()


def _kill_on_close(pipe: int, group: int) -> None:
    """Have Linux kill the group when the pipe's other end closes, as it does however this process ends."""
    if sys.platform == "linux":
        import fcntl  # which Windows lacks

        fcntl.fcntl(pipe, fcntl.F_SETOWN, -group)
        fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)

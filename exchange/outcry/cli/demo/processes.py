"""The demo's processes: started together, watched, and all stopped whatever happens."""

import asyncio
import ctypes
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Final, Self

from outcry.protocol.errors import OutcryError

LISTENING: Final = re.compile(r"^listening on (http://\S+)\n", re.MULTILINE)
_SECONDS_TO_START: Final = 60
_SECONDS_TO_STOP: Final = 20
_LINES_OF_LOG: Final = 8
_PR_SET_PDEATHSIG: Final = 1


class Processes:
    """Each is an `outcry` subcommand, with its output in `logs`/NAME.log."""

    def __init__(self, logs: Path) -> None:
        self._logs = logs
        self._started: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Stop the last started first, so that the exchange outlives its clients."""
        for process in reversed(self._started.values()):
            process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))  # the first is Windows'
            try:
                process.wait(_SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def start(self, name: str, *arguments: object) -> None:
        self._logs.mkdir(exist_ok=True)
        with self._log(name).open("wb") as log:
            self._started[name] = subprocess.Popen(
                # -P keeps a stray `outcry` or `random.py` in the working directory from being imported.
                [sys.executable, "-P", "-m", "outcry", *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=0,  # Ctrl-C is for the demo alone, which then stops them in order
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same, on Windows
                preexec_fn=_end_with_parent if sys.platform == "linux" else None,
            )

    async def wait_for_output(self, name: str, words: re.Pattern[str]) -> re.Match[str]:
        while not (found := words.search(self._output(name))):
            self.check()
            await asyncio.sleep(0.02)
        return found

    def serve_now(self, market: Path, data: Path) -> str:
        """Start an exchange on a free port, and return its address. It is for callers with no event loop."""
        self.start("exchange", "serve", market, "--data", data, "--port", 0)
        deadline = time.monotonic() + _SECONDS_TO_START
        while not (found := LISTENING.search(self._output("exchange"))):
            self.check()
            if time.monotonic() > deadline:
                raise OutcryError(f"it did not listen in {_SECONDS_TO_START} s: see {self._log('exchange')}")
            time.sleep(0.02)
        return found[1]

    def _output(self, name: str) -> str:
        return self._log(name).read_text(errors="replace")

    def check(self) -> None:
        """Raise, with the end of its log, if one has ended."""
        for name, process in self._started.items():
            if process.poll() is None:
                continue
            if process.returncode < 0:
                raise OutcryError(f"the {name} process was killed by signal {-process.returncode}")
            words = "\n".join(self._output(name).splitlines()[-_LINES_OF_LOG:]).removeprefix("outcry: ")
            raise OutcryError(f"the {name} process stopped (exit {process.returncode}): {words}")

    def _log(self, name: str) -> Path:
        return self._logs / f"{name}.log"


def _end_with_parent() -> None:
    """Have Linux stop this process if the demo is killed too abruptly to do it."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)

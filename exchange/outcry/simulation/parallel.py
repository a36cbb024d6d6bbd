"""Many runs at once, on all cores."""

import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Final, TypeVar

from outcry.protocol.errors import OutcryError

Task = TypeVar("Task")
Done = TypeVar("Done")
OnProgress = Callable[[float], object]

_SECONDS_TO_STOP: Final = 3


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(
    work: Callable[[Task, OnProgress], Done],
    tasks: Sequence[Task],
    on_progress: OnProgress = lambda amount: None,
    jobs: int | None = None,
) -> list[Done]:
    """`work(task, on_progress)` for each task, in their order. All but `on_progress` must pickle.

    Each task has a fresh process, so nothing that a bot leaves in its module reaches another run, and the
    results do not depend on `jobs`. What it prints goes to standard error. An error or Ctrl-C ends them all.
    """
    context = _context(getattr(work, "func", work).__module__)
    waiting, results = list(enumerate(tasks))[::-1], {}
    running: dict[Any, tuple[int, BaseProcess]] = {}  # by the pipe that it writes to
    try:
        while waiting or running:
            while waiting and len(running) < (jobs or cores()):
                (index, task), (reader, writer) = waiting.pop(), context.Pipe(duplex=False)
                with writer:
                    process = context.Process(target=_work, args=(work, task, writer))
                    process.start()
                    running[reader] = index, process
            for reader in wait(running):
                index, process = running[reader]
                kind, content = _receive(reader, process)
                if kind == "progress":
                    on_progress(content)
                elif kind == "error":
                    raise content
                else:
                    results[index] = content
                    _reap(process)
                    del running[reader]
    finally:
        for _, process in running.values():
            process.terminate()
        for _, process in running.values():
            _reap(process)
    return [results[index] for index in range(len(tasks))]


def _context(module: str) -> Any:
    """A plain fork is unsafe beside the progress bar's thread. A fork server imports `module` only once."""
    method = multiprocessing.get_start_method(allow_none=True)
    if method == "spawn" or "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    multiprocessing.set_forkserver_preload([module])
    return multiprocessing.get_context("forkserver")


def _receive(reader: Any, process: BaseProcess) -> tuple[str, Any]:
    try:
        kind, content = reader.recv()
    except EOFError:
        process.join()
        raise OutcryError(f"a run's process ended before the run did (exit {process.exitcode})") from None
    return kind, content


def _reap(process: BaseProcess) -> None:
    process.join(_SECONDS_TO_STOP)
    if process.is_alive():
        process.kill()
        process.join()


def _work(work: Callable[[Task, OnProgress], object], task: Task, parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends this
    sys.stdout = sys.stderr

    def tell(kind: str, content: object) -> None:
        try:
            parent.send((kind, content))
        except BrokenPipeError:  # the parent was killed
            _unwind()

    with suppress(KeyboardInterrupt):
        signal.signal(signal.SIGTERM, _unwind)
        try:
            tell("done", work(task, lambda amount: tell("progress", amount)))
        except OutcryError as error:
            tell("error", OutcryError(str(error)))
        except Exception:
            tell("error", RuntimeError(f"a run failed:\n{traceback.format_exc()}"))
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _unwind(*_: object) -> None:
    """So that the run closes its files and ends its own processes. A bot's SystemExit is only a fault."""
    raise KeyboardInterrupt

"""Start `outcry` from a process that has already imported it. Importing would double these tests' time."""

import multiprocessing
import os
import signal
import sys

from outcry.cli import main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        "outcry.cli.commands.engine",
        "outcry.cli.commands.gateway",
        "outcry.cluster.engine.process",
        "outcry.cluster.gateway.process",
        "uvicorn.protocols.websockets.websockets_sansio_impl",
        "pytest",  # each child imports the main module again
    ]
)


def _run(arguments, log):
    with open(log, "a") as out:
        os.dup2(out.fileno(), 1)
        os.dup2(out.fileno(), 2)
    sys.argv = ["outcry", *arguments]
    main()


class Forked:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, arguments, log):
        log.touch()
        self._process = _CONTEXT.Process(target=_run, args=([str(each) for each in arguments], log))
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)

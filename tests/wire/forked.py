"""Start `outcry` from a process that has already imported it. Importing would double the tests' time."""

import multiprocessing
import os
import pkgutil
import signal
import sys

from outcry.cli import commands, main

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        *(each.name for each in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}.")),
        "outcry.cluster.engine.process",
        "outcry.cluster.gateway.process",
        "uvicorn.protocols.websockets.websockets_sansio_impl",
        "pytest",  # each child imports the main module again
        __name__,
    ]
)


def _run(arguments, out, log, env, script):
    for descriptor, path in [(1, out), (2, log)]:
        with open(path, "a") as file:
            os.dup2(file.fileno(), descriptor)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["outcry", *arguments]
    if script:
        exec(script, {})
    else:
        main()


class Forked:
    """As much of `subprocess.Popen` as the tests use. Its output goes to `log` too, unless `out` is given.

    A `script` is Python that runs in place of `outcry`, to change something before it calls `main`.
    """

    def __init__(self, arguments, log, out=None, script=None):
        out = out or log
        log.touch()
        out.touch()
        self._process = _CONTEXT.Process(
            target=_run, args=(list(map(str, arguments)), out, log, dict(os.environ), script)
        )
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

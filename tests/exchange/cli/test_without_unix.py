"""With all that Windows lacks hidden. This shows that none of it is needed, and no more than that."""

import os
import subprocess
import sys

import pytest

from tests.exchange.journal.directories import open_ids, with_a_resting_order
from tests.wire import PATIENCE, eventually

HIDE = """
import asyncio, concurrent.futures.thread, os, random, signal, socket, subprocess, sys

sys.modules.update(dict.fromkeys(["uvloop", "fcntl", "resource", "pwd", "grp", "termios"]))
for name in "fork register_at_fork pwrite pread sync fdatasync sysconf getuid killpg O_DIRECTORY".split():
    delattr(os, name)
del signal.SIGHUP, signal.SIGKILL, socket.TCP_USER_TIMEOUT, socket.SO_REUSEPORT
del asyncio.SelectorEventLoop.add_signal_handler  # which leaves the one that raises
"""


@pytest.fixture
def outcry(tmp_path, monkeypatch):
    """Every process that is started hides them, the demo's children too."""
    (tmp_path / "sitecustomize.py").write_text(HIDE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    def run(*arguments):
        line = [sys.executable, "-m", "outcry", *map(str, arguments)]
        return subprocess.run(line, capture_output=True, text=True, timeout=2 * PATIENCE, cwd=tmp_path)

    return run


@pytest.mark.long
async def test_a_server_locks_snapshots_is_backed_up_and_stops_cleanly(serve, outcry, tmp_path):
    fresh = [sys.executable, "-P", "-m", "outcry"]
    exchange = await with_a_resting_order(serve, flags=["--snapshot-bytes", 1], launcher=fresh)
    await eventually(lambda: exchange.metric("outcry_snapshots_total"))
    assert "in use by another server" in outcry(*exchange.arguments()).stderr
    assert outcry("backup", exchange.data, tmp_path / "copy").returncode == 0
    assert exchange.stop() == 0
    exchange.data = tmp_path / "copy"
    assert open_ids(exchange.start()) == ["a"]


@pytest.mark.long
def test_every_command_loads_and_the_demo_runs(outcry):
    for arguments in (["--help"], ["demo", "--seconds", 0.1, "--port", 0]):
        run = outcry(*arguments)
        assert (run.returncode, run.stderr) == (0, "")

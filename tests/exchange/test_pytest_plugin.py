import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

USES_IT = """
import asyncio, pathlib
from outcry.clients import Client

async def log_in(exchange):
    async with Client(exchange.url, "GUEST", exchange.keys["GUEST"]) as client:
        await client.subscribe("classes")
        return sorted(client.view.classes)

def test_it(outcry_exchange):
    pathlib.Path("address").write_text(outcry_exchange.http)
    assert asyncio.run(log_in(outcry_exchange)) == ["ACME", "XYZ", "ZED"]
    raise KeyError("the user's own failure")
"""
CANNOT_START = """
import pytest

@pytest.fixture
def broken(monkeypatch, tmp_path):
    (tmp_path / "uvicorn.py").write_text("raise ImportError('a broken install')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

def test_it(broken, outcry_exchange):
    pass
"""
IGNORES_IT = """
import sys

def test_it():
    assert "pytest_outcry" in sys.modules and "outcry" not in sys.modules
"""


@pytest.fixture
def run_pytest(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # the others are slow to load

    def run(text):
        (tmp_path / "test_mine.py").write_text(text)
        line = [sys.executable, "-m", "pytest", "-p", "pytest_outcry", "--basetemp", "temp"]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout

    return run


def test_a_test_gets_a_real_exchange_which_is_stopped_even_if_it_fails(run_pytest, tmp_path):
    assert 'E       KeyError: "the user\'s own failure"' in run_pytest(USES_IT)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlsplit((tmp_path / "address").read_text()).port))


@pytest.mark.long
def test_an_exchange_that_cannot_start_says_why(run_pytest):
    output = run_pytest(CANNOT_START)
    assert "outcry_exchange could not start" in output
    assert "ImportError: a broken install" in output


def test_a_run_that_does_not_use_it_imports_nothing_of_outcry(run_pytest):
    assert "1 passed" in run_pytest(IGNORES_IT)

"""Servers to measure, and how figures are taken and shown."""

import datetime as dt
import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import uvloop

from outcry.clients.load import Plan, run_load
from outcry.protocol.commands import Login
from outcry.protocol.keys import hash_key

KEY = "bench"
OUTCRY = [sys.executable, "-m", "outcry"]


def series(count):
    expiries = [dt.date(2030, 1, 4) + dt.timedelta(weeks=week) for week in range(count // 200 + 1)]
    return [f"XYZ{day:%y%m%d}C{strike * 1000:08d}" for day in expiries for strike in range(1, 201)][:count]


def login(member):
    return Login(member=member, key=KEY)


def market_text(count, makers=5, **settings):
    tables = [("classes", {"symbol": "XYZ", "series": series(count), **settings})]
    roles = {f"MM{n}": "market_maker" for n in range(makers)} | {
        "B1": "broker",
        "B2": "broker",
        "OPS": "operator",
        "WATCH": "observer",
    }
    for member, role in roles.items():
        table = {"id": member, "role": role, "key_sha256": hash_key(KEY), "rate_limit": 0}
        tables.append(("members", table | ({"appointments": ["XYZ"]} if role == "market_maker" else {})))
    return "".join(
        f"[[{name}]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        for name, table in tables
    )


@contextmanager
def scratch():
    """In the current directory: the system's temporary one may be in memory, where a sync costs nothing."""
    with tempfile.TemporaryDirectory(prefix=".bench-", dir=".") as folder:
        yield Path(folder).resolve()


@contextmanager
def committer():
    """A function that commits a page to SQLite, as durably as the journal does."""
    with scratch() as folder, closing(sqlite3.connect(folder / "db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE t (body BLOB)")
        yield partial(db.execute, "INSERT INTO t VALUES (?)", (os.urandom(4000),))


@contextmanager
def listening(*command):
    """A server process, with its `url`. It is killed at the end."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            process.url = process.stdout.readline().split()[-1]
            yield process
        finally:
            process.kill()


def echo():
    return listening(sys.executable, "-m", "benchmarks.echo")


def serving(folder, *flags):
    return listening(
        *OUTCRY,
        "serve",
        folder / "market.toml",
        "--data",
        folder / "data",
        "--port",
        "0",
        "--dead-after",
        "3600",
        *flags,
    )


@contextmanager
def exchange(count=20, has_fix=False, **market):
    """`outcry serve` with its durable journal, and every setting at its default unless given."""
    with scratch() as folder:
        (folder / "market.toml").write_text(market_text(count, **market))
        with serving(folder, *["--fix-port", "0"] * has_fix) as process:
            process.fix_port = has_fix and int(process.stdout.readline().rpartition(":")[2])
            process.data = folder / "data"
            yield process


def load(server, script, member=None, **plan):
    report = uvloop.run(
        run_load(server.url, script, Plan(patience=60, **plan), [login(member)] if member else [])
    )
    if report.unanswered or report.problems or set(report.rejected) - {"unknown_order"}:
        raise SystemExit(f"the load did not go through: {report}")
    return report


def status(pid, field):
    """A figure from /proc, in bytes."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def medians(rounds, *measures):
    """Take the measures in turn, so that a busy spell on the machine falls on all of them alike."""
    taken = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*taken, strict=True)]


def show(what, figures, value=None, at_least=None, at_most=None):
    verdict = "" if value is None else f"{value:.2f}"
    if at_least is not None:
        verdict += f"  (target {at_least} or more: {'met' if value >= at_least else 'MISSED'})"
    if at_most is not None:
        verdict += f"  (target {at_most} or less: {'met' if value <= at_most else 'MISSED'})"
    print(f"  {what:<30}{figures:<56}  {verdict}".rstrip(), flush=True)

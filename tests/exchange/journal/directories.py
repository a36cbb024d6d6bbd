"""A server with something in its journal, and ways to damage and inspect its data directory."""

import contextlib
import sqlite3

from tests.wire import order, run_outcry


def contents(directory):
    return {
        path: path.read_bytes()
        for path in directory.rglob("*.s*")
        if not path.name.endswith(("-shm", "-wal"))
    }


def refused_start(exchange):
    before = contents(exchange.data)
    run = run_outcry(*exchange.arguments())
    assert (run.returncode, "Traceback" in run.stderr) == (2, False), run.stderr
    assert contents(exchange.data) == before
    return run.stderr


def run_sql(exchange, sql, *values):
    with contextlib.closing(sqlite3.connect(exchange.data / "journal.sqlite")) as db, db:
        return db.execute(sql, values).fetchall()


async def with_a_resting_order(serve, **settings):
    exchange = serve(hal=False, **settings)
    await (await exchange.login("B1")).do(order("a", "buy", 10, "1.00"), "booked")
    return exchange


def open_ids(exchange):
    return [each["id"] for each in exchange.items("/v1/orders", "B1")]

"""`outcry archive`, and reading the days that it has moved."""

import datetime as dt
import re
import shutil

import pytest

from outcry.journal.archive import archive
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import lock_directory
from tests.exchange.journal.directories import open_ids, refused_start, run_sql, with_a_resting_order
from tests.wire import S, account_of, order, run_outcry


@pytest.mark.long
async def test_archived_days_are_still_resumed_and_audited_until_they_are_taken_away(serve):
    exchange = await with_a_resting_order(serve)
    await (await exchange.login("B2")).do(order("archived", "sell", 2, "1.00"), "fill")
    for id in "bc":
        exchange.stop()
        await (await exchange.start().login("B1")).do(order(id, "buy", 10, "1.00"), "booked")
        exchange.stop()
        exchange.start()
    assert "Nothing to archive" in run_outcry("archive", exchange.data, "--before", "2000-01-01").stdout
    assert "Moved" in run_outcry("archive", exchange.data, "--before", "2098-01-01").stdout
    assert run_sql(exchange, "SELECT min(number) FROM batches")[0][0] > 2
    broker = await exchange.login("B1", resume={"1": 0})
    await broker.expect("resumed")
    assert [event["id"] for event in broker.seen("booked")] == ["a", "b", "c"]
    assert run_outcry("audit", exchange.data).returncode == 0

    [archived] = (exchange.data / "archive").iterdir()
    archived.write_bytes(archived.read_bytes()[:5000])  # as if half copied
    exchange.restart()
    fill = await (await exchange.login("B1")).do(order("d", "sell", 1, "1.00"), "fill")
    await (await exchange.login("B1", resume={"1": 7})).expect("fill", id="d")
    assert exchange.get("/v1/fills", "B1").status_code == 503

    archived.unlink()
    exchange.restart()
    assert open_ids(exchange) == ["a", "b", "c"]
    assert account_of(exchange, "B2") == ("200.00", "0.00", {S: -2})
    await (await exchange.login("B1", resume={"1": 0})).expect("rejected", reason="history_unavailable")
    gone = exchange.get("/v1/fills", "B1")
    assert (gone.status_code, gone.json()["reason"]) == (410, "history_unavailable")
    cursor = re.search(r"after=(\S+)", gone.json()["text"])[1]
    assert exchange.items("/v1/fills", "B1", after=cursor)[0] == fill


@pytest.mark.long
async def test_a_reader_follows_batches_into_the_archive_and_no_other_journal_takes_it(serve):
    exchange = await with_a_resting_order(serve)
    for _ in range(3):
        exchange.stop()
        exchange.start()
    exchange.stop()
    whole, reading = list(DirectoryReader(exchange.data).read()), DirectoryReader(exchange.data).read()
    first, lock = next(reading), lock_directory(exchange.data, "archive")
    assert (
        "in use by another archive" in run_outcry("archive", exchange.data, "--before", "2098-01-01").stderr
    )
    lock.close()
    assert archive(exchange.data, dt.date(2098, 1, 1))[1] > 2
    assert [first, *reading] == whole

    other = await with_a_resting_order(serve)
    shutil.copytree(exchange.data / "archive", other.data / "archive")
    other.kill()
    run_sql(other, "DELETE FROM batches WHERE number = 1")
    assert "belongs to another journal" in refused_start(other)
    for name in ("journal.sqlite", "last-batch"):
        (other.data / name).unlink()
    assert "journal.sqlite is missing" in refused_start(other)

"""A real server, and what can go wrong with its disk, its journal and its engine."""

import asyncio
import contextlib
import datetime as dt
import os
import random
import re
import resource
import shutil
import sqlite3
import sys

import pytest
import websockets

from outcry.journal.archive import archive
from outcry.journal.batch import pack, unpack
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import lock_directory
from tests.wire import S, T, command, eventually, key_of, market_text, order, quote, run_outcry


def contents(directory):
    return {
        path: path.read_bytes()
        for path in directory.rglob("*.s*")
        if not path.name.endswith(("-shm", "-wal"))
    }


def refusal(exchange):
    before = contents(exchange.data)
    run = run_outcry(*exchange.arguments())
    assert (run.returncode, "Traceback" in run.stderr) == (2, False), run.stderr
    assert contents(exchange.data) == before
    return run.stderr


def alter(exchange, sql, *values):
    with contextlib.closing(sqlite3.connect(exchange.data / "journal.sqlite")) as db, db:
        return db.execute(sql, values).fetchall()


async def with_a_resting_order(serve, **settings):
    exchange = serve(hal=False, **settings)
    await (await exchange.login("B1")).do(order("a", "buy", 10, "1.00"), "booked")
    return exchange


def open_ids(exchange):
    return [each["id"] for each in exchange.items("/v1/orders", "B1")]


async def test_a_clean_stop_leaves_a_snapshot_and_a_damaged_one_is_passed_over(serve):
    exchange = await with_a_resting_order(serve)
    assert exchange.stop() == 0
    [snapshot] = (exchange.data / "snapshots").iterdir()
    snapshot.write_bytes(snapshot.read_bytes()[:-9])
    assert open_ids(exchange.start()) == ["a"]
    assert f"{snapshot.name} is damaged" in exchange.log.read_text()


async def test_a_restart_reads_only_what_came_after_the_snapshot(serve):
    exchange = await with_a_resting_order(serve, flags=["--snapshot-bytes", 1])
    await eventually(lambda: exchange.metric("outcry_snapshots_total"))
    await (await exchange.login("B1")).do(order("b", "buy", 10, "1.00"), "booked")
    exchange.kill()
    alter(exchange, "UPDATE batches SET body = x'00' WHERE number = 1")
    assert open_ids(exchange.start()) == ["a", "b"]


async def test_a_halt_and_a_changed_setting_replay_from_the_journal_alone(serve):
    exchange = await with_a_resting_order(serve)
    operator, broker = await exchange.login("OPS"), await exchange.login("B1")
    await operator.do(command("set_class", "s", settings={"ticks": "all_penny"}))
    await operator.do(command("set_phase", "h", phase="halted"))
    await broker.do(order("b", "sell", 10, "0.99"), "booked")
    exchange.restart()
    [status] = exchange.items("/v1/classes")
    assert (status["phase"], status["settings"]["ticks"], open_ids(exchange)) == (
        "halted",
        "all_penny",
        ["a", "b"],
    )


async def test_a_journal_that_is_damaged_newer_or_replays_differently_is_refused_untouched(serve):
    exchange = await with_a_resting_order(serve)
    exchange.kill()
    [(number, body)] = alter(exchange, "SELECT number, body FROM batches ORDER BY number DESC LIMIT 1")

    batch = unpack(body, "")
    batch.streams["B1"] = batch.streams["B1"].replace(b'"qty":10', b'"qty":11')
    alter(exchange, "UPDATE batches SET body = ? WHERE number = ?", pack(batch), number)
    assert f"replay differs from the journal at batch {number}" in refusal(exchange)

    alter(exchange, "UPDATE batches SET body = ? WHERE number = ?", body.replace(b"1.00", b"2.00"), number)
    assert f"batch {number} of {exchange.data}/journal.sqlite is damaged" in refusal(exchange)

    alter(exchange, "UPDATE batches SET body = ? WHERE number = ?", body, number)
    alter(exchange, "DELETE FROM batches WHERE number = 1")
    assert "batch 1 is missing" in refusal(exchange)

    alter(exchange, "PRAGMA user_version = 2")
    assert "journal.sqlite has format 2" in refusal(exchange)

    for rubbish in (b"not a database at all" * 100, b""):
        (exchange.data / "journal.sqlite").write_bytes(rubbish)
        assert "journal.sqlite" in refusal(exchange)


async def test_a_second_server_on_the_same_directory_is_refused(serve):
    exchange = await with_a_resting_order(serve)
    run = run_outcry("serve", exchange.market, "--data", exchange.data, "--port", 0)
    assert (run.returncode, "in use by another server" in run.stderr) == (2, True)
    assert open_ids(exchange) == ["a"]


async def test_a_changed_market_file_is_applied_and_logged_unless_it_orphans_an_order(serve):
    exchange = await with_a_resting_order(serve)
    exchange.stop()
    exchange.market.write_text(market_text(hal=False, series=[T]))
    assert f"would orphan B1's order 'a' in {S}" in refusal(exchange)
    exchange.market.write_text(market_text(hal=False, series=[S], algorithm="pro_rata"))
    [status] = exchange.start().items("/v1/classes")
    assert (status["series"], status["settings"]["algorithm"], open_ids(exchange)) == (1, "pro_rata", ["a"])
    assert "class XYZ: algorithm" in exchange.log.read_text()


async def test_when_the_disk_is_full_nothing_unstored_is_delivered_and_the_server_says_why(serve):
    exchange = serve(hal=False)
    exchange.stop()
    exchange.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000)))
    broker = await exchange.login("B1")
    with pytest.raises(websockets.ConnectionClosed):
        for number in range(1000):
            await broker.do(order(f"o{number}", "buy", 1, "1.00"), "booked")
    assert exchange.process.wait(30) == 2
    assert "cannot write the journal" in exchange.log.read_text()
    told = [event["id"] for event in broker.seen("booked")]
    assert told
    assert open_ids(exchange.start()) == told


# A server whose engine fails just after it has put 7 or 13 contracts on the book.
FAULTY = """
from outcry.cli import main
from outcry.protocol import events

def failing(kind, is_unlucky):
    def make(*fields):
        if is_unlucky(kind(*fields)):
            raise ZeroDivisionError
        return kind(*fields)
    return make

import outcry.engine.orders as orders, types
orders.e = types.SimpleNamespace(**vars(events))
orders.e.Booked = failing(events.Booked, lambda booked: booked.qty in (7, 13))
main()
"""


async def test_a_fault_in_the_engine_undoes_its_command_and_spoils_no_restart(serve):
    exchange = serve(hal_exposure=0.05, launcher=[sys.executable, "-c", FAULTY])
    broker = await exchange.login("B1")
    await broker.do(order("a", "buy", 1, "1.00"), "booked")
    await broker.send(
        [order("b", "buy", 2, "1.00"), order("bad", "buy", 13, "1.00"), order("c", "buy", 3, "1.00")]
    )
    await broker.expect("rejected", id="bad", reason="internal_error")
    await broker.expect("booked", id="c")

    await broker.send(order("timer", "buy", 7, "1.05"))
    await broker.expect("cancelled", id="timer", qty=7, reason="abandon")
    assert [event["seq"] for event in broker.events if "seq" in event] == list(range(1, 12))
    exchange.restart()
    assert open_ids(exchange) == ["a", "b", "c"]
    assert exchange.items(f"/v1/books/{S}")[0]["qty"] == 6
    assert "ZeroDivisionError" in exchange.log.read_text()


async def test_a_frame_full_of_commands_that_fail_does_not_stop_the_server(serve):
    exchange = serve(hal=False, launcher=[sys.executable, "-c", FAULTY])
    broker = await exchange.login("B1")
    await broker.send([order(f"bad{n}", "buy", 13, "1.00") for n in range(30)])
    await broker.expect("rejected", id="bad29")
    assert [each["reason"] for each in broker.seen("rejected")] == ["internal_error"] * 30
    await broker.do(order("a", "buy", 1, "1.00"), "booked")


async def test_a_backup_taken_while_running_starts_as_an_exchange(serve, tmp_path):
    exchange = await with_a_resting_order(serve, flags=["--snapshot-bytes", 1])
    assert run_outcry("backup", exchange.data, tmp_path / "copy").returncode == 0
    assert "never overwrites" in run_outcry("backup", exchange.data, tmp_path / "copy").stderr
    broker = await exchange.login("B1")
    await broker.do(order("later", "buy", 10, "1.00"))
    assert {path.stat().st_mode & 0o077 for path in (tmp_path / "copy").rglob("*")} == {0}

    epochs = [broker.welcome["epoch"]]
    for name in ("restored", "restored again"):
        exchange.data = shutil.copytree(tmp_path / "copy", tmp_path / name)
        exchange.restart()
        assert open_ids(exchange) == ["a"]
        stale = await exchange.connect()  # it has seen what this journal never will
        await stale.send({"type": "login", "member": "B1", "key": key_of("B1"), "epoch": epochs[-1]})
        await stale.expect("rejected", reason="bad_epoch")
        epochs.append((await exchange.login("B1")).welcome["epoch"])
    exchange.restart()
    await exchange.login("B1", epoch=epochs[-1])
    assert "passed over" not in exchange.log.read_text()


@pytest.mark.parametrize("is_deleted", [False, True])
async def test_a_log_that_has_lost_its_end_is_refused_and_what_is_left_can_be_saved(
    serve, tmp_path, is_deleted
):
    exchange = await with_a_resting_order(serve)
    exchange.stop()
    broker = await exchange.start().login("B1")
    for number in range(20):
        await broker.do(order(f"o{number}", "buy", 1, "1.00"), "booked")
    exchange.kill()
    log = exchange.data / "journal.sqlite-wal"
    data = bytearray(log.read_bytes())
    data[len(data) // 2] ^= 1
    log.unlink() if is_deleted else log.write_bytes(data)

    assert "were stored. Its -wal file may be damaged or missing" in refusal(exchange)
    assert run_outcry("audit", exchange.data).returncode == 2
    assert run_outcry("backup", exchange.data, tmp_path / "rest").returncode == 0
    exchange.data = tmp_path / "rest"
    assert open_ids(exchange.start())[0] == "a"


async def test_a_server_that_keeps_crashing_still_writes_a_snapshot(serve):
    exchange = serve(hal=False, flags=["--snapshot-bytes", 20_000])
    for run in range(3):  # some 8 kB each
        broker = await exchange.start().login("B1") if run else await exchange.login("B1")
        await broker.send([order(f"{run}-{n}", "buy", 1, "1.00") for n in range(60)])
        await broker.expect("booked", id=f"{run}-59")
        exchange.kill()
    exchange.start()
    await eventually(lambda: list((exchange.data / "snapshots").glob("*.snapshot")))


async def test_archived_days_are_still_resumed_and_audited_until_they_are_taken_away(serve):
    exchange = await with_a_resting_order(serve)
    for id in "bc":
        exchange.stop()
        await (await exchange.start().login("B1")).do(order(id, "buy", 10, "1.00"), "booked")
        exchange.stop()
        exchange.start()
    assert "Nothing to archive" in run_outcry("archive", exchange.data, "--before", "2000-01-01").stdout
    assert "Moved" in run_outcry("archive", exchange.data, "--before", "2098-01-01").stdout
    assert alter(exchange, "SELECT min(number) FROM batches")[0][0] > 2
    broker = await exchange.login("B1", resume={"1": 0})
    await broker.expect("resumed")
    assert [event["id"] for event in broker.seen("booked")] == ["a", "b", "c"]
    assert run_outcry("audit", exchange.data).returncode == 0

    [archived] = (exchange.data / "archive").iterdir()
    archived.write_bytes(archived.read_bytes()[:5000])  # as if half copied
    exchange.restart()
    fill = await (await exchange.login("B1")).do(order("d", "sell", 1, "1.00"), "fill")
    await (await exchange.login("B1", resume={"1": 6})).expect("fill", id="d")
    assert exchange.get("/v1/fills", "B1").status_code == 503

    archived.unlink()
    exchange.restart()
    assert open_ids(exchange) == ["a", "b", "c"]
    await (await exchange.login("B1", resume={"1": 0})).expect("rejected", reason="history_unavailable")
    gone = exchange.get("/v1/fills", "B1")
    assert (gone.status_code, gone.json()["reason"]) == (410, "history_unavailable")
    cursor = re.search(r"after=(\S+)", gone.json()["text"])[1]
    assert exchange.items("/v1/fills", "B1", after=cursor)[0] == fill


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
    os.close(lock)
    assert archive(exchange.data, dt.date(2098, 1, 1))[1] > 2
    assert [first, *reading] == whole

    other = await with_a_resting_order(serve)
    shutil.copytree(exchange.data / "archive", other.data / "archive")
    other.kill()
    alter(other, "DELETE FROM batches WHERE number = 1")
    assert "belongs to another journal" in refusal(other)
    for name in ("journal.sqlite", "last-batch"):
        (other.data / name).unlink()
    assert "journal.sqlite is missing" in refusal(other)


async def test_kill_9_under_load_loses_and_doubles_nothing(serve):
    """`KILL_ROUNDS=50` runs it long."""
    exchange = serve(
        hal_exposure=0.02, hal_allocation=0.01, linkage_timeout=0.05, flags=["--snapshot-bytes", 50_000]
    )
    rng, told, sent = random.Random(1), [], {}

    async def trade(broker):
        answered = {event["id"] for event in told if event["type"] == "accepted"}
        await broker.send(
            [each for id, each in sent.items() if id not in answered] or command("cancel", "none")
        )
        while True:
            ids = [f"o{len(sent) + n}" for n in range(20)]
            sent.update(
                {
                    id: order(id, rng.choice(["buy", "sell"]), 3, f"1.{rng.randrange(0, 25, 5):02d}")
                    for id in ids
                }
            )
            await broker.send([sent[id] for id in ids])
            await broker.expect("accepted", id=ids[-1])
            broker.unread.clear()

    for _ in range(int(os.environ.get("KILL_ROUNDS", 3))):
        await (await exchange.login("MM1")).do(quote("1.00", "1.20"))
        await (await exchange.login("AW1")).do(quote("1.05", "1.15"))
        broker = await exchange.login("B1", resume={"1": len(told)})
        trading = asyncio.create_task(trade(broker))
        await eventually(lambda: len(broker.events) > 100)  # noqa: B023
        await asyncio.sleep(rng.random() * 0.3)
        exchange.kill()
        with pytest.raises(websockets.ConnectionClosed):
            await trading
        told += [event for event in broker.events if "time" in event and "seq" in event]
        exchange.start()

    whole = await exchange.login("B1", resume={"1": 0})
    await whole.expect("resumed")
    assert [event for event in whole.events if "time" in event and "seq" in event][: len(told)] == told
    accepted = [event["id"] for event in whole.seen("accepted")]
    assert len(accepted) == len(set(accepted)) >= len(sent) - 20
    exchange.stop()
    audit = run_outcry("audit", exchange.data)
    assert audit.returncode == 0, audit.stdout

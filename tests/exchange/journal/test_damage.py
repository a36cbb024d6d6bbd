"""Damage is named by whatever reads it, stray files are not damage, and every write is synced in full."""

import datetime as dt
import os
import shutil
import sqlite3
from contextlib import closing
from functools import partial
from types import SimpleNamespace

import pytest

from outcry.journal import files
from outcry.journal.archive import archive
from outcry.journal.backup import back_up
from outcry.journal.batch import Batch, JournalError, add_checksum
from outcry.journal.directory import DirectoryReader
from outcry.journal.sqlite import SqliteStore
from tests.exchange.journal.directories import open_ids, run_sql, with_a_resting_order
from tests.wire import run_outcry

DAMAGE = {
    "a byte": "UPDATE batches SET body = CAST(substr(body, 1, 9) || 'x' || substr(body, 11) AS BLOB) "
    "WHERE number = 5",
    "a lost row": "DELETE FROM batches WHERE number = 5",
    "a swap": "UPDATE batches SET body = (SELECT body FROM batches WHERE number = 4) WHERE number = 5",
    "a body turned to text": "UPDATE batches SET body = 'text' WHERE number = 5",
}
INDEX_DAMAGE = ["UPDATE names SET ids = '[]' WHERE batch = 5", "UPDATE seqs SET batch = 4 WHERE batch = 5"]
LATER = dt.date(2098, 1, 1)


@pytest.fixture
async def journal(tmp_path):
    """Ten batches, each with one event for B1, and a snapshot after the eighth."""
    with closing(SqliteStore(tmp_path / "data")) as store:
        for number in range(1, 11):
            streams = {"B1": b'[{"id":"a"}]'}
            store.write(Batch(number, number, b"[]", ["B1"], streams, {"B1": number}), ["a"])
        await store.save_snapshot(8, add_checksum(b"an engine"))
    return SimpleNamespace(data=tmp_path / "data", copy=tmp_path / "copy")


@pytest.mark.parametrize("sql", [*DAMAGE.values(), *INDEX_DAMAGE])
def test_a_backup_saves_what_it_can_and_names_the_damage_and_an_archive_moves_nothing(journal, sql):
    run_sql(journal, sql)
    run = run_outcry("backup", journal.data, journal.copy)
    assert (run.returncode, run.stdout, "batch 5" in run.stderr) == (2, "", True)
    assert [each.number for each in DirectoryReader(journal.copy).read(5)] == [6, 7, 8, 9, 10]
    with pytest.raises(JournalError, match=r"nothing was archived.*batch 5"):
        archive(journal.data, LATER)
    assert run_sql(journal, "SELECT min(number) FROM batches") == [(1,)]


@pytest.mark.parametrize("after", [0, 3, 4])
@pytest.mark.parametrize("kind", DAMAGE)
def test_a_reader_does_not_pass_over_damage(journal, kind, after):
    run_sql(journal, DAMAGE[kind])
    with pytest.raises(JournalError, match="batch 5"):
        list(DirectoryReader(journal.data).read(after))


def test_a_backup_checks_the_archives_and_the_snapshots_too(journal):
    archived, _ = archive(journal.data, LATER)
    with closing(sqlite3.connect(archived)) as db, db:
        db.execute(DAMAGE["a byte"])
    [snapshot] = files.snapshot_files(journal.data)
    snapshot.write_bytes(b"not what was written")
    first, second = back_up(journal.data, journal.copy).damage
    assert (str(snapshot) in first, f"batch 5 of {archived}" in second) == (True, True)


def test_a_journal_that_cannot_be_opened_is_saved_as_it_is(journal):
    path = journal.data / "journal.sqlite"
    path.write_bytes(b"X" + path.read_bytes()[1:])
    [damage] = back_up(journal.data, journal.copy).damage
    assert "is not a database" in damage
    assert (journal.copy / path.name).read_bytes() == path.read_bytes()
    assert len(files.snapshot_files(journal.copy)) == 1


async def test_stray_files_are_ignored_and_left_alone(serve, tmp_path):
    exchange = await with_a_resting_order(serve)
    exchange.stop()
    [snapshot] = files.snapshot_files(exchange.data)
    strays = [snapshot.with_name(name) for name in ("7 (copy).snapshot", "99.snapshot", "._1.snapshot")]
    for stray in strays:
        shutil.copy(snapshot, stray)
    for folder in ("snapshots/999999999999.snapshot", "archive/000000000001-000000000002.sqlite", "moved-to"):
        (exchange.data / folder).mkdir(parents=True)
    assert open_ids(exchange.start()) == ["a"]
    assert exchange.stop() == 0
    assert back_up(exchange.data, tmp_path / "copy").damage == []
    assert all(stray.exists() for stray in strays)


def test_every_connection_that_writes_and_every_new_file_asks_for_a_full_sync(tmp_path, journal, monkeypatch):
    settings, synced = [], []

    class Watched(sqlite3.Connection):
        def close(self):
            if self.total_changes:
                settings.append(self.execute("PRAGMA fullfsync").fetchone()[0])
            super().close()

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Watched))
    monkeypatch.setattr(files.fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(files.fcntl, "fcntl", lambda file, _: synced.append(os.fstat(file).st_ino))
    with closing(SqliteStore(tmp_path / "new")) as store:
        store.write(Batch(1, 1, b"[]", [], {}, {}), [])
    archived, _ = archive(journal.data, LATER)
    back_up(journal.data, journal.copy)
    assert set(settings) == {1}
    assert {path.stat().st_ino for path in [archived, *journal.copy.rglob("*")]} <= set(synced)

"""The log on its own: whatever it is left at, it opens as it stood and gives back every report."""

import random
from contextlib import asynccontextmanager

import pytest

from outcry.journal.batch import JournalError
from outcry.server.fix.log import session_log
from outcry.server.fix.log.files import FileStorage
from outcry.server.fix.log.session_log import SessionLog, copy_log
from outcry.server.fix.log.storage import log_name
from outcry.server.fix.trading.memory import Memory, Table


@asynccontextmanager
async def opened(folder):
    async with FileStorage(folder).claim("44-B1") as records:
        memory = Memory()
        log = SessionLog("44-B1", records, memory)
        await log.load()
        yield log, memory


@pytest.mark.parametrize("seed", range(3))
async def test_checkpoints_resets_and_a_move_lose_nothing(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(session_log, "_CHECKPOINT_STEPS", 7)
    monkeypatch.setattr(session_log, "_MARK_EVERY", 5)
    rng, kept, ids, next_out = random.Random(seed), [], {}, 1
    for run in range(8):
        folder = tmp_path / ("moved" if run > 4 else "")
        async with opened(folder) as (log, memory):
            assert (log.numbers.next_out, dict(memory.used_ids.rows)) == (next_out, ids)
            for _ in range(rng.randint(1, 20)):
                if rng.random() < 0.03:
                    log.reset()
                    kept, next_out = [], 1
                for _ in range(rng.randint(1, 4)):
                    if rng.random() < 0.7:
                        kept.append((next_out, "8", "time", f"body {rng.random()}"))
                        log.unstored.append(kept[-1])
                    next_out = log.numbers.next_out = next_out + 1
                id = str(rng.randrange(20))
                if rng.random() < 0.3:
                    assert memory.used_ids.pop(id) == ids.pop(id, None)
                else:
                    memory.used_ids.put(id, ids.setdefault(id, (next_out, 1)))
                await log.commit()
                first = rng.randrange(1, next_out)
                wanted = range(first, rng.randint(first + 1, next_out))
                found = [report async for step in log.reports(wanted) for report in step]
                assert found == [report for report in kept if report[0] in wanted]
        if run == 4:
            (tmp_path / "moved").mkdir()
            source, target = (FileStorage(each).claim("44-B1") for each in (tmp_path, tmp_path / "moved"))
            async with source as records, target as copy:
                await copy_log("44-B1", records, copy)
                await copy_log("44-B1", records, copy)


async def test_a_newer_format_is_refused_by_name(tmp_path, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(session_log, "FORMAT", 2)
        async with opened(tmp_path) as (log, _):
            await log.commit()
    with pytest.raises(JournalError, match="44-B1 has format 2, which needs a newer Outcry"):
        async with opened(tmp_path):
            pass


def test_a_full_table_forgets_the_same_rows_when_it_is_loaded():
    table, copy = Table(2), Table(2)
    for key in "abac":
        table.put(key, key.upper())
        copy.load(table.save(whole=False))
    assert dict(table.rows) == dict(copy.rows) == {"a": "A", "c": "C"}


def test_members_that_differ_only_in_capitals_or_punctuation_have_logs_apart():
    members = ["B1", "b1", "B.1", "B_1", "B-1", "B1-drop", "B_2e1"]
    names = {log_name("FIX.4.4", member, is_drop).lower() for member in members for is_drop in (False, True)}
    assert len(names) == 2 * len(members)
    assert log_name("FIX.4.2", "MM1", True) == "42-MM1-drop"

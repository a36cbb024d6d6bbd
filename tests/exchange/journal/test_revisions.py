"""The journal says which revision of the rules each part of it ran under."""

import pytest

from outcry.engine.engine import EXCHANGE, Engine
from outcry.journal.batch import Batch, Entry, JournalError, decode_entries
from outcry.journal.directory import DirectoryReader
from outcry.journal.recovery import replay
from outcry.journal.snapshots import decode_snapshot, encode_snapshot
from outcry.protocol import record
from outcry.protocol.codec import encode
from outcry.protocol.revisions import FIRST, LATEST


def test_each_start_names_the_revision_once_what_was_under_way_has_ended(exchange):
    exchange.restart()
    batches = DirectoryReader(exchange.data).read()
    commands = [entry.command for batch in batches for entry in decode_entries(batch.commands)]
    assert [type(each) for each in commands] == [record.Rules, record.Adopt, record.Restart, record.Rules]
    assert commands[0] == commands[-1] == record.Rules(LATEST)


@pytest.mark.parametrize("revision", range(FIRST, LATEST + 1))
def test_replay_and_snapshots_keep_to_the_revision(revision):
    engine = Engine(revision=0)
    replay(engine, batch_naming(revision))
    loaded, _ = decode_snapshot(encode_snapshot(engine, "epoch", 1), "epoch", "a snapshot")
    assert loaded.state.shared.revision == revision


def test_what_ran_under_newer_rules_is_refused():
    words = f"revision {LATEST + 1} of the rules, which needs a newer Outcry"
    with pytest.raises(JournalError, match=f"^batch 7 .*{words}$"):
        replay(Engine(), batch_naming(LATEST + 1))
    with pytest.raises(JournalError, match=f"^a snapshot .*{words}$"):
        decode_snapshot(encode_snapshot(Engine(revision=LATEST + 1), "epoch", 1), "epoch", "a snapshot")


def batch_naming(revision):
    return Batch(7, 0, encode([Entry(0, EXCHANGE, 0, 0, record.Rules(revision))]), [], {}, {})

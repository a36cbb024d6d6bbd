"""An engine loaded from a snapshot goes on exactly as the one that was saved."""

import random

import pytest

from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.snapshot.assembly import save
from outcry.journal.batch import JournalError, add_checksum
from outcry.journal.snapshots import decode_snapshot, encode_snapshot
from outcry.protocol import record
from outcry.protocol.codec import decode_command, encode
from outcry.protocol.commands import Command
from outcry.protocol.settings import micros
from tests.exchange.engine.flows import random_flow, random_market


def stamped(market, flow):
    yield 0, EXCHANGE, 0, record.Adopt(market, market.date)
    for at, member, command in flow:
        if command == "restart":
            yield micros(at), EXCHANGE, 0, record.Restart()
        elif command == "disconnect":
            yield micros(at), member, 1, record.Disconnect()
        elif isinstance(decoded := decode_command(encode(command)), Command):
            yield micros(at), member, 1, decoded
    yield 10**12, EXCHANGE, 0, record.Wake()


@pytest.mark.parametrize("seed", range(20))
def test_a_snapshot_after_every_command_changes_nothing(seed):
    rng = random.Random(seed)
    market = random_market(rng, accounts=seed % 2 == 1)
    steady, reloaded = Engine(), Engine()
    flow = random_flow(rng, market, 150, order_types=seed % 3 > 0, crosses=seed % 5 < 2)
    for command in stamped(market, flow):
        steady.apply(*command)
        reloaded.apply(*command)
        assert reloaded.take_events() == steady.take_events()
        reloaded, _ = decode_snapshot(encode_snapshot(reloaded, "epoch", 1), "epoch", "a snapshot")
        assert save(reloaded) == save(steady)


def test_a_snapshot_that_is_damaged_foreign_or_newer_is_refused_by_name():
    good = encode_snapshot(Engine(), "epoch", 1)
    newer = add_checksum(good[:-4].replace(b"format\x02", b"format\x03"))
    for data, epoch, words in [
        (good[:-1], "epoch", "damaged"),
        (good, "other", "another"),
        (newer, "epoch", "newer"),
    ]:
        with pytest.raises(JournalError, match=f"^7.snapshot .*{words}"):
            decode_snapshot(data, epoch, "7.snapshot")

"""A unit's stream, used directly."""

import asyncio
import itertools
import random
import zlib

import msgspec
import pytest

from outcry.cluster.connection.address import parse_address
from outcry.cluster.connection.bus import connected
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.records import IndexEntry, IndexPage, Receipt, UnitStatus, decode_record
from outcry.cluster.journal.store import StreamStore
from outcry.cluster.journal.stream import Fenced, Record
from outcry.cluster.journal.writer import LEASE_SECONDS
from outcry.journal.batch import Batch, JournalError
from outcry.protocol.codec import encode
from tests.wire import eventually

STATUS = UnitStatus([], [], ["XYZ"])


@pytest.fixture
async def bus(cluster):
    async with connected(parse_address(cluster.url)) as bus:
        yield bus


def batch(number, member="B1", seq=None, id="a", size=0):
    seq = seq or number
    events = encode([{"id": id, "seq": seq}])
    return Batch(
        number, number, random.Random(number).randbytes(size), [member], {member: events}, {member: seq}
    )


async def follow(bus):
    store = await StreamStore.open(bus, 1)
    return store, [each.number async for each in store.batches(0)]


async def lead(bus):
    store, numbers = await follow(bus)
    return store, await store.lead(max(numbers, default=0), lambda each: ({7: Receipt(each.number)}, STATUS))


async def test_engines_that_start_at_once_agree_on_one_epoch(bus):
    stores = await asyncio.gather(*[StreamStore.open(bus, unit) for unit in (1, 1, 2, 3, 3)])
    assert len({store.epoch for store in stores}) == 1


async def test_a_takeovers_first_write_fences_the_old_leader(bus):
    old, old_writer = await lead(bus)
    await old.append(batch(1), [])
    new, new_writer = await lead(bus)
    assert (new_writer.term > old_writer.term, new_writer.tail.page.receipts) == (True, {7: 1})
    await new.append(batch(2, id="new"), [])

    await asyncio.sleep(LEASE_SECONDS)
    assert [each.number async for each in old.batches(0)] == [1]  # as when it rebuilds after a fault
    for attempt in (old_writer.confirm(), old.save_snapshot(1, b"old"), old.append(batch(2, id="old"), [])):
        with pytest.raises(Fenced):
            await attempt
    await new_writer.confirm()
    assert [each async for each in new.journal.batches(1)] == [batch(2, id="new")]
    assert [each async for each in new.snapshots()] == []


async def test_a_takeover_fails_if_the_leader_wrote_after_it_looked(bus):
    leader, _ = await lead(bus)
    rival, _ = await lead(bus)
    await leader.append(batch(1), [])
    with pytest.raises(Fenced):
        await rival.append(batch(1), [])
    await leader.append(batch(2), [])


async def test_a_write_whose_answer_was_lost_is_stored_once(bus, relay):
    async with connected(parse_address(relay.url)) as shaky:
        store, _ = await lead(shaky)
        relay.drop(from_nats=b'"seq":2')
        writing = asyncio.create_task(store.append(batch(1), []))
        await eventually(lambda: relay.dropped)
        relay.drop()
        await writing
        await store.append(batch(2), [])
    assert (await follow(bus))[1] == [1, 2]


async def test_a_large_batch_that_a_crash_cut_short_is_passed_over(bus, monkeypatch):
    old, _ = await lead(bus)
    await old.append(batch(1, size=300_000), [])
    standby, _ = await follow(bus)
    stream = old.journal.stream
    whole, publish, published = await stream.end(), bus.jetstream.publish, itertools.count(1)

    async def dies_at_the_third_piece(*message, **options):
        if next(published) == 3:
            raise SystemError
        await publish(*message, **options)

    monkeypatch.setattr(bus.jetstream, "publish", dies_at_the_third_piece)
    with pytest.raises(SystemError):
        await old.append(batch(2, id="torn", size=300_000), ["torn"])
    assert await stream.end() == whole + 2
    assert [each async for each in standby.batches(1)] == []

    new, writer = await lead(bus)
    assert writer.tail.page.receipts == {7: 1}
    await new.append(batch(2, size=100_000), [])
    assert [each async for each in standby.batches(1)] == [batch(2, size=100_000)]
    assert [each async for each in new.journal.batches(0)] == [batch(1, size=300_000), batch(2, size=100_000)]
    assert await new.journal.naming("torn") == []


async def test_history_and_naming_read_the_index_and_not_the_whole_stream(bus):
    rng, seqs, written = random.Random(1), {"B1": 0, "RARE": 0}, []
    for number in range(1, 1201):
        if number in (1, 700):
            store, _ = await lead(bus)
        member = "RARE" if number in (3, 600, 1190) else "B1"
        seqs[member] += 1
        id = {5: "plumless", 900: "plumless", 901: "buckeroo"}.get(number, f"o{number}")
        written.append(batch(number, member, seqs[member], id, size=5000))
        await store.append(written[-1], [id])
    assert zlib.crc32(b"plumless") == zlib.crc32(b"buckeroo")

    journal, before = Journal(bus, 1), bus.client.stats["in_bytes"]
    assert await journal.naming("plumless") == [5, 900]
    assert [(await journal.history("RARE", seq))[0][0] for seq in range(3)] == [1, 2, 3]
    assert await journal.history("RARE", 3) == []
    assert bus.client.stats["in_bytes"] - before < 1200 * 5000 / 2

    for after in [0, 255, 256, 1196, *rng.sample(range(1197), 3)]:
        history = await journal.history("B1", after)
        expected = [(each.seqs["B1"], each.streams["B1"]) for each in written if "B1" in each.seqs]
        assert history and history == expected[after : after + len(history)]
    for after in (256, 1023, 1024, 1200):
        assert [each async for each in journal.batches(after)] == written[after:]


def test_a_page_of_the_index_is_read_as_format_1_stores_it():
    stored = {"number": 7, "seqs": {"B1": 3}, "receipts": {}, "places": [[7, 10, 11, {"B1": 3}, b""]]}
    page = decode_record(Record("page", 12, 12, msgspec.msgpack.encode(stored)), IndexPage)
    assert page.entries == [IndexEntry(number=7, start=10, end=11, seqs={"B1": 3}, ids=b"")]


async def test_the_two_newest_snapshots_are_kept(bus):
    store, _ = await lead(bus)
    for number in (1, 2, 3):
        await store.save_snapshot(number, bytes([number]) * 200_000)
    assert [data async for _, data in store.snapshots()] == [b"\3" * 200_000, b"\2" * 200_000]


async def test_a_full_stream_refuses_the_write_by_name(bus):
    store, _ = await lead(bus)
    config = (await bus.jetstream.stream_info(store.journal.stream.name)).config
    await bus.jetstream.update_stream(config, max_bytes=10_000)
    with pytest.raises(JournalError, match=r"cannot write unit 1's journal.*maximum bytes"):
        await store.append(batch(1, size=20_000), [])

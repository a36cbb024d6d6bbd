"""Moving a data directory into a cluster."""

import datetime as dt

import pytest

from outcry.clients import Client
from outcry.cluster.connection.address import parse_address
from outcry.cluster.connection.bus import connected
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.records import Header
from outcry.cluster.journal.store import StreamStore
from outcry.cluster.journal.writer import write_header
from outcry.cluster.migration import migrate
from outcry.journal.archive import archive
from outcry.journal.batch import FORMAT, JournalError
from outcry.journal.directory import DirectoryReader
from outcry.protocol.keys import hash_key
from tests.exchange.cluster.rig import PASSWORD
from tests.exchange.cluster.traders import A, stored_batches, two_units
from tests.wire import PATIENCE, S, account_of, eventually, key_of, order, quote, run_outcry

ABC = [{"symbol": "ABC", "series": [A], "hal": False}]


async def test_a_data_directory_moves_in_and_then_a_class_moves_to_another_unit(serve, cluster):
    alone = serve(classes=ABC, hal=False)
    broker, operator = await alone.login("B1"), await alone.login("OPS")
    await broker.do(order("stays", "buy", 1, "1.00"), "booked")
    for series, seller, buyer, price in [
        (S, "B2", "FB", "2.00"),
        (A, "B2", "FB", "2.00"),
        (A, "FB", "B2", "1.50"),
    ]:
        await (await alone.login(seller)).do(order("sold", "sell", 2, price, series=series), "booked")
        await (await alone.login(buyer)).do(order("bought", "buy", 2, series=series), "fill")
    last = await broker.do(order("in-the-way", "buy", 1, "1.00", series=A, tif="gtc"), "booked")
    added = {"role": "broker", "key_sha256": hash_key("secret-of-NEW")}
    await operator.do({"type": "set_member", "id": "m", "member": "NEW", "settings": added})
    with pytest.raises(JournalError, match="in use"):
        await migrate(alone.data, parse_address(cluster.url))
    alone.kill()

    assert run_outcry("migrate", alone.data, "--nats", cluster.url).returncode == 0
    assert "has been moved to the cluster" in run_outcry(*alone.arguments()).stderr
    assert await stored_batches(cluster.url, 1) == list(DirectoryReader(alone.data).read())
    for engine, words in [
        (cluster.engine(1), "would orphan B1's order"),
        (cluster.engine(2), "still in unit 1"),
    ]:
        assert (engine.process.wait(PATIENCE), words in engine.log.read_text()) == (2, True)

    cluster.market.write_text(two_units(second=1))
    engine, gateway = cluster.engine(1), cluster.gateway()
    again = await gateway.login("B1", epoch=broker.welcome["epoch"], resume={"1": 2})
    await again.expect("booked", **{key: last[key] for key in ("id", "seq", "time")})
    cancelled = await again.do({"type": "cancel", "id": "in-the-way", "class": "ABC"}, "cancelled")
    assert cancelled["seq"] == last["seq"] + 1
    assert engine.stop() == 0

    cluster.market.write_text(two_units())
    await eventually(cluster.engine(1).is_leading)
    cluster.engine(2)
    gateway = cluster.gateway(up=(1, 2))
    await (await gateway.login("MM1")).do(quote("1.00", "1.20", series=[A], class_="ABC"))
    newcomer = await gateway.login("NEW", epoch=broker.welcome["epoch"])
    assert (await newcomer.do(order("n", "buy", 1, series=A), "fill"))["unit"] == 2
    assert [each["id"] for each in gateway.items("/v1/orders", "B1")] == ["stays"]
    assert account_of(gateway, "B2") == ("500.00", "0.00", {S: -2})  # 100 of it is from the moved class
    async with Client(gateway.url, "B2", key_of("B2"), history=True) as seller:
        assert (seller.view.cash, seller.view.positions) == (50_000, {S: -2})
    assert gateway.get("/v1/explain/ABC/n", "NEW").status_code == 200
    for arguments in (["audit"], ["report"], ["explain", "B1", "stays"]):
        result = run_outcry(arguments[0], cluster.url, *arguments[1:])
        assert (result.returncode, PASSWORD in result.stdout + result.stderr) == (0, False), result.stderr


async def test_a_move_that_was_cut_off_stops_engines_until_it_is_run_again(serve, cluster, nats):
    alone = serve()
    await (await alone.login("B1")).do(order("a", "buy", 1, "1.00"))
    alone.kill()
    source, address, taken = DirectoryReader(alone.data), *map(parse_address, (cluster.url, nats.new_url()))
    async with connected(address) as bus:
        journal = Journal(bus, 1)
        await journal.stream.create()
        await write_header(journal, Header(FORMAT, source.epoch, source.last()))
        with pytest.raises(JournalError, match="has not finished"):
            await StreamStore.open(bus, 2)
        for _ in range(2):
            await migrate(alone.data, address)
        assert (await StreamStore.open(bus, 2)).epoch == source.epoch
        assert await journal.naming("a") == source.naming("a") != []
        assert [each async for each in journal.batches(0)] == list(source.read())
    async with connected(taken) as bus:
        await StreamStore.open(bus, 1)
    with pytest.raises(JournalError, match="already been moved"):
        await migrate(alone.data, taken)
    (alone.data / "moved-to").unlink()
    with pytest.raises(JournalError, match="already holds another journal"):
        await migrate(alone.data, taken)


async def test_a_directory_whose_archive_is_away_does_not_move(serve, cluster):
    alone = serve()
    for _ in range(3):
        alone.stop()
        alone.start()
    alone.stop()
    archive(alone.data, dt.date(2098, 1, 1))[0].unlink()
    with pytest.raises(JournalError, match="batch 1 is missing"):
        await migrate(alone.data, parse_address(cluster.url))
    alone.start()

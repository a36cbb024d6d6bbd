"""Starting, stopping and changing a cluster, and moving into one."""

import asyncio
import datetime as dt
import subprocess
import sys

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
from outcry.protocol.commands import Order
from outcry.protocol.errors import OutcryError
from outcry.protocol.keys import hash_key
from tests.exchange.cluster.rig import PASSWORD
from tests.exchange.cluster.traders import A, stored_batches, two_units
from tests.wire import PATIENCE, eventually, key_of, market_text, order, quote, run_outcry

ABC = [{"symbol": "ABC", "series": [A], "hal": False}]


def test_a_url_names_servers_credentials_and_the_exchange(monkeypatch):
    monkeypatch.setenv("NATS_USER", "u")
    monkeypatch.setenv("NATS_PASSWORD", "from-env")
    for url, shown, password in [
        ("nats://a", "nats://a:4222/outcry", "from-env"),
        ("tls://me:p%2F@ss@a:1,[::1]:2/demo", "tls://a:1,[::1]:2/demo", "p/@ss"),
        ("nats://token@a,nats://b", "nats://a:4222,b:4222/outcry", None),
    ]:
        address = parse_address(url)
        assert (str(address), address.password) == (shown, password)
        assert "password" not in repr(address)
    for url in ("", "a:4222", "http://a", "nats://u:hunter2,@a", "nats://u:hunter2@a/x.y", "nats://a:70000"):
        with pytest.raises(OutcryError, match="must be like") as refused:
            parse_address(url)
        assert "hunter2" not in str(refused.value)


def test_a_mistake_is_named_and_no_password_is_shown(cluster):
    for url, unit, words in [
        (cluster.url.replace(PASSWORD, "secret-but-wrong"), 1, "refused the credentials"),
        (cluster.url, 3, "no class has unit = 3"),
    ]:
        result = run_outcry("engine", cluster.market, "--nats", url, "--unit", unit)
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr
        assert "secret" not in result.stderr and "Traceback" not in result.stderr
    for arguments in (["backup", cluster.url, "copy"], ["serve", cluster.market, "--data", cluster.url]):
        result = run_outcry(*arguments)
        assert ("not the URL of a cluster" in result.stderr, PASSWORD in result.stderr) == (True, False)


def test_without_the_extra_the_message_says_what_to_install(cluster):
    program = "import sys; sys.modules['nats'] = None; from outcry.cli import main; main()"
    line = [sys.executable, "-c", program, "gateway", cluster.market, "--nats", cluster.url]
    result = subprocess.run(line, capture_output=True, text=True)
    assert (result.returncode, "outcry-exchange[cluster]" in result.stderr) == (2, True)


async def test_a_standby_brings_in_a_new_market_file_and_an_older_standby_keeps_it(cluster):
    cluster.market.write_text(two_units(second=1))
    first, older = cluster.engine(), cluster.engine()
    gateway = cluster.gateway()
    await eventually(lambda: first.logged("standing by") or older.logged("standing by"))
    if older.is_leading():
        first, older = older, first
    older.pause()
    cluster.market.write_text(two_units(second=1, members={"B1": {"rate_limit": 77}}))
    newer = cluster.engine()
    broker = await gateway.login("B1")
    await broker.do(order("a", "buy", 1, "1.00"), "booked")
    await eventually(lambda: newer.logged("standing by"))

    assert first.stop() == 0
    await broker.expect("unit_restarted")
    assert newer.stop() == 0
    older.wake()
    await broker.expect("unit_restarted")
    members = {each["id"]: each["settings"] for each in gateway.items("/v1/members", "OPS")}
    assert members["B1"]["rate_limit"] == 77
    assert [each["id"] for each in gateway.items("/v1/orders", "B1")] == ["a"]
    assert PASSWORD not in cluster.logs()


async def test_a_data_directory_moves_in_and_then_a_class_moves_to_another_unit(serve, cluster):
    alone = serve(classes=ABC, hal=False)
    broker, operator = await alone.login("B1"), await alone.login("OPS")
    await broker.do(order("stays", "buy", 1, "1.00"), "booked")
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


async def test_a_client_resumes_though_a_unit_that_it_knew_has_lost_its_last_class(cluster):
    first, second = cluster.engine(1), cluster.engine(2)
    cluster.gateway(up=(1, 2))
    cluster.market.write_text(two_units(second=1))
    for unit, engine in ((2, second), (1, first)):
        engine.stop()
        await eventually(cluster.engine(unit).is_leading)
    broker = await cluster.gateway().login("B1", resume={"1": 0, "2": 0})
    assert list(broker.welcome["units"]) == ["1"]


async def test_a_gateway_stops_when_its_journal_is_replaced(cluster):
    cluster.market.write_text(two_units(second=1))
    engine, gateway = cluster.engine(), cluster.gateway()
    engine.kill()
    async with connected(parse_address(cluster.url)) as bus:
        await bus.jetstream.delete_stream(Journal(bus, 1).stream.name)
        await StreamStore.open(bus, 1)
    assert await asyncio.to_thread(gateway.process.wait, PATIENCE) == 2
    assert "now holds another journal" in gateway.log.read_text()


async def test_a_gateway_with_an_old_market_file_finds_a_new_unit(cluster):
    cluster.market.write_text(market_text(hal=False))
    cluster.engine(1)
    gateway = cluster.gateway()
    async with Client(gateway.url, "B1", key_of("B1"), cancel_on_disconnect=True) as broker:
        cluster.market.write_text(two_units())
        cluster.engine(2)
        await asyncio.wait_for(broker.until(lambda: "ABC" in broker.view.classes), PATIENCE)
        await broker.request(Order(id="a", series=A, side="buy", qty=1, price="1.00"))
        await broker.cancel_all()
        assert gateway.items("/v1/orders", "B1") == []
        await broker.request(Order(id="b", series=A, side="buy", qty=1, price="1.00"))
    await eventually(lambda: gateway.items("/v1/orders", "B1") == [])

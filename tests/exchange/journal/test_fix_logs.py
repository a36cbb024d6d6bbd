"""FIX sessions' logs in a data directory."""

import asyncio
import shutil
import sqlite3
from contextlib import closing

import pytest

from outcry.journal import backup
from tests.exchange.server.fix.test_durability import FIX, sell
from tests.wire import S, eventually, run_outcry
from tests.wire import order as ws_order
from tests.wire.fix import FixPeer, cancel, order, stamp


async def test_a_backup_has_the_sessions_numbers_and_reports(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    copy = exchange.data.with_name("copy")
    assert run_outcry("backup", exchange.data, copy).returncode == 0
    exchange.kill()
    exchange.data = copy
    await client.log_on(exchange.start().fix_port)
    await sell(exchange, "s", 10, "1.00")
    assert (await client.expect("8")).pick(34, 11, 39) == ("4", "a", "2")
    client.send("2", "7=2|16=2|")
    assert (await client.expect("8")).pick(34, 43, 11, 39) == ("2", "Y", "a", "0")


async def test_a_damaged_log_is_named_and_troubles_no_other_session(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("findable"))
    await client.log_out()
    exchange.stop()
    path = exchange.data / "fix" / "44-B1.sqlite"
    path.write_bytes(path.read_bytes().replace(b"findable", b"fiddable"))
    assert "44-B1.sqlite is damaged" in run_outcry("backup", exchange.data, path.parents[2] / "copy").stderr

    await client.connect(exchange.start().fix_port)
    client.send("A", client.logon())
    assert await client.read() is None
    assert "the FIX log 44-B1 is damaged" in exchange.log.read_text()
    await FixPeer("B2").log_on(exchange.fix_port)
    path.unlink()
    await FixPeer("B1").log_on(exchange.fix_port)


async def test_a_backup_cuts_a_log_where_it_gets_ahead_of_the_journal(serve, monkeypatch):
    exchange = serve(FIX, hal=False)
    client, loop = await FixPeer("B1").log_on(exchange.fix_port), asyncio.get_running_loop()
    copy_journal, copy = backup._copy_journal, exchange.data.with_name("copy")

    def between_two_orders(*paths):
        asyncio.run_coroutine_threadsafe(client.ask("D", order("before")), loop).result()
        last = copy_journal(*paths)
        asyncio.run_coroutine_threadsafe(client.ask("D", order("after")), loop).result()
        return last

    monkeypatch.setattr(backup, "_copy_journal", between_two_orders)
    assert (await asyncio.to_thread(backup.back_up, exchange.data, copy)).damage == []
    exchange.kill()
    exchange.data, client.number = copy, 1
    await client.log_on(exchange.start().fix_port, "141=Y|")
    for id, status in [("before", "0"), ("after", "8")]:
        assert (await client.ask("H", f"11={id}|55={S}|54=1|"))[39] == status


@pytest.mark.long
async def test_a_new_drop_copy_does_without_an_archive_that_has_gone(serve):
    exchange = serve(FIX, hal=False)
    for number in range(4):
        await (await exchange.login("B1")).do(ws_order(f"g{number}", "buy", 10, "1.00", tif="gtc"))
        exchange.stop()
        exchange.start()
    run_outcry("archive", exchange.data, "--before", "2999-01-01")
    shutil.rmtree(exchange.data / "archive")
    copy = await FixPeer("B1", target="OUTCRY-DROP").log_on(exchange.fix_port)
    await sell(exchange, "s", 4, "1.00")
    assert (await copy.expect("8")).pick(11, 32, 39) == ("g0", "4", "1")


async def lose(exchange, client, type, body):
    """Crash once the request is in the session's log, and before it is in the journal."""
    log = exchange.data / "fix" / "44-B1.sqlite-wal"
    with closing(sqlite3.connect(exchange.data / "journal.sqlite", isolation_level=None)) as journal:
        journal.execute("BEGIN IMMEDIATE")
        client.send(type, body + "1=traceable|" * (type == "D"))
        await eventually(lambda: b"traceable" in log.read_bytes())
        await asyncio.sleep(0.05)  # for the rest of that commit
        exchange.kill()
    exchange.start()


async def test_a_lost_order_is_asked_for_and_entered_though_an_earlier_day_had_its_id(serve):
    exchange = serve(FIX, hal=False)
    client, operator = await FixPeer("B1").log_on(exchange.fix_port), await exchange.login("OPS")
    await client.ask("D", order("a"))
    for phase in ("closed", "open"):
        await operator.do({"type": "set_phase", "id": phase, "class": "XYZ", "phase": phase})
    await client.expect("8")
    await lose(exchange, client, "D", order("a", qty=7))
    await client.log_on(exchange.fix_port)
    assert (await client.expect("2")).pick(7, 16) == ("3", "0")
    client.send("D", order("a", qty=7), 3, f"43=Y|122={stamp(-1)}|")
    assert [each.pick(11, 38, 39) for each in await client.sync()] == [("a", "7", "0")]


async def test_a_lost_order_that_the_client_passes_over_is_refused(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await lose(exchange, client, "D", order("a"))
    await client.log_on(exchange.fix_port)
    await client.expect("2")
    await (await exchange.login("B1")).do(ws_order("a", "sell", 99, "5.00"))  # not the session's own
    client.send("4", "36=4|123=Y|", 2, "43=Y|")
    refusal = await client.expect("8")
    assert refusal.pick(11, 38, 39) == ("a", "10", "8") and refusal[58].startswith("lost:")


@pytest.mark.long
async def test_a_lost_cancel_is_refused_after_a_reset(serve):
    exchange = serve(FIX, hal=False)
    client = await FixPeer("B1").log_on(exchange.fix_port)
    await client.ask("D", order("a"))
    await lose(exchange, client, "F", cancel("traceable", "a"))
    client.number = 1
    await client.log_on(exchange.fix_port, "141=Y|")
    assert (await client.expect("9")).pick(11, 41, 39) == ("traceable", "a", "0")

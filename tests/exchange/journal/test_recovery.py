"""A real server that stops, crashes, fills its disk or finds its journal damaged."""

import asyncio
import os
import random
import resource

import pytest
import websockets

from outcry.journal.batch import pack, unpack
from tests.exchange.journal.directories import open_ids, refused_start, run_sql, with_a_resting_order
from tests.wire import S, T, account_of, command, eventually, market_text, order, quote, run_outcry, sum_of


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
    run_sql(exchange, "UPDATE batches SET body = x'00' WHERE number = 1")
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
    [(number, body)] = run_sql(exchange, "SELECT number, body FROM batches ORDER BY number DESC LIMIT 1")

    batch = unpack(body, "")
    batch.streams["B1"] = batch.streams["B1"].replace(b'"qty":10', b'"qty":11')
    run_sql(exchange, "UPDATE batches SET body = ? WHERE number = ?", pack(batch), number)
    assert f"replay differs from the journal at batch {number}" in refused_start(exchange)

    run_sql(exchange, "UPDATE batches SET body = ? WHERE number = ?", body.replace(b"1.00", b"2.00"), number)
    assert f"batch {number} of {exchange.data}/journal.sqlite is damaged" in refused_start(exchange)

    run_sql(exchange, "UPDATE batches SET body = ? WHERE number = ?", body, number)
    run_sql(exchange, "DELETE FROM batches WHERE number = 1")
    assert "batch 1 is missing" in refused_start(exchange)

    run_sql(exchange, "PRAGMA user_version = 2")
    assert "journal.sqlite has format 2" in refused_start(exchange)

    for rubbish in (b"not a database at all" * 100, b""):
        (exchange.data / "journal.sqlite").write_bytes(rubbish)
        assert "journal.sqlite" in refused_start(exchange)


async def test_a_second_server_on_the_same_directory_is_refused(serve):
    exchange = await with_a_resting_order(serve)
    run = run_outcry("serve", exchange.market, "--data", exchange.data, "--port", 0)
    assert (run.returncode, "in use by another server" in run.stderr) == (2, True)
    assert open_ids(exchange) == ["a"]


async def test_a_changed_market_file_is_applied_and_logged_unless_it_orphans_an_order(serve):
    exchange = await with_a_resting_order(serve)
    exchange.stop()
    exchange.market.write_text(market_text(hal=False, series=[T]))
    assert f"would orphan B1's order 'a' in {S}" in refused_start(exchange)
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


async def test_a_server_that_keeps_crashing_still_writes_a_snapshot(serve):
    exchange = serve(hal=False, flags=["--snapshot-bytes", 20_000])
    for run in range(3):  # some 8 kB each
        broker = await exchange.start().login("B1") if run else await exchange.login("B1")
        await broker.send([order(f"{run}-{n}", "buy", 1, "1.00") for n in range(60)])
        await broker.expect("booked", id=f"{run}-59")
        exchange.kill()
    exchange.start()
    await eventually(lambda: list((exchange.data / "snapshots").glob("*.snapshot")))


async def test_kill_9_under_load_loses_and_doubles_nothing(serve):
    """`KILL_ROUNDS=50` runs it long."""
    periods = {"hal_exposure": 0.02, "hal_allocation": 0.01, "linkage_timeout": 0.05}
    exchange = serve(fees="maker_taker", flags=["--snapshot-bytes", 50_000], **periods)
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
    await (await exchange.login("OPS")).do(command("set_phase", "p", phase="closed"))  # no fill can follow
    assert account_of(exchange, "B1") == sum_of(exchange.items("/v1/fills", "B1")) != sum_of([])
    exchange.stop()
    audit = run_outcry("audit", exchange.data)
    assert audit.returncode == 0, audit.stdout

"""`outcry backup`, of a sound directory and of a damaged one."""

import shutil

import pytest

from tests.exchange.journal.directories import open_ids, refused_start, with_a_resting_order
from tests.wire import S, account_of, key_of, order, run_outcry


async def test_a_backup_taken_while_running_starts_as_an_exchange(serve, tmp_path):
    exchange = await with_a_resting_order(serve, flags=["--snapshot-bytes", 1])
    await (await exchange.login("B2")).do(order("sold", "sell", 4, "1.00"), "fill")
    assert run_outcry("backup", exchange.data, tmp_path / "copy").returncode == 0
    assert "never overwrites" in run_outcry("backup", exchange.data, tmp_path / "copy").stderr
    broker = await exchange.login("B1")
    await broker.do(order("later", "buy", 10, "1.00"))
    await (await exchange.login("B2")).do(order("lost", "sell", 1, "1.00"), "fill")
    assert {path.stat().st_mode & 0o077 for path in (tmp_path / "copy").rglob("*")} == {0}

    epochs = [broker.welcome["epoch"]]
    for name in ("restored", "restored again"):
        exchange.data = shutil.copytree(tmp_path / "copy", tmp_path / name)
        exchange.restart()
        assert open_ids(exchange) == ["a"]
        assert account_of(exchange, "B2") == ("400.00", "0.00", {S: -4})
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

    assert "were stored. Its -wal file may be damaged or missing" in refused_start(exchange)
    assert run_outcry("audit", exchange.data).returncode == 2
    backup = run_outcry("backup", exchange.data, tmp_path / "rest")
    assert (backup.returncode, "were stored" in backup.stderr) == (2, True)
    exchange.data = tmp_path / "rest"
    assert open_ids(exchange.start())[0] == "a"

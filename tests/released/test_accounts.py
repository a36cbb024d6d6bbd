"""0.1.0's snapshots have no cash, which is added up from the fills, wherever those now are.

In `stopped`, TRIPPED sold 10 at 1.20 in batch 6, and RISK sold 6 at 1.20 in batch 21. The snapshots are at
batches 11 and 36, so an archive takes the first sale and leaves the second.
"""

import datetime as dt
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from outcry.journal.archive import archive
from tests.exchange.journal.directories import run_sql
from tests.wire import Server, account_of, eventually

KEPT = Path(__file__).parent / "0.1.0" / "stopped"


@pytest.fixture
def exchange(tmp_path):
    with closing(Server(tmp_path, (KEPT / "market.toml").read_text())) as exchange:
        shutil.copytree(KEPT / "data", exchange.data)
        yield exchange


def cash(exchange):
    return [account_of(exchange, member)[0] for member in ("TRIPPED", "RISK")]


async def test_archives_are_read_once_and_may_then_be_taken_away(exchange):
    archived, _ = archive(exchange.data, dt.date(2098, 1, 1))
    assert cash(exchange.start()) == ["1200.00", "720.00"]
    await eventually(lambda: exchange.metric("outcry_snapshots_total"))
    archived.unlink()
    exchange.restart()
    assert cash(exchange) == ["1200.00", "720.00"]
    log = exchange.log.read_text()
    assert (log.count("adding up accounts"), "incomplete" in log) == (1, False)


def test_without_an_archive_it_starts_and_says_what_is_lacking_and_how_to_mend_it(exchange, tmp_path):
    archived, _ = archive(exchange.data, dt.date(2098, 1, 1))
    away = shutil.move(archived, tmp_path / "away")
    assert cash(exchange.start()) == ["0.00", "720.00"]
    assert account_of(exchange, "TRIPPED")[2] == {"LIVE300118C00125000": -10}
    assert "batches 1 to 10 are missing or damaged" in exchange.log.read_text()

    exchange.stop()
    shutil.move(away, archived)
    shutil.move(exchange.data / "snapshots", tmp_path / "aside")
    assert cash(exchange.start()) == ["1200.00", "720.00"]


def test_damage_before_the_snapshot_costs_only_the_fills_in_it(exchange):
    run_sql(exchange, "UPDATE batches SET body = x'00' WHERE number = 6")
    run_sql(exchange, "DELETE FROM batches WHERE number = 20")
    assert cash(exchange.start()) == ["0.00", "720.00"]
    assert "batches 6 to 6, 20 to 20 are missing or damaged" in exchange.log.read_text()

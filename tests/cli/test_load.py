import asyncio
import json
import os

import pytest

from outcry.clients.load import Latency, Plan, orders, run_load
from outcry.protocol.commands import Login
from tests.wire import S, eventually, key_of, run_outcry


@pytest.mark.parametrize(
    ("member", "flags"),
    [("B1", ["orders", "--rate", 1000, "--clients", 2]), ("MM1", ["quotes", "--per-frame", 10])],
)
def test_every_command_is_answered_and_timed(exchange, member, flags):
    environment = os.environ | {"OUTCRY_KEY": key_of(member)}
    run = run_outcry(
        "load", *flags, "--count", 500, "--member", member, "--url", exchange.url, "--json", env=environment
    )
    report = json.loads(run.stdout)
    assert (run.returncode, report["answered"], report["rejected"]) == (0, 500, {})
    assert 0 < report["latency_ms"]["p50"] <= report["latency_ms"]["p99_9"]
    assert exchange.metric("outcry_commands_total") > 500


async def test_commands_that_are_never_answered_are_counted(exchange):
    logins = [Login(member="B1", key=key_of("B1"))]
    loading = asyncio.create_task(
        run_load(exchange.url, orders({S: 100}), Plan(commands=5000, rate=100), logins)
    )
    await eventually(lambda: exchange.metric("outcry_commands_total") > 10)
    exchange.kill()
    report = await loading
    assert report.unanswered == 5000 - report.answered > 0
    assert report.problems


def test_percentiles_are_by_nearest_rank():
    assert Latency.of([each / 1000 for each in range(1, 1001)]) == Latency(500, 990, 999, 1000)

import asyncio
import json
import os
from contextlib import asynccontextmanager

import pytest
import websockets

from outcry.clients import load
from outcry.protocol.errors import OutcryError
from tests.wire import OUTCRY, S, eventually, key_of, run_outcry

ORDERS = load.orders({S: 100})


def as_member(exchange, member):
    return os.environ | {"OUTCRY_URL": exchange.url, "OUTCRY_KEY": key_of(member)}


async def test_flat_out_at_a_fixed_rate_and_cut_short(exchange):
    flags = ["--member", "B1", "--count", "1001", "--clients", "3", "--per-frame", "10", "--json"]
    report = json.loads(run_outcry("load", *flags, env=as_member(exchange, "B1")).stdout)
    assert (report["answered"], report["unanswered"], report["rejected"]) == (1001, 0, {})
    assert exchange.items("/v1/fills", "B1")

    flags = ["load", "quotes", "--member", "MM1", "--count", "1000", "--rate", "10"]
    pipes = dict.fromkeys(("stdout", "stderr"), asyncio.subprocess.PIPE)
    slow = await asyncio.create_subprocess_exec(*OUTCRY, *flags, env=as_member(exchange, "MM1"), **pipes)
    try:
        await eventually(lambda: any(top["ask"] for top in exchange.items("/v1/classes/XYZ/series")))
    finally:
        exchange.kill()
        out, errors = await slow.communicate()
    assert slow.returncode == 1
    assert b" of 1,000 in " in out
    assert b"commands were not answered: the connection was closed" in errors


@asynccontextmanager
async def echo(answer):
    """A server that calls `answer` with each command's number and id."""

    async def session(socket):
        number = 0
        try:
            async for frame in socket:
                for command in json.loads(frame):
                    await socket.send(json.dumps(await answer(number, command["id"])))
                    number += 1
        except websockets.ConnectionClosed:
            pass

    async with websockets.serve(session, "127.0.0.1", 0) as server:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"


async def test_at_a_fixed_rate_a_stall_counts_against_every_command_that_it_held_up():
    async def stall_once(number, id):
        await asyncio.sleep(0 if number else 0.5)
        return [{"type": "accepted", "id": id}]

    async with echo(stall_once) as url:
        report = await load.run_load(url, ORDERS, load.Plan(commands=61, rate=100, in_flight=1))
    assert report.answered == 61
    assert report.seconds >= 0.6  # the last is not due before then
    assert report.latency_ms.p50 >= 190  # the 31st was due at 0.3 s, and none was answered before 0.5 s


async def test_an_unanswered_command_is_noticed_and_a_refusal_is_an_answer():
    async def careless(number, id):
        odd = {3: [], 5: [{"type": "rejected", "id": id, "reason": "off_tick"}]}
        return odd.get(number, [{"type": "accepted", "id": id}] * 2)  # a repeat makes up for nothing

    async with echo(careless) as url:
        report = await load.run_load(url, ORDERS, load.Plan(commands=10, patience=1))
    assert (report.answered, report.unanswered, report.rejected) == (9, 1, {"off_tick": 1})
    assert report.problems == ["no answer came for 1 s"]


def test_percentiles_are_by_nearest_rank():
    assert load.Latency.of([ms / 1000 for ms in range(2000, 0, -1)]) == load.Latency(1000, 1980, 1998, 2000)


@pytest.mark.parametrize(
    "plan", [{"commands": 0}, {"clients": 0}, {"per_frame": 201}, {"rate": 0}, {"rate": float("nan")}]
)
def test_an_impossible_plan_is_refused(plan):
    with pytest.raises(OutcryError):
        load.Plan(**plan)

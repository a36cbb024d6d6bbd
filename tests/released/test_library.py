"""The code of 0.1.0 itself, from the repository's history, meets today's."""

import asyncio
import json
import shutil
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest

from outcry.clients import Client
from outcry.protocol.events import WireEvent
from outcry.protocol.settings import ClassSettings
from tests.released.test_vocabulary import RELEASED
from tests.wire import PATIENCE, S, key_of
from tests.wire.new_values import FILLS, SETTINGS, trade_in_new_ways

HERE = Path(__file__).parent
PRINT_SCHEMAS = """
import msgspec
from outcry.protocol import events, settings
_, schemas = msgspec.json.schema_components([events.WireEvent, settings.ClassSettings])
print(msgspec.json.encode(schemas).decode())
"""


@pytest.fixture(scope="module")
def old_python(tmp_path_factory):
    """The command line of an interpreter whose `outcry` is 0.1.0."""
    archive = tmp_path_factory.mktemp("released") / "0.1.0.zip"
    try:
        line = ["git", "archive", "-o", archive, "4b1d863:src"]
        subprocess.run(line, cwd=HERE.parents[1], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("the code of 0.1.0 needs git, and a clone with its history")
    shutil.unpack_archive(archive, archive.parent)
    return ["env", f"PYTHONPATH={archive.parent}", sys.executable]


async def test_its_library_loses_no_event_to_a_new_order_or_mechanism(serve, old_python):
    exchange = serve(**SETTINGS)
    maker, operator = await exchange.login("MM2", vocabulary=2), await exchange.login("OPS")
    logins = [f"{member}={key_of(member)}" for member in ("B1", "MM2")]
    line = [*old_python, HERE / "listener.py", exchange.url, *logins]
    listener = await asyncio.create_subprocess_exec(*line, stdout=subprocess.PIPE)
    try:
        async with asyncio.timeout(2 * PATIENCE):
            assert [await listener.stdout.readline() for _ in logins] == [b"ready\n"] * 2
            broker = await trade_in_new_ways(exchange, lambda _: maker.expect("accepted", command="respond"))
            for peer in (broker, maker):
                await operator.do({"type": "kill", "id": "k", "member": peer.welcome["member"]})
                await peer.expect("kill_switch")
            live, replayed = map(json.loads, (await listener.stdout.read()).splitlines())
    finally:
        if listener.returncode is None:
            listener.kill()
        await listener.wait()

    for heard in (live, replayed):
        assert [(each["id"], each["via"]) for each in heard[0] if each["type"] == "fill"] == [
            (id, stand_in) for id, _, stand_in in FILLS
        ]
        for peer, events in zip((broker, maker), heard, strict=True):
            sent = [each for each in peer.events if f"event {each['type']}" in RELEASED]
            assert own_events(events) == own_events(sent)
    assert [each["via"] for each in maker.seen("fill")] == ["coa", "coa"]
    assert sum(each["type"] == "last_sale" for each in live[1]) == 7  # two crosses, three legs and two orders


def own_events(events):
    """Up to the kill switch, where the listener stops."""
    own = [(each["seq"], each["type"]) for each in events if "seq" in each and each["type"] != "resumed"]
    return own[: [type for _, type in own].index("kill_switch")]


def test_no_field_has_outgrown_what_its_library_reads(old_python):
    """Types, bounds and required fields. `test_vocabulary.py` has the sets of words."""
    old = json.loads(
        subprocess.run([*old_python, "-c", PRINT_SCHEMAS], capture_output=True, check=True).stdout
    )
    now = msgspec.json.schema_components([WireEvent, ClassSettings])[1]
    changed = {
        f"{name}.{field}"
        for name, schema in old.items()
        for field, shape in schema["properties"].items()
        if limits(shape) != limits(now[name]["properties"][field])
        or (field in schema["required"] and field not in now[name]["required"])
    }
    assert changed == {"Leg.ratio", "Replaced.price"}  # `translate` sees to these
    assert now["Leg"]["properties"].keys() == old["Leg"]["properties"].keys()  # it refuses any other


def limits(shape):
    if isinstance(shape, dict):
        return {key: limits(value) for key, value in shape.items() if key not in ("enum", "default")}
    return list(map(limits, shape)) if isinstance(shape, list) else shape


@pytest.mark.long
async def test_todays_library_trades_on_its_exchange(serve, old_python):
    exchange = serve(launcher=[*old_python, "-m", "outcry"], hal=False)
    async with Client(exchange.url, "B1", key_of("B1")) as client:
        order = await client.order(S, "buy", 1, "1.00")
        await client.cancel(order)
    assert order.status == "cancelled"
    assert "unknown_field" in exchange.log.read_text()  # its answer to the first login

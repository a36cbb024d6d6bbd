"""Programs that were written for 0.1.0 still do what they did."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.wire import OUTCRY, PATIENCE, ROLES, S, key_of, order, run_outcry

PROGRAMS = Path(__file__).parent / "0.1.0" / "programs"


@pytest.fixture
def keys(tmp_path):
    for member in ROLES:
        (tmp_path / f"{member}.key").write_text(key_of(member))
    return tmp_path


def output_of(program, *arguments):
    line = [sys.executable, PROGRAMS / program, *arguments]
    result = subprocess.run(line, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


@pytest.mark.parametrize("stock", [False, True])
def test_the_client(serve, keys, stock):
    periods = {"hal_exposure": 1.5, "hal_allocation": 0, "sam_period": 0.01, "size_quote_period": 0.01}
    exchange = serve(aim_min_quoters=1, stock=stock, **periods)
    paid = 100 * (4 * 120 + 2 * (120 - 50) + 5 * 110 + 50 * 100)  # SAM's two sides cancel out
    assert output_of("client.py", exchange.url, keys) == [
        "open 2026-12-18 uma",
        "reset_risk",
        "1.00 1.20 {'1.20': 50}",
        "off_tick 1.1",
        "6 0.95 [('XYZ', 'resting')]",
        "resting cancelled 0",
        "market filled 4 4@1.20/book",
        "spread filled 2 2@1.20/complex 2@0.50/complex",
        "flash filled 5 5@1.10/hal",
        "aim filled 50 50@1.00/aim",
        "sam filled 500 500@1.10/sam",
        "size_quote filled 250 250@0.60/size_quote",
        f"61 -2 -{paid}",
        "history 4 1.20 61",
    ]


async def test_the_bot(serve, keys):
    exchange = serve(hal=False)
    broker, maker, operator = [await exchange.login(member) for member in ("B1", "MM1", "OPS")]
    await broker.subscribe("top", series=S)
    flags = ["--member", "MM1", "--keys", keys, "--url", exchange.url, "--set", "size=7"]
    line = [*OUTCRY, "bot", "bot:Seller", *flags]
    with subprocess.Popen(line, cwd=PROGRAMS, stdout=subprocess.PIPE, text=True) as bot:
        try:
            await broker.expect("top", ask="1.20", ask_qty=7)
            flashes = {"hal": True, "hal_exposure": 1.5, "hal_allocation": 0}
            await operator.do({"type": "set_class", "id": "on", "class": "XYZ", "settings": flashes})
            await broker.do(order("flashed", "buy", 3, "1.10"), "fill")
            await broker.do(order("taken", "buy", 7, "1.20"), "fill")
            await maker.expect("cancelled", reason="requested")
            printed = [bot.stdout.readline().strip() for _ in range(4)]
        finally:
            bot.terminate()
    assert printed == [
        f"market_maker MM1 True {S} True",
        "sell 3 1.10 hal 33000",
        "sell 7 1.20 book 117000",
        "cancelled -10",
    ]
    assert bot.returncode == 0


def test_the_engine_as_a_library():
    assert output_of("library.py", PROGRAMS / "market.toml") == [
        "2.0 B1 Fill 8 1.20",
        "2.0 MM1 Fill 6 1.20",
        "2.0 MM2 Fill 2 1.20",
        "2.0 B1 Flashed 3 1.10",
        "3.0 B1 Booked 3 1.10",
        "3.0 MM2 pulled disconnect",
        "3.0 MM1 pulled restart",
        "no way back from 3.0",
    ]


def test_the_script():
    played = run_outcry("play", PROGRAMS / "market.toml", PROGRAMS / "script.jsonl", "--records")
    events = [json.loads(line) for line in played.stdout.splitlines()]
    fills = ["{at:g} {to} {id} {side} {qty}@{price} {via}".format(**e) for e in events if e["type"] == "fill"]
    assert fills == [
        "1 B1 book sell 8@1.00 book",
        "1 MM1 q buy 6@1.00 book",  # pro rata, 60 to 20
        "1 MM2 q buy 2@1.00 book",
        "2 B1 spread buy 2@1.30 complex",
        "2 MM1 q sell 2@1.30 complex",
        "2 B1 spread sell 2@0.50 complex",
        "2 MM1 q buy 2@0.50 complex",
        "3.75 B1 flash buy 5@1.25 hal",
        "3.75 MM2 r1 sell 5@1.25 hal",
        "4 B1 flash buy 15@1.25 linkage",
        "8 B1 aim buy 60@1.20 aim",
        "8 B1 aim-c sell 30@1.20 aim",  # half, as it has one rival
        "8 MM2 r2 sell 30@1.20 aim",
        "13 B1 sam buy 500@1.15 sam",
        "13 B1 sam-c sell 500@1.15 sam",
        "30 FB1 size buy 250@1.20 size_quote",  # FB1 let both periods pass
        "30 MM2 r3 sell 100@1.20 size_quote",
        "30 FB1 size-c sell 150@1.20 size_quote",
    ]
    assert [(e["id"], e["reason"]) for e in events if e["type"] == "rejected"] == [("off", "off_tick")]
    assert {e["to"] for e in events} == {"B1", "MM1", "MM2", "FB1", "AW1", "public", "record"}

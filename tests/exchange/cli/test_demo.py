"""The demo's real processes."""

import os
import re
import signal
import socket
import subprocess
from contextlib import contextmanager

import pytest

from outcry.clients import Client
from tests.wire import OUTCRY, PATIENCE, eventually, run_outcry
from tests.wire.fix import FixPeer

CHAIN = """\
contractSymbol,strike,bid,ask
QRS300118C00040000,40,3.00,3.20
QRS300118P00040000,40,1.80,2.00
"""


def children(process):
    """Their command lines, by process id."""
    table = subprocess.check_output(["ps", "-A", "-ww", "-o", "ppid=,pid=,args="], text=True)
    rows = [line.split(maxsplit=2) for line in table.splitlines()]
    return {int(pid): line for parent, pid, line in rows if int(parent) == process.pid}


@contextmanager
def demo(folder, *flags):
    """Yields the process and a function that gives what it has printed."""
    out = folder / "out.txt"
    with out.open("w") as file:
        line = [*OUTCRY, "demo", "--port", "0", *map(str, flags)]
        process = subprocess.Popen(line, stdout=file, stderr=file)
    try:
        yield process, out.read_text
    finally:
        process.terminate()
        process.wait(PATIENCE)


def assert_gone(pids):
    assert len(pids) == 4
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


async def test_it_trades_a_chain_lets_a_guest_in_and_stops_on_ctrl_c(tmp_path):
    (tmp_path / "chain.csv").write_text(CHAIN)
    with demo(tmp_path, "--chain", tmp_path / "chain.csv") as (process, printed):
        greeting = await eventually(lambda: re.search(r"Connect +(\S+)\n +as GUEST .* key (\S+)", printed()))
        async with Client(greeting[1], "GUEST", greeting[2]) as guest:
            assert len(guest.view.classes["QRS"].series) == 2
        settings = dict(re.findall(r"^(\w+)=(.*)$", printed(), re.M))
        client = await FixPeer(settings["SenderCompID"]).connect(int(settings["SocketConnectPort"]))
        await client.ask("A", client.logon(key=settings["Password"]), "A")
        await eventually(lambda: re.search(r"QRS +18 Jan 30 +40.00 (call|put) +\d+ @", printed()))
        started = children(process)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
    assert "2 listed, 2 quoted" in printed()
    assert_gone(started)


async def test_a_crashed_child_is_named_and_stops_the_rest(tmp_path):
    with demo(tmp_path) as (process, printed):
        await eventually(lambda: "Your bot" in printed())
        started = children(process)
        os.kill(next(pid for pid, line in started.items() if "bot maker" in line), signal.SIGKILL)
        assert process.wait(PATIENCE) == 2
    assert "the makers process was killed by signal 9" in printed()
    assert_gone(started)


def test_a_busy_port_is_one_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_outcry("demo", "--port", port)
    assert result.returncode == 2
    assert str(port) in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.long
async def test_three_exchanges_trade_and_show_each_others_quotes(tmp_path):
    with demo(tmp_path, "--exchanges", 3, "--data", tmp_path / "kept") as (process, printed):
        await eventually(lambda: "Your bot" in printed())
        urls, key = (
            re.findall(r"Connect +(\S+)", printed()),
            re.search(r"as GUEST .* key (\S+)", printed())[1],
        )
        for url, algorithm in zip(urls, ["uma", "pro_rata", "price_time"], strict=True):
            async with Client(url, "GUEST", key) as guest:
                assert guest.view.classes["XYZ"].settings.algorithm == algorithm
                await guest.subscribe("top")
                await eventually(lambda: any(top.bid != top.national_bid for top in guest.view.tops.values()))
        await eventually(lambda: len(set(re.findall(r"^EX\d  .* @", printed(), re.M))) > 3)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
    assert len(re.findall(r"^EX\d +[\d,]+ contracts", printed(), re.M)) == 3

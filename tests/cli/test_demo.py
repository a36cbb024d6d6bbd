import os
import re
import signal
import socket
import subprocess
from pathlib import Path

from tests.wire import OUTCRY, PATIENCE, run_outcry

CHAIN = "contractSymbol,bid,ask\n" + "".join(
    f"QRS250417{right}{strike * 1000:08d},{value:.2f},{value + 0.2:.2f}\n"
    for strike in range(36, 46)
    for right, value in (("C", max(41 - strike, 0) + 1.0), ("P", max(strike - 41, 0) + 1.0))
)


def test_the_demo_trades_a_chain_in_real_processes_and_its_journal_passes_the_audit(tmp_path):
    (tmp_path / "chain.csv").write_text(CHAIN)
    run = run_outcry(
        "demo", "--chain", tmp_path / "chain.csv", "--port", 0, "--seconds", 12, "--data", tmp_path / "demo"
    )
    assert run.returncode == 0, run.stderr
    assert "20 listed, 20 quoted" in run.stdout
    assert re.search(r"[1-9]\d* flashes, [1-9]\d* step-ups", run.stdout)
    assert "#member=GUEST&key=" in run.stdout
    assert run_outcry("audit", tmp_path / "demo/data").returncode == 0


def test_ctrl_c_leaves_nothing_running():
    with subprocess.Popen([*OUTCRY, "demo", "--port", "0"], stdout=subprocess.PIPE, text=True) as demo:
        try:
            while not re.match(r"\d\d:\d\d:\d\d", line := demo.stdout.readline()):
                assert line
            children = Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split()
            demo.send_signal(signal.SIGINT)
            demo.communicate(timeout=PATIENCE)
        finally:
            demo.kill()
    assert (demo.returncode, len(children)) == (0, 4)
    assert not any(os.path.exists(f"/proc/{child}") for child in children)


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = run_outcry("demo", "--port", taken.getsockname()[1])
    assert (run.returncode, "another --port" in run.stderr, "Traceback" in run.stderr) == (2, True, False)

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.exchange.contest.folders import later, standings, starting, write
from tests.wire.server import OUTCRY
from tests.wire.waiting import wait_for

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="some of the limits are Linux's")

STUBBORN = "while True:\n    try: time.sleep(9)\n    except BaseException: pass"
FAULTY = {
    "raises": (later("1 / 0"), "ZeroDivisionError: division by zero"),
    "broken": ("def oops(:", "broken.py does not import: SyntaxError"),
    "empty": ("", "empty.py has no bot"),
    "twins": ("class A(Bot): pass\nclass B(Bot): pass", "twins.py has 2 bots"),
    "slow_import": ("while True: pass", "ran out of time"),
    "slow_init": ("class A(Bot):\n    def __init__(self, *_): time.sleep(99)", "ran out of time"),
    "stubborn": (starting(STUBBORN), "ran out of time"),
    "naps": (starting("self.every(0.01, lambda: time.sleep(0.02))"), "ran out of time"),
    "stuck_in_c": (later("sum(range(10**14))"), "ran out of time"),
    "exits": (later("sys.exit(3)"), "SystemExit: 3"),
    "vanishes": (later("os._exit(0)"), "exited with status 0"),
    "crashes": (later("os.kill(os.getpid(), signal.SIGSEGV)"), "signal 11"),
    "floods": (
        later("[self.order(CALL, 'buy', 1, '0.05') for _ in range(10_001)]"),
        "2,000 commands a second",
    ),
    "shouts": (starting("while True: print('x' * 9999)"), "printed over 10 MB"),
    "eats": (later("bytearray(2 * 10**9)"), "over 1000 MB of memory"),
    "garbles": (later("os.write(int(sys.orig_argv[-1]), b'cos\\nsystem\\n')"), "not an answer"),
}


def test_each_faulty_bot_is_dropped_with_its_reason_and_the_rest_go_on(tmp_path):
    bots = {name: source for name, (source, _) in FAULTY.items()}
    bots |= {
        "_shared": "SIZE = 3",
        "sound": "from _shared import SIZE\n" + later("self.order(CALL, 'buy', SIZE)"),
    }
    found = standings(tmp_path, bots, "--budget", 0.5)
    assert next(iter(found)) == "sound"
    sound = found.pop("sound")
    assert (sound["contracts"], sound.get("fault")) == (3, None)
    assert found.keys() == FAULTY.keys()
    for name, (_, reason) in FAULTY.items():
        assert reason in found[name]["fault"], name
    assert "1 / 0" in found["raises"]["runs"][0]["traceback"]
    assert "time.sleep(9)" in found["stubborn"]["runs"][0]["traceback"]
    assert 1 < found["raises"]["runs"][0]["dropped_at"] < 1.1


def test_a_dropped_bots_orders_and_quotes_are_pulled_but_what_it_sent_first_arrives(tmp_path):
    """The stock's own quotes are near 50.00, so no other bid is at 40.00."""
    leaver = starting(
        "self.order('XYZ', 'buy', 100, '40.00', 'gtc')",
        "self.send(Quote(id='q', class_='XYZ', quotes=[QuoteEntry(CALL, '0.05', 777)]))",
        "self.after(2, lambda: self.order(CALL, 'buy', 2))",
        "self.after(2.000001, lambda: 1 / 0)",
    )
    watcher = starting(
        "self.subscribe('depth', 'XYZ', 'XYZ'); self.subscribe('depth', 'XYZ', CALL)",
        "bids = lambda series: self.view.depth.get((series, 'buy'), {})",
        "look = lambda: print(bids('XYZ').get('40.00'), bids(CALL).get('0.05'))",
        "self.after(1, look); self.after(3, look)",
    )
    found = standings(tmp_path, {"leaver": leaver, "watcher": watcher})
    assert found["watcher"]["runs"][0]["printed"] == "100 777\nNone None\n"
    assert found["leaver"]["contracts"] == 2


@pytest.mark.long
def test_a_bot_that_stops_its_own_clock_is_dropped_by_the_run(tmp_path):
    found = standings(tmp_path, {"frozen": later("os.kill(os.getpid(), signal.SIGSTOP)")}, "--budget", 0.2)
    assert found["frozen"]["fault"] == "it ran out of time"


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    "ending",
    ["contest_killed", *(pytest.param(each, marks=pytest.mark.long) for each in ("ctrl_c", "run_killed"))],
)
def test_no_process_is_left_behind(tmp_path, ending):
    note = tmp_path / "pids"
    bot = starting(
        "helper = subprocess.Popen(['sleep', '60'])",
        f"print(os.getppid(), os.getpid(), helper.pid, file=open({str(note)!r}, 'w'), flush=True)",
        "time.sleep(60)",
    )
    line = [*OUTCRY, *write(tmp_path, {"bot": bot}), "--seeds", "1", "--budget", "60"]
    with subprocess.Popen(line, stderr=subprocess.DEVNULL, start_new_session=True) as contest:
        try:
            wait_for(lambda: note.exists() and note.read_text().endswith("\n"))
            pids = list(map(int, note.read_text().split()))
            if ending == "ctrl_c":
                os.killpg(contest.pid, signal.SIGINT)
            else:
                os.kill(contest.pid if ending == "contest_killed" else pids[0], signal.SIGKILL)
            wait_for(lambda: not any(map(is_running, pids)))
            assert contest.wait(30) != 0
        finally:
            contest.kill()

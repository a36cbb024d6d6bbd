"""`outcry simulate --bot`."""

import json
import os
import signal
import statistics
import subprocess
import sys

import pytest

from tests.exchange.simulation.small import CALL
from tests.wire import OUTCRY, run_outcry
from tests.wire.waiting import wait_for

BOTS = f"""
import os, pathlib, time
from outcry.clients.bots import Bot

runs = 0

class Buyer(Bot):
    def __init__(self, member, scenario, qty=1):
        super().__init__(member, scenario)
        global runs
        runs += 1
        self.qty = qty * runs ** (member == "GUEST")  # what an earlier run left here must not show

    def on_start(self):
        print("started")
        self.after(1, lambda: self.order("{CALL}", "buy", self.qty, "4.00", "ioc"))

class Rude(Bot):
    def on_start(self):
        raise ValueError("<script>\\x1b[2J[bold]")

class Stuck(Bot):
    def on_start(self):
        pathlib.Path(__file__).with_name(f"{{os.getpid()}}.pid").touch()
        time.sleep(600)
"""
SPAWNING = "import multiprocessing, outcry.cli; multiprocessing.set_start_method('spawn'); outcry.cli.main()"


@pytest.fixture
def line(small, tmp_path):
    (tmp_path / "my-bots.py").write_text(BOTS)

    def of(bots, *flags):
        named = [word for bot in bots.split() for word in ("--bot", f"{tmp_path}/my-bots.py:{bot}")]
        return ["simulate", *map(str, (small, "--minutes", 0.05, *named, *flags))]

    return of


def figures(arguments):
    run = run_outcry(*arguments, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def test_it_ends_with_the_bots_scorecard_and_keeps_a_journal(line, tmp_path):
    data, page = tmp_path / "run", tmp_path / "page.html"
    text = run_outcry(*line("Buyer", "--score", "MM1", "--data", data, "--html", page)).stdout
    assert text.index("Market-makers") < text.index("Scorecard of MM1") < text.index("Scorecard of GUEST")
    assert "Scorecard of GUEST" in page.read_text()
    assert json.loads(run_outcry("report", data, "--json").stdout)["accounts"]["GUEST"]["contracts"] == 1
    assert run_outcry("audit", data).returncode == 0
    again = run_outcry(*line("Buyer", "--data", data, "--html", page))
    assert (again.returncode, "already holds a journal" in again.stderr) == (2, True)
    assert "Scorecard of GUEST" in page.read_text()


def test_each_bot_has_its_own_member_and_settings(line):
    members = ["--member", "a.b", "--member", "GUEST2"]
    found = figures(line("Buyer Buyer", *members, "--set", "a.b.qty=3", "--set", "qty=2"))
    assert {each: card["contracts"] for each, card in found["scorecards"].items()} == {"a.b": 3, "GUEST2": 2}
    assert found["accounts"]["a.b"]["pnl"] == found["scorecards"]["a.b"]["pnl"]


def test_a_bot_that_raises_is_dropped_and_what_it_raised_stays_text(line, tmp_path):
    run = run_outcry(*line("Rude Buyer", "--json", "--html", tmp_path / "page.html"))
    found, page = json.loads(run.stdout), (tmp_path / "page.html").read_text()
    assert (run.returncode, found["accounts"]["GUEST2"]["contracts"]) == (1, 1)
    assert found["faults"]["GUEST"]["error"] == "ValueError: <script>\x1b[2J[bold]"
    assert "GUEST raised an exception and was dropped" in run.stderr
    assert "ValueError: <script>\\x1b[2J[bold]" in run.stderr
    assert "ValueError: &lt;script&gt;\\x1b[2J[bold]" in page
    assert "<script>" not in page and "\x1b" not in page + run.stderr + run.stdout


@pytest.mark.long
def test_seeds_give_what_single_runs_do_on_any_number_of_cores(line):
    many = line("Buyer", "--seed", 4, "--seeds", 2)
    found = figures([*many, "--jobs", 1])
    spawned = subprocess.run([sys.executable, "-c", SPAWNING, *many, "--json"], capture_output=True)
    assert json.loads(spawned.stdout) == found
    (arm,) = found["arms"]
    profits = [figures(line("Buyer", "--seed", seed))["accounts"]["GUEST"]["pnl"] for seed in (4, 5)]
    assert [run["accounts"]["GUEST"]["pnl"] for run in arm["runs"]] == profits
    margin = 12.706 * abs(profits[0] - profits[1]) / 2
    assert arm["accounts"]["GUEST"]["pnl"] == pytest.approx(
        {"mean": statistics.mean(profits), "margin": margin}
    )


def test_a_bots_setting_is_varied_seed_by_seed_and_each_journal_is_kept(line, tmp_path):
    data, page = tmp_path / "runs", tmp_path / "page.html"
    one, three = figures(
        line("Buyer", "--vary", "bot.qty=1,3", "--seeds", 2, "--data", data, "--html", page)
    )["arms"]
    for single, treble in zip(one["runs"], three["runs"], strict=True):
        assert treble["accounts"]["GUEST"]["pnl"] == pytest.approx(3 * single["accounts"]["GUEST"]["pnl"])
    base = one["accounts"]["GUEST"]["pnl"]
    assert three["account_differences"]["GUEST"]["pnl"] == pytest.approx({k: 2 * x for k, x in base.items()})
    assert "Paired difference, 3 less 1" in page.read_text()
    kept = sorted(str(each.parent.relative_to(data)) for each in data.rglob("journal.sqlite"))
    assert kept == [f"bot.qty={qty}/seed-{seed}" for qty in (1, 3) for seed in (1, 2)]


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


@pytest.mark.long
def test_ctrl_c_ends_the_workers(line, tmp_path):
    arguments = [*OUTCRY, *line("Stuck", "--seeds", 4, "--jobs", 2)]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        try:
            wait_for(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            assert "Traceback" not in process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert [is_running(int(each.stem)) for each in tmp_path.glob("*.pid")] == [False, False]


@pytest.mark.parametrize(
    ("bots", "flags", "words"),
    [
        ("Buyer", "--set MM1.qty=2", "no --bot trades as that: try GUEST"),
        ("Buyer", "--vary bot.qty=1,many", "setting qty = 'many'"),
        ("Buyer", "--vary MM1.qty=1,2", "write a bot's setting as bot.NAME"),
        ("Buyer", "--vary latency=0.1,-1", "latency"),
        ("Buyer", "--vary scenario=calm,panic", "no scenario 'panic'"),
        ("Buyer Buyer", "--member A", "one --member for each --bot"),
        ("", "--vary latency=0.1,0.2", "add one with --bot"),
        ("", "--member MM1", "use --score"),
        ("", "--score MM9", "no member 'MM9' to score: try MM1"),
    ],
)
def test_a_bad_flag_is_explained(line, bots, flags, words):
    run = run_outcry(*line(bots, *flags.split()))
    assert (run.returncode, words in run.stderr) == (2, True), run.stderr

"""A contest of 30 bots for ten simulated minutes, in the market that `outcry init` writes."""

import resource
import time

from benchmarks.rig import scratch, show
from outcry.contest.run import Contest, bot_files, run_seed
from outcry.markets.market_file import load_market
from outcry.markets.starter import write_starter
from outcry.simulation.run import Setup

NAIVE = "from benchmarks.calibration import naive\nclass Entry(naive.{}): pass\n"
MAKER = "from outcry.clients.bots import Maker\nclass Entry(Maker): pass\n"
WATCHER = """\
from outcry.clients.bots import Maker
class Entry(Maker):
    def on_start(self):
        super().on_start()
        self.subscribe("top")
"""
FIELD = [MAKER] * 9 + [WATCHER] * 6
FIELD += [NAIVE.format(name) for name in ("NeverReprices", "TossesACoin", "JoinsTheNbbo")] * 5


def cpu_seconds(who):
    usage = resource.getrusage(who)
    return usage.ru_utime + usage.ru_stime


def main(minutes=10):
    with scratch() as folder:
        loaded = load_market(write_starter(folder).market_path)
        for number, source in enumerate(FIELD):
            # A bot's process does not look in the working directory.
            (folder / f"bot{number}.py").write_text(f"import sys; sys.path.append('.')\n{source}")
        contest = Contest(Setup(loaded.market, loaded.quotes, {}, 60 * minutes), bot_files(folder))
        both = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        began, before = time.monotonic(), list(map(cpu_seconds, both))
        outcomes = run_seed(contest, 1, lambda seconds: None)
        seconds = time.monotonic() - began
        exchange, bots = (cpu_seconds(who) - then for who, then in zip(both, before, strict=True))
    if faults := [each.fault for each in outcomes if each.fault]:
        raise SystemExit(f"bots were dropped, so this is not the figure that is claimed: {faults}")
    show(
        "seconds",
        f"with {exchange:.0f} s of CPU in the run and {bots:.0f} s in the bots",
        seconds,
        at_most=300,
    )

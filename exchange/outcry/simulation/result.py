"""One run from start to end, and what came of it."""

import random
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from msgspec import Struct

from outcry.journal.batch import Entry
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import Report
from outcry.simulation.faults import Fault
from outcry.simulation.keeping import JournalKeeper
from outcry.simulation.parallel import OnProgress
from outcry.simulation.run import Run, Setup
from outcry.simulation.virtual_exchange import Addressed, Observer


class Account(Struct):
    pnl: float


@dataclass(frozen=True)
class Result:
    """`accounts` and `faults` are by member."""

    seed: int
    accounts: dict[str, Account]
    faults: dict[str, Fault]
    report: Report = field(repr=False)


def run_once(
    setup: Setup, seed: int, on_progress: OnProgress = lambda seconds: None, data: Path | None = None
) -> Result:
    """`data` is where to keep the journal."""
    report = ReportBuilder()
    observers: list[Observer] = [report.add]

    def observe(entry: Entry, events: Addressed) -> None:
        for observer in observers:
            observer(entry, events)

    with ExitStack() as stack:
        # A bot should use its own `random`. One that uses the module's repeats all the same.
        stack.callback(random.setstate, random.getstate())
        random.seed(f"bots/{seed}")
        run = Run(setup, seed, observe)  # first, so that a wrong setting leaves no journal behind
        if data is not None:
            observers.append(stack.enter_context(closing(JournalKeeper(data))).add)
        run.play(on_progress)
    accounts = {each: Account(report.accounts.profit(each, run.mark) / 100) for each in report.accounts.roles}
    return Result(seed, accounts, run.faults, report.result(run.mark))

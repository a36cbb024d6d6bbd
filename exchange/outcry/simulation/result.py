"""One run from start to end, and what came of it."""

import random
from collections.abc import Collection
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from outcry.journal.batch import Entry
from outcry.protocol.errors import OutcryError, shown
from outcry.records.export import TableBuilder
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import AccountSummary, Report
from outcry.records.scorecard import Scorecard, ScorecardBuilder
from outcry.simulation.faults import Fault
from outcry.simulation.keeping import JournalKeeper
from outcry.simulation.parallel import OnProgress
from outcry.simulation.participants import simulated_market
from outcry.simulation.run import Run, Setup
from outcry.simulation.virtual_exchange import Addressed, Observer


@dataclass(frozen=True)
class Result:
    """`accounts`, `scorecards` and `faults` are by member. Each of `tables` is a dict of columns."""

    seed: int
    accounts: dict[str, AccountSummary]
    faults: dict[str, Fault]
    report: Report = field(repr=False)
    scorecards: dict[str, Scorecard] = field(repr=False)
    tables: dict[str, dict[str, list[Any]]] = field(repr=False)


def scored_members(setup: Setup, others: Collection[str]) -> list[str]:
    """The guests come last, which is where a terminal leaves the eye."""
    members = [each.id for each in simulated_market(setup.market, setup.guests).members]
    for member in others:
        if member not in members:
            raise OutcryError(f"there is no member {shown(member)} to score: try {', '.join(members)}")
    return list(dict.fromkeys([*others, *setup.guests]))


def run_once(
    setup: Setup,
    seed: int,
    on_progress: OnProgress = lambda seconds: None,
    *,
    scored: Collection[str] = (),
    tables: Collection[str] = (),
    data: Path | None = None,
) -> Result:
    """`scored` are the members that get a scorecard, and `data` is where to keep the journal."""
    observers: list[Observer] = []

    def observe(entry: Entry, events: Addressed) -> None:
        for observer in observers:
            observer(entry, events)

    with ExitStack() as stack:
        # A bot should use its own `random`. One that uses the module's repeats all the same.
        stack.callback(random.setstate, random.getstate())
        random.seed(f"bots/{seed}")
        run = Run(setup, seed, observe)  # first, so that a wrong setting leaves no journal behind
        builder = TableBuilder(tables) if tables else ReportBuilder()
        scorer = ScorecardBuilder(scored, run.world, builder)
        run.on_refusal = scorer.add_refusal
        observers.append(scorer.add if scored else builder.add)
        if data is not None:
            observers.append(stack.enter_context(closing(JournalKeeper(data))).add)
        run.play(on_progress)
    report = builder.result(run.mark)
    cards = scorer.result(run.exchange.now, str(data or "DIR"))
    columns = builder.tables(run.mark) if isinstance(builder, TableBuilder) else {}
    return Result(seed, report.accounts, run.faults, report, cards, columns)

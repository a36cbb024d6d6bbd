"""The same seeds under each value of one setting, or under no change at all."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple, get_args
from urllib.parse import quote

from msgspec import Struct
from msgspec.structs import asdict

from outcry.protocol.commands import CrossMechanism
from outcry.records.report.figures import Report
from outcry.simulation.estimates import Estimate, estimate
from outcry.simulation.faults import Fault
from outcry.simulation.keeping import check_unused
from outcry.simulation.parallel import OnProgress, on_all_cores
from outcry.simulation.result import run_once
from outcry.simulation.run import Setup

Figures = Mapping[str, float | None]
Estimates = dict[str, Estimate | None]


class Measure(NamedTuple):
    title: str
    form: str
    of: Callable[[Report], float | None]


def _crossed(report: Report) -> float | None:
    volume = sum(each.volume for each in report.classes)
    ways = get_args(CrossMechanism)
    return (
        sum(each.volumes.get(via, 0) for each in report.classes for via in ways) / volume if volume else None
    )


def _improvement(report: Report) -> float | None:
    """The customers' measures are of plain orders. This one counts those that go to an auction too."""
    measured = [each.overall for each in report.classes if each.overall.contracts]
    contracts = sum(each.contracts for each in measured)
    return (
        sum(each.contracts * (each.improvement_cents or 0) for each in measured) / contracts
        if contracts
        else None
    )


MEASURES: Final = {
    "improvement_cents": Measure("Price improvement (¢)", ".2f", lambda r: r.customers.improvement_cents),
    "effective_over_quoted": Measure(
        "Effective/quoted spread", ".1%", lambda r: r.customers.effective_over_quoted
    ),
    "seconds_to_fill": Measure("Time to fill (s)", ".3f", lambda r: r.customers.seconds_to_fill),
    "filled": Measure("Filled", ".1%", lambda r: r.customer_outcomes.filled),
    "stepped_up": Measure("Stepped up", ".1%", lambda r: r.customer_outcomes.stepped_up),
    "routed": Measure("Routed", ".1%", lambda r: r.customer_outcomes.routed),
    "booked": Measure("Booked", ".1%", lambda r: r.customer_outcomes.booked),
    "crossed": Measure("All volume: in crosses", ".1%", _crossed),
    "all_improvement_cents": Measure("All orders: improvement (¢)", ".2f", _improvement),
    "makers_profit": Measure(
        "Makers' profit ($)", ",.0f", lambda r: sum(m.profit for c in r.classes for m in c.makers)
    ),
}


class SeedResult(Struct):
    """`accounts` has the `pnl` of each member that was scored, and the parts of it."""

    seed: int
    measures: dict[str, float | None]
    accounts: dict[str, dict[str, float]]
    faults: dict[str, Fault]


class Arm(Struct):
    """One value of the setting. The differences are from the first value, paired seed by seed."""

    value: str
    measures: Estimates
    differences: Estimates
    accounts: dict[str, Estimates]
    account_differences: dict[str, Estimates]
    runs: list[SeedResult]


class Comparison(Struct):
    """If nothing was varied, `setting` is empty and there is one arm."""

    setting: str
    seeds: list[int]
    arms: list[Arm]


class _Task(NamedTuple):
    setup: Setup
    seed: int
    data: Path | None


def compare(
    setting: str,
    setups: Mapping[str, Setup],
    seeds: Sequence[int],
    scored: Sequence[str],
    on_progress: OnProgress,
    jobs: int | None = None,
    data: Path | None = None,
) -> Comparison:
    """`setups` are by value. Each run's journal is kept in `data`/SETTING=VALUE/seed-N."""
    tasks = []
    for value, setup in setups.items():
        folder = quote(f"{setting}={value}", safe="=+") if setting else ""
        tasks += [_Task(setup, seed, data and data / folder / f"seed-{seed}") for seed in seeds]
    for directory in filter(None, (task.data for task in tasks)):
        check_unused(directory)
    done = on_all_cores(partial(_run, scored), tasks, on_progress, jobs)
    runs = [done[start : start + len(seeds)] for start in range(0, len(done), len(seeds))]
    arms = [_arm(value, own, runs[0]) for value, own in zip(setups, runs, strict=True)]
    return Comparison(setting, list(seeds), arms)


def _run(scored: Sequence[str], task: _Task, on_progress: OnProgress) -> SeedResult:
    result = run_once(task.setup, task.seed, on_progress, scored=scored, data=task.data)
    measures = {key: measure.of(result.report) for key, measure in MEASURES.items()}
    accounts = {member: {"pnl": card.pnl, **asdict(card.parts)} for member, card in result.scorecards.items()}
    return SeedResult(task.seed, measures, accounts, result.faults)


def _arm(value: str, runs: list[SeedResult], firsts: list[SeedResult]) -> Arm:
    measures, differences = _paired([run.measures for run in runs], [run.measures for run in firsts])
    arm = Arm(value, measures, differences, {}, {}, runs)
    for member in runs[0].accounts:
        own, first = ([run.accounts[member] for run in each] for each in (runs, firsts))
        arm.accounts[member], arm.account_differences[member] = _paired(own, first)
    return arm


def _paired(runs: Sequence[Figures], firsts: Sequence[Figures]) -> tuple[Estimates, Estimates]:
    """The mean of each figure, and of its difference from the first value's with the same seed."""
    means, differences = {}, {}
    for key in runs[0]:
        pairs = [(run[key], first[key]) for run, first in zip(runs, firsts, strict=True)]
        means[key] = estimate([own for own, _ in pairs if own is not None])
        differences[key] = estimate(
            [own - base for own, base in pairs if own is not None and base is not None]
        )
    return means, differences

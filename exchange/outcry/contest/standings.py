"""A whole contest: every seed, and who did best."""

import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from msgspec import Struct

from outcry.contest.messages import Limits
from outcry.contest.run import Contest, Outcome, run_seed
from outcry.simulation.estimates import estimate
from outcry.simulation.parallel import OnProgress, on_all_cores


class Standing(Struct, kw_only=True, omit_defaults=True):
    """`pnl` is the mean over the seeds, and `margin` half of its 95% confidence interval."""

    rank: int
    name: str
    pnl: float
    margin: float | None
    wins: int
    contracts: float
    fault: str | None = None  # the first, if it was dropped from any run
    runs: list[Outcome]

    @property
    def drops(self) -> int:
        return sum(run.fault is not None for run in self.runs)


class Results(Struct):
    seeds: list[int]
    minutes: float
    scenario: str
    limits: Limits
    standings: list[Standing]


def hold(contest: Contest, seeds: Sequence[int], on_progress: OnProgress, jobs: int | None = None) -> Results:
    runs = on_all_cores(partial(run_seed, contest), seeds, on_progress, jobs)
    setup = contest.setup
    return Results(list(seeds), setup.seconds / 60, setup.scenario, contest.limits, rank(contest.files, runs))


def rank(files: Sequence[Path], runs: list[list[Outcome]]) -> list[Standing]:
    """By mean profit. But doing nothing beats losing, so a bot that finished no run comes last."""
    best = [max((each.pnl for each in run if each.fault is None), default=None) for run in runs]
    standings = [
        _standing(path, list(own), best) for path, own in zip(files, zip(*runs, strict=True), strict=True)
    ]
    standings.sort(key=_merit)
    ranks: dict[tuple[bool, float], int] = {}
    for place, each in enumerate(standings, start=1):
        each.rank = ranks.setdefault(_merit(each), place)
    return standings


def _merit(standing: Standing) -> tuple[bool, float]:
    return standing.drops == len(standing.runs), -standing.pnl


def _standing(path: Path, runs: list[Outcome], best: list[float | None]) -> Standing:
    profits = [run.pnl for run in runs]
    interval = estimate(profits)
    return Standing(
        rank=0,
        name=path.stem.encode(errors="backslashreplace").decode(),
        pnl=round(statistics.fmean(profits), 2),
        margin=round(interval.margin, 2) if interval else None,
        wins=sum(run.fault is None and run.pnl == most for run, most in zip(runs, best, strict=True)),
        contracts=round(statistics.fmean(run.contracts for run in runs), 1),
        fault=next((run.fault for run in runs if run.fault is not None), None),
        runs=runs,
    )

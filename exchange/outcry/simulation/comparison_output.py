"""A comparison as tables, and as a page."""

from collections.abc import Callable, Iterable, Mapping
from typing import Final, NamedTuple

from outcry.records.report import markup
from outcry.records.report.charts import Bar, sideways
from outcry.records.report.tables import Table, number
from outcry.records.scorecard.wording import PARTS
from outcry.simulation.estimates import Estimate
from outcry.simulation.experiment import MEASURES, Arm, Comparison, Estimates
from outcry.simulation.faults import Fault

CAVEAT: Final = "These figures describe these bots. Traders who adapt to the rule may give others."
_MONEY: Final = ",.0f"
_PROFIT: Final = {**PARTS, "pnl": "Profit"}
_SEEDS_CHARTED: Final = 20
_READING: Final = (
    "A bar is a mean, and its whisker the 95% confidence interval. "
    "Where that reaches past zero, these seeds do not show which way it goes."
)


class Dropped(NamedTuple):
    """A sentence on a bot that was dropped from one run or more, and the first of its faults."""

    words: str
    fault: Fault


def _interval(estimate: Estimate | None, form: str, is_difference: bool = False) -> str:
    if estimate is None:
        return "-"
    mark = " *" if is_difference and abs(estimate.mean) > estimate.margin else ""
    return f"{estimate.mean:{'+' * is_difference}z{form}} ± {estimate.margin:{form}}{mark}"


def comparison_tables(comparison: Comparison) -> list[Table]:
    members = comparison.arms[0].accounts
    return [_measures_table(comparison), *(_profit_table(comparison, member) for member in members)]


def _measures_table(comparison: Comparison) -> Table:
    rows = {key: (measure.title, measure.form) for key, measure in MEASURES.items()}
    return _table(comparison, "Customers' orders", rows, lambda arm: (arm.measures, arm.differences))


def _profit_table(comparison: Comparison, member: str) -> Table:
    rows = {key: (title, _MONEY) for key, title in _PROFIT.items()}
    table = _table(
        comparison, f"{member} ($)", rows, lambda arm: (arm.accounts[member], arm.account_differences[member])
    )
    samples = [_profits(arm, member) for arm in comparison.arms]
    samples += [_gains(comparison, arm, member) for arm in comparison.arms[1:]]
    counts = [f"{sum(profit > 0 for profit in each)} of {len(each)}" for each in samples]
    return table._replace(rows=[*table.rows, ["Seeds above zero", *counts]])


def _table(
    comparison: Comparison,
    corner: str,
    rows: Mapping[str, tuple[str, str]],
    figures: Callable[[Arm], tuple[Estimates, Estimates]],
) -> Table:
    """`rows` has each figure's title and format. `figures` gives an arm's means and differences."""
    arms, others = comparison.arms, comparison.arms[1:]
    columns = [corner, *(_name(comparison, arm) or "Mean" for arm in arms)]
    cells = [
        [title]
        + [_interval(figures(arm)[0][key], form) for arm in arms]
        + [_interval(figures(arm)[1][key], form, True) for arm in others]
        for key, (title, form) in rows.items()
    ]
    title = f"Means of {len(comparison.seeds)} seeds, with 95% confidence intervals"
    title += " (* excludes zero)" if others else ""
    return Table(title, columns + [_less(comparison, arm) for arm in others], cells)


def _name(comparison: Comparison, arm: Arm) -> str:
    return comparison.setting and f"{comparison.setting}={arm.value}"


def _less(comparison: Comparison, arm: Arm) -> str:
    return f"{arm.value} less {comparison.arms[0].value}"


def _profits(arm: Arm, member: str) -> list[float]:
    return [run.accounts[member]["pnl"] for run in arm.runs]


def _gains(comparison: Comparison, arm: Arm, member: str) -> list[float]:
    pairs = zip(_profits(arm, member), _profits(comparison.arms[0], member), strict=True)
    return [own - first for own, first in pairs]


def dropped_from(comparison: Comparison) -> list[Dropped]:
    return dropped_bots(
        (f"seed {run.seed} of {_name(comparison, arm)}".removesuffix(" of "), run.faults)
        for arm in comparison.arms
        for run in arm.runs
    )


def dropped_bots(runs: Iterable[tuple[str, Mapping[str, Fault]]]) -> list[Dropped]:
    """`runs` has each one's name, and its faults by member."""
    by_member: dict[str, list[tuple[str, Fault]]] = {}
    for name, faults in runs:
        for member, fault in faults.items():
            by_member.setdefault(member, []).append((name, fault))
    return [
        Dropped(
            f"{member} raised an exception and was dropped, {fault.seconds:.3f} s into {name}"
            + (f", and from {len(others)} more of the runs." if others else "."),
            fault,
        )
        for member, ((name, fault), *others) in by_member.items()
    ]


def dropped_html(dropped: list[Dropped]) -> str:
    return "".join(markup.folded(words, fault.error, fault.traceback.split("\n")) for words, fault in dropped)


def comparison_page(comparison: Comparison) -> str:
    seeds, others = comparison.seeds, comparison.arms[1:]
    charts = [
        sideways(
            f"{measure.title}: paired difference",
            _bars({_less(comparison, arm): arm.differences[key] for arm in others}, measure.form, True),
        )
        for key, measure in MEASURES.items()
    ]
    body = [
        dropped_html(dropped_from(comparison)),
        *(_member_html(comparison, member) for member in comparison.arms[0].accounts),
        markup.heading("The market", f"{_READING} {CAVEAT}" if others else "What public customers got."),
        markup.table(_measures_table(comparison)),
        markup.side_by_side(charts),
    ]
    title = f"What {comparison.setting} does" if others else f"Means of {len(seeds)} seeds"
    paired = ", the same for each value" if others else ""
    return markup.document(title, f"Seeds {seeds[0]} to {seeds[-1]}{paired}", "".join(body))


def _member_html(comparison: Comparison, member: str) -> str:
    def charts(title: str, parts: Estimates, profits: list[float]) -> list[str]:
        bars = _bars({_PROFIT[key]: parts[key] for key in _PROFIT}, _MONEY, bool(others))
        by_seed = [
            Bar(f"Seed {seed}", profit, number(profit, _MONEY))
            for seed, profit in zip(comparison.seeds[:_SEEDS_CHARTED], profits, strict=False)
        ]
        first_few = f", the first {_SEEDS_CHARTED}" if len(profits) > _SEEDS_CHARTED else ""
        return [
            sideways(f"{title}, by part ($)", bars),
            sideways(f"{title}, by seed{first_few} ($)", by_seed),
        ]

    first, *others = comparison.arms
    drawn = [] if others else charts("Profit", first.accounts[member], _profits(first, member))
    for arm in others:
        title = f"Paired difference, {_less(comparison, arm)}"
        drawn += charts(title, arm.account_differences[member], _gains(comparison, arm, member))
    table = markup.table(_profit_table(comparison, member))
    return markup.heading(f"Profit of {member}", _READING) + markup.side_by_side(drawn) + table


def _bars(estimates: Estimates, form: str, is_difference: bool) -> list[Bar]:
    return [
        Bar(label, each.mean, _interval(each, form, is_difference), each.margin)
        for label, each in estimates.items()
        if each is not None
    ]

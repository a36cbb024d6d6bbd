"""A comparison as tables, and as a page."""

from outcry.records.report import markup
from outcry.records.report.charts import Bar, sideways
from outcry.records.report.tables import Table
from outcry.simulation.estimates import Estimate
from outcry.simulation.experiment import MEASURES, Comparison

CAVEAT = "These figures describe these bots. Traders who adapt to the rule may give others."


def _interval(estimate: Estimate | None, form: str, is_difference: bool = False) -> str:
    if estimate is None:
        return "-"
    mark = " *" if is_difference and abs(estimate.mean) > estimate.margin else ""
    return f"{estimate.mean:{'+' * is_difference}{form}} ± {estimate.margin:{form}}{mark}"


def comparison_table(comparison: Comparison) -> Table:
    first, *others = comparison.arms
    columns = ["Customers' orders", *(f"{comparison.setting}={arm.value}" for arm in comparison.arms)]
    rows = [
        [measure.title]
        + [_interval(arm.measures[key], measure.form) for arm in comparison.arms]
        + [_interval(arm.differences[key], measure.form, True) for arm in others]
        for key, measure in MEASURES.items()
    ]
    title = f"Means of {len(comparison.seeds)} seeds, with 95% confidence intervals (* excludes zero)"
    return Table(title, columns + [f"{arm.value} less {first.value}" for arm in others], rows)


def comparison_page(comparison: Comparison) -> str:
    charts = [
        sideways(
            measure.title,
            [
                Bar(
                    f"{comparison.setting}={arm.value}"[-20:],
                    each.mean,
                    format(each.mean, measure.form),
                    each.margin,
                )
                for arm in comparison.arms
                if (each := arm.measures[key]) is not None
            ],
        )
        for key, measure in MEASURES.items()
    ]
    body = markup.table(comparison_table(comparison)) + markup.side_by_side(charts)
    return markup.document(f"What {comparison.setting} does", CAVEAT, body)

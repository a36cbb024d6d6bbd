"""The same runs under each value of one setting."""

from collections.abc import Callable, Mapping, Sequence
from typing import Final, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict, replace

from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, check_market, read_class
from outcry.records.report.figures import Report
from outcry.simulation.estimates import Estimate, estimate
from outcry.simulation.result import run_once
from outcry.simulation.run import Setup


class Measure(NamedTuple):
    title: str
    form: str
    of: Callable[[Report], float | None]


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
    "makers_profit": Measure(
        "Makers' profit ($)", ",.0f", lambda r: sum(m.profit for c in r.classes for m in c.makers)
    ),
}


class Arm(Struct):
    """One value of the setting. `differences` are from the first value, paired seed by seed."""

    value: str
    measures: dict[str, Estimate | None]
    differences: dict[str, Estimate | None]


class Comparison(Struct):
    setting: str
    seeds: list[int]
    arms: list[Arm]


def compare(
    setup: Setup, setting: str, values: Mapping[str, object], seeds: Sequence[int],
    on_progress: Callable[[float], object],
) -> Comparison:  # fmt: skip
    """Each seed gives every value the same underlying path and the same customer orders."""
    markets = [with_setting(setup.market, setting, value) for value in values.values()]
    runs = [
        [run_once(setup._replace(market=market), seed, on_progress).report for seed in seeds]
        for market in markets
    ]
    arms = []
    for label, reports in zip(values, runs, strict=True):
        arm = Arm(label, {}, {})
        for key, measure in MEASURES.items():
            pairs = [
                (measure.of(report), measure.of(first))
                for report, first in zip(reports, runs[0], strict=True)
            ]
            arm.measures[key] = estimate([own for own, _ in pairs if own is not None])
            arm.differences[key] = estimate(
                [own - base for own, base in pairs if own is not None and base is not None]
            )
        arms.append(arm)
    return Comparison(setting, list(seeds), arms)


def with_setting(market: Market, setting: str, value: object) -> Market:
    if setting in ("symbol", "series", "unit", "start"):
        raise OutcryError(f"{setting} is not a rule that can be varied")
    changed = replace(
        market, classes=tuple(read_class(asdict(each) | {setting: value}) for each in market.classes)
    )
    check_market(changed)
    return changed

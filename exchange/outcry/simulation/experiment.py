"""One run of a market, and the same runs under different settings."""

import math
import statistics
from collections.abc import Callable, Mapping, Sequence
from typing import Final, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict, replace

from outcry.clients.bots import Bot, Scenario
from outcry.clients.bots.pricing import ChainQuotes
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, check_market, read_class
from outcry.protocol.terms import SECOND
from outcry.records.report.figures import Report
from outcry.records.report.meter import Meter
from outcry.simulation.cast import cast, opening_time, stage
from outcry.simulation.world import World

_STRIDE: Final = 5 * SECOND
# Student's t for a two-sided 95% interval, by degrees of freedom from 1.
_T: Final = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228)


class Setup(NamedTuple):
    market: Market
    quotes: ChainQuotes
    guests: Mapping[str, type[Bot]]
    guest_settings: Mapping[str, str]
    seconds: float
    on_progress: Callable[[float], object]  # given the simulated seconds since its last call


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


class Estimate(Struct):
    """A mean over the seeds, and half of its 95% confidence interval."""

    mean: float
    margin: float


class Arm(Struct):
    """One value of the setting. `differences` are from the first value, paired seed by seed."""

    value: str
    measures: dict[str, Estimate | None]
    differences: dict[str, Estimate | None]


class Comparison(Struct):
    setting: str
    seeds: list[int]
    arms: list[Arm]


def simulate(setup: Setup, seed: int) -> Report:
    market, meter = stage(setup.market, setup.guests), Meter()
    bots = cast(market, Scenario(seed, setup.quotes), setup.guests, setup.guest_settings)
    world = World(market, bots, opening_time(market), meter.add)
    end = world.now + round(setup.seconds * SECOND)
    while world.now < end:
        stride = min(_STRIDE, end - world.now)
        world.run_until(world.now + stride)
        setup.on_progress(stride / SECOND)
    world.wind_down()
    return meter.result()


def compare(setup: Setup, setting: str, values: Mapping[str, object], seeds: Sequence[int]) -> Comparison:
    """Each seed gives every value the same underlying path and the same customer orders."""
    markets = [_with(setup.market, setting, value) for value in values.values()]
    runs = [[simulate(setup._replace(market=market), seed) for seed in seeds] for market in markets]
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


def _with(market: Market, setting: str, value: object) -> Market:
    if setting in ("symbol", "series", "unit", "start"):
        raise OutcryError(f"{setting} is not a rule that can be varied")
    changed = replace(
        market, classes=tuple(read_class(asdict(each) | {setting: value}) for each in market.classes)
    )
    check_market(changed)
    return changed


def estimate(sample: list[float]) -> Estimate | None:
    if len(sample) < 2:
        return None
    freedom = len(sample) - 1
    t = (
        _T[freedom - 1] if freedom <= len(_T) else 1.96 + 2.372 / freedom + 2.823 / freedom**2
    )  # Cornish-Fisher
    return Estimate(
        round(statistics.fmean(sample), 6), round(t * statistics.stdev(sample) / math.sqrt(len(sample)), 6)
    )

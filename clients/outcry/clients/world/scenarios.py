"""The kinds of day, and the surprises that each holds."""

import itertools
import math
import random
from collections.abc import Iterator
from typing import Final, Literal, NamedTuple

Name = Literal["calm", "normal", "news", "crash"]

_CRASH: Final = -0.07  # the fall that halts the US market
_DROPS_IN_CRASH: Final = 8


class Conditions(NamedTuple):
    """Each is a multiple of the usual."""

    movement: float
    customers: float


CONDITIONS: Final[dict[Name, Conditions]] = {
    "calm": Conditions(0.5, 0.6),
    "normal": Conditions(1.0, 1.0),
    "news": Conditions(1.0, 1.3),
    "crash": Conditions(1.0, 1.5),
}


class Shock(NamedTuple):
    """What is added, `at` seconds from the start, to the logarithms of the price and of two volatilities."""

    at: float
    price: float
    level: float  # the options'
    activity: float  # the stock's own, which soon dies down


class Crash(NamedTuple):
    """Seconds from the start. Every stock falls together, and then trading is halted."""

    begins: float
    halts: float
    reopens: float


def plan_crash(rng: random.Random, span: float) -> Crash:
    begins = span * rng.uniform(0.2, 0.4)
    halts = begins + min(30, span / 8)
    return Crash(begins, halts, halts + min(60, span / 8))


def crash_shocks(rng: random.Random, crash: Crash) -> Iterator[Shock]:
    times = sorted(rng.uniform(crash.begins, crash.halts) for _ in range(_DROPS_IN_CRASH))
    sizes = [rng.expovariate(1) for _ in times]
    for at, size in zip(times, sizes, strict=True):
        part = size / sum(sizes)
        yield Shock(at, part * math.log1p(_CRASH), part * 0.25, part)
    yield Shock((crash.halts + crash.reopens) / 2, rng.gauss(0, 0.01), 0, 1)  # it reopens somewhere else


def news_shocks(rng: random.Random, span: float, volatility: float) -> Iterator[Shock]:
    """One story in each `span`, which moves the stock about half as far as a usual day does."""
    for number in itertools.count():
        move = rng.choice((-1, 1)) * rng.uniform(0.3, 0.8) * volatility / math.sqrt(252)
        yield Shock(span * (number + rng.uniform(0.2, 0.7)), move, rng.uniform(-0.06, 0.06), 1)

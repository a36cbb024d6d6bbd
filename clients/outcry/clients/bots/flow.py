"""What a broker's customers want, and when: a function of the seed, the member, the time and the listing.

Nothing here sees the market, so two runs that differ only in a rule get the same customers.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final, Literal

from outcry.clients import spreads
from outcry.clients.bots.pricing import ClassModel, Option
from outcry.protocol.terms import SECOND, Leg, Side

Kind = Literal["order", "spread", "aim", "sam", "complex_aim", "complex_sam", "size_quote"]

# Negotiated business repeats on a schedule, one entry a second, so that a short run sees all of it.
_BLOCK_SCHEDULE: Final[tuple[Kind | None, ...]] = (
    "aim", "spread", "size_quote", "sam", None, None, "complex_aim", None,
    "aim", "spread", "size_quote", None, "complex_sam", None, None, None,
)  # fmt: skip
_BUSY_SERIES: Final = 60
_BLOCK_SERIES: Final = 24
_LOTS: Final = (1, 2, 3, 5, 10, 20, 50, 100)
_LOT_WEIGHTS: Final = (30, 15, 8, 17, 17, 8, 4, 1)


@dataclass(slots=True, frozen=True)
class Arrival:
    """A customer calls. Everything else about the order is drawn from `seed`."""

    time: int
    kind: Kind
    seed: int


def arrivals(seed: int, member: str, second: int, rate: float) -> Iterator[Arrival]:
    """The calls in one second since 1970: plain orders in a Poisson stream, and the scheduled block."""
    rng = random.Random(f"{seed}/{member}/{second}")
    start = second * SECOND
    offset = sum(member.encode()) * 5  # brokers stand at different places in the schedule
    if kind := _BLOCK_SCHEDULE[(second + offset) % len(_BLOCK_SCHEDULE)]:
        yield Arrival(start + rng.randrange(SECOND), kind, rng.getrandbits(48))
    elapsed = 0.0
    while rate and (elapsed := elapsed + rng.expovariate(rate)) < 1:
        yield Arrival(start + math.floor(elapsed * SECOND), "order", rng.getrandbits(48))


def pick_side(rng: random.Random) -> Side:
    return "buy" if rng.random() < 0.5 else "sell"


def pick_lot(rng: random.Random) -> int:
    return rng.choices(_LOTS, _LOT_WEIGHTS)[0]


def pick_option(rng: random.Random, model: ClassModel) -> Option:
    """Nine in ten orders are for the busiest series."""
    options = model.by_interest
    return options[rng.randrange(min(_BUSY_SERIES, len(options)) if rng.random() < 0.9 else len(options))]


def block_options(model: ClassModel) -> list[Option]:
    """The series in which crosses and spreads are sent."""
    return model.by_interest[:_BLOCK_SERIES]


def pick_spread(rng: random.Random, model: ClassModel) -> list[Leg] | None:
    """A vertical, straddle or calendar; None if the class has no two series that make one."""
    options = block_options(model)
    first = rng.choice(options)
    choices = []
    for other in options:
        one, two = first.terms, other.terms
        same = (one.expiry == two.expiry, one.right == two.right, one.strike_mills == two.strike_mills)
        if one.root != two.root:
            continue
        if same == (True, True, False):
            choices.append(spreads.vertical(first.series, other.series))
        elif same == (False, True, True) and one.expiry < two.expiry:
            choices.append(spreads.calendar(first.series, other.series))
        elif same == (True, False, True):
            choices.append(spreads.straddle(first.series))
    return rng.choice(choices) if choices else None

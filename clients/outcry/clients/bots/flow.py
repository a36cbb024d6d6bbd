"""When a broker's customers call, and what for: a function of the seed, the member, the time and the listing.

Nothing here sees the market, so two runs that differ only in a rule get the same customers.
"""

import math
import random
from collections.abc import Iterator
from typing import Final, NamedTuple

from outcry.clients import spreads
from outcry.clients.bots.model import ClassModel
from outcry.clients.bots.surface import Option
from outcry.protocol.terms import SECOND, Leg, Side

WATCHED: Final = 24  # the busiest series of a class, in which crosses and spreads are sent
_LOTS: Final = (1, 2, 3, 5, 10, 20, 50, 100)
_LOT_WEIGHTS: Final = (45, 14, 7, 11, 10, 8, 4, 1)


class Call(NamedTuple):
    """A customer calls. Everything else about the order is drawn from `seed`."""

    time: int
    seed: int

    @property
    def id(self) -> str:
        """The same customer has the same id in any run."""
        return f"{self.time:x}-{self.seed % 256:x}"


def calls(stream: str, second: int, rate: float) -> Iterator[Call]:
    """Those in one second since 1970, of a Poisson stream with `rate` a second."""
    rng, elapsed = random.Random(f"{stream}/{second}"), 0.0
    while rate and (elapsed := elapsed + rng.expovariate(rate)) < 1:
        yield Call(second * SECOND + math.floor(elapsed * SECOND), rng.getrandbits(48))


def pick_side(rng: random.Random) -> Side:
    return "buy" if rng.random() < 0.5 else "sell"


def pick_lot(rng: random.Random) -> int:
    return rng.choices(_LOTS, _LOT_WEIGHTS)[0]


def pick_option(rng: random.Random, model: ClassModel, busiest: int | None = None) -> Option:
    """Mostly near the money and the nearest expiry, and a call more often than a put."""
    interest = model.surface.cumulative_interest[:busiest]
    return rng.choices(model.by_interest[:busiest], cum_weights=interest)[0]


def pick_with_stock(rng: random.Random, model: ClassModel, stock: str) -> list[Leg]:
    """A buy-write or a protective put."""
    option = pick_option(rng, model, WATCHED)
    package = spreads.buy_write if option.terms.right == "C" else spreads.protective_put
    return package(stock, option.series, option.multiplier)


def pick_spread(rng: random.Random, model: ClassModel, is_roll: bool = False) -> list[Leg] | None:
    """A vertical or a straddle, or for a roll a calendar. None if the class has no series that make one."""
    first, choices = pick_option(rng, model, WATCHED), []
    for other in model.by_interest[:WATCHED]:
        one, two = first.terms, other.terms
        same = (one.expiry == two.expiry, one.right == two.right, one.strike_mills == two.strike_mills)
        if one.root != two.root:
            continue
        if is_roll and same == (False, True, True):
            near, far = sorted([one, two])
            choices.append(spreads.calendar(str(near), str(far)))
        elif not is_roll and same == (True, True, False):
            choices.append(spreads.vertical(first.series, other.series))
        elif not is_roll and same == (True, False, True):
            choices.append(spreads.straddle(first.series))
    return rng.choice(choices) if choices else None

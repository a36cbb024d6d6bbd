"""The price behind a class that has no stock.

It is a function of seed, symbol and time alone, so that every process agrees on it. So any bot can read it.
"""

import math
from hashlib import blake2b
from statistics import NormalDist
from typing import Final

from outcry.protocol.terms import SECOND

MOVE_PER_ROOT_SECOND: Final = 0.0001  # about 24% over a year of trading hours
_DAY: Final = 86_400 * SECOND
_HALVINGS: Final = 19  # of a day, which gives steps of 0.16 s
_DEVIATIONS: Final = [MOVE_PER_ROOT_SECOND * math.sqrt(86_400 / 2**level) / 2 for level in range(_HALVINGS)]
_normal: Final = NormalDist().inv_cdf


def seeded_uniform(name: str) -> float:
    """A uniform number between 0 and 1 that depends only on `name`."""
    return (int.from_bytes(blake2b(name.encode(), digest_size=6).digest()) + 0.5) / 2**48


class Underlying:
    """A Brownian bridge that leaves the previous close at midnight UTC and is back there a day later.

    It is built by halving the day (Lévy's construction), so that any instant can be read without
    walking there: a bot that starts late or restarts sees the same path as the others.
    """

    def __init__(self, seed: int, symbol: str) -> None:
        self._name = f"{seed}/{symbol}"
        self._midpoints = [(-1, 0.0)] * _HALVINGS  # at each level, the interval last read
        self._step = -1
        self._ratio = 1.0

    def ratio(self, now: int) -> float:
        """The price at `now` over the previous close."""
        step = (now << _HALVINGS) // _DAY
        if step != self._step:
            self._step, self._ratio = step, math.exp(self._log_ratio(step))
        return self._ratio

    def _log_ratio(self, step: int) -> float:
        left = right = 0.0
        for level, (known, middle) in enumerate(self._midpoints):
            half = step >> (_HALVINGS - level - 1)
            if half >> 1 != known:
                shock = _normal(seeded_uniform(f"{self._name}/{level}/{half >> 1}"))
                middle = (left + right) / 2 + _DEVIATIONS[level] * shock
                self._midpoints[level] = (half >> 1, middle)
            left, right = (middle, right) if half & 1 else (left, middle)
        return left

"""Means with confidence intervals."""

import math
import statistics
from functools import cache

from msgspec import Struct


class Estimate(Struct):
    """A mean over the seeds, and half of its 95% confidence interval."""

    mean: float
    margin: float


def estimate(sample: list[float]) -> Estimate | None:
    if len(sample) < 2:
        return None
    margin = _students_t(len(sample) - 1) * statistics.stdev(sample) / math.sqrt(len(sample))
    return Estimate(round(statistics.fmean(sample), 6), round(margin, 6))


@cache
def _students_t(freedom: int) -> float:
    """The t that leaves 5% in the two tails, to the three places that tables give."""
    import mpmath  # here, so that only a comparison waits for it

    def excess(t: float) -> float:
        tails = mpmath.betainc(freedom / 2, 0.5, 0, freedom / (freedom + t * t), regularized=True)
        return float(tails) - 0.05

    # It falls from 12.706 with one degree of freedom towards the normal distribution's 1.960.
    return round(float(mpmath.findroot(excess, (1.9, 13), solver="bisect", tol=1e-12)), 3)

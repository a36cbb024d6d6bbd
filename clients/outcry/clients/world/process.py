"""The process behind one stock: its true price, and the level and tilt of its options' volatility."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from typing import Final

from outcry.clients.bots.estimate import years_gone
from outcry.clients.bots.surface import SESSION_SECONDS, TRADING_SECONDS_IN_YEAR, Outlook
from outcry.clients.world.scenarios import Shock
from outcry.protocol.terms import SECOND

# Seconds from the start, and the price in cents.
History = Sequence[tuple[float, float]]

_LEAST_STEP: Final = 0.01  # seconds
_MEAN_STEP: Final = 0.5
_JUMPS_IN_SECOND: Final = 1 / 25
_JUMPS_PART: Final = 0.5  # of the price's variance
_ACTIVITY: Final = 0.3  # the standard deviation of the logarithm of the stock's own volatility
_ACTIVITY_MEMORY: Final = 90.0  # seconds
_ACTIVITY_IN_ROOT_SECOND: Final = _ACTIVITY * math.sqrt(2 / _ACTIVITY_MEMORY)
# The stock's volatility changes at a stroke, and that of its options follows over some minutes.
_REGIME_SECONDS: Final = (600.0, 1800.0)
_REGIME_SIZES: Final = (0.07, 0.13)
_LEVEL_MEMORY: Final = 600.0
_LEVEL_IN_ROOT_SECOND: Final = 0.0005
_TILT_IN_ROOT_SECOND: Final = 0.00012
# A falling stock makes options dearer, and those below the money most of all.
_LEVEL_BY_MOVE: Final = -1.5
_TILT_BY_MOVE: Final = -0.3
_LOWEST_PRICE: Final = 5.0


def truths(
    rng: random.Random, price: float, volatility: float, shocks: Iterator[Shock], history: History
) -> Iterator[tuple[float, Outlook]]:
    """Each change in the truth, with its seconds from the start. The price passes through `history`."""
    usual, between_points = volatility / math.sqrt(TRADING_SECONDS_IN_YEAR), _movement(history)
    points = iter(history)
    time = hit = walked = surprises = lasting = level = tilt = activity = 0.0
    regime = regime_ends = 0.0
    shock, point = next(shocks, None), next(points, None)
    while True:
        stock = max(price * math.exp(walked + surprises), _LOWEST_PRICE)
        yield time, Outlook(stock, level, tilt, years_gone(round(time * SECOND)))

        step = _LEAST_STEP + rng.expovariate(1 / _MEAN_STEP)  # so that no bot can tell when the next is due
        if point is not None and time + _LEAST_STEP < point[0] < time + step and point[0] - hit > _MEAN_STEP:
            step, time, hit = (
                point[0] - time,
                point[0],
                point[0],
            )  # exactly, unless the points are close together
        else:
            time += step
        if time > regime_ends:
            regime = rng.choice((-1, 1)) * rng.uniform(*_REGIME_SIZES)
            regime_ends += rng.uniform(*_REGIME_SECONDS)
        activity += _reverting(rng, step, activity, _ACTIVITY_IN_ROOT_SECOND, _ACTIVITY_MEMORY)
        noise = _unit_move(rng, step) * math.exp(activity - _ACTIVITY**2)
        if point is None:
            move = noise * usual * math.exp(regime + lasting)
        elif point[0] > time:  # a Brownian bridge to the next point
            part = step / (point[0] - time + step)
            move = (math.log(point[1] / price) - walked) * part + noise * between_points * math.sqrt(1 - part)
        while point is not None and point[0] <= time:
            move, point = math.log(point[1] / price) - walked, next(points, None)
        walked += move
        while shock is not None and shock.at <= time:
            move, surprises = move + shock.price, surprises + shock.price
            level, lasting, activity = level + shock.level, lasting + shock.level, activity + shock.activity
            shock = next(shocks, None)
        lasting += _LEVEL_BY_MOVE * move - lasting * step / SESSION_SECONDS
        level += _LEVEL_BY_MOVE * move
        level += _reverting(rng, step, level - regime - lasting, _LEVEL_IN_ROOT_SECOND, _LEVEL_MEMORY)
        tilt += _TILT_BY_MOVE * move + _reverting(rng, step, tilt, _TILT_IN_ROOT_SECOND, SESSION_SECONDS)


def _unit_move(rng: random.Random, step: float) -> float:
    """One step of a walk whose variance is 1 a second. The jumps' sizes have Laplace's fat tails."""
    move = rng.gauss(0, math.sqrt(step * (1 - _JUMPS_PART)))
    if rng.random() < _JUMPS_IN_SECOND * step:
        move += rng.choice((-1, 1)) * rng.expovariate(1) * math.sqrt(_JUMPS_PART / _JUMPS_IN_SECOND / 2)
    return move


def _reverting(rng: random.Random, step: float, value: float, deviation: float, memory: float) -> float:
    """One step of an Ornstein-Uhlenbeck process, which wanders and is drawn back to zero."""
    return rng.gauss(-value * step / memory, deviation * math.sqrt(step))


def _movement(history: History) -> float:
    """How far its logarithm moves in a root second."""
    moves = [math.log(after / before) ** 2 for (_, before), (_, after) in itertools.pairwise(history)]
    return math.sqrt(sum(moves) / history[-1][0]) if moves else 0.0

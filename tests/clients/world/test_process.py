import itertools
import math
import statistics

import pytest
from pytest import approx

from outcry.clients.bots.surface import TRADING_SECONDS_IN_YEAR
from outcry.clients.world.world import World
from outcry.protocol.terms import SECOND
from tests.clients.stocks import surface

START = 1000 * SECOND
SURFACE = surface()


def path(seed, scenario="normal", history=None, span=600, price=None):
    return World(seed, scenario, history and {"": history}, span, START).path("XYZ", SURFACE, START, price)


def truths(seed, seconds, every=1, **conditions):
    walked = path(seed, **conditions)
    return [walked.at(START + second * SECOND) for second in range(0, seconds + 1, every)]


def moves(outlooks):
    return [math.log(after.stock / before.stock) for before, after in itertools.pairwise(outlooks)]


def test_a_path_depends_on_its_seed_and_not_on_who_has_looked_ahead():
    peeked = path(1)
    peeked.at(START + 300 * SECOND)
    assert [peeked.at(START + second * SECOND) for second in range(61)] == truths(1, 60) != truths(2, 60)


def test_it_starts_from_the_close_or_from_the_last_sale():
    assert path(1).at(START) == (5000, 0, 0, 0)
    assert path(1, price=5123).at(START).stock == 5123


@pytest.mark.parametrize(("scenario", "volatility"), [("normal", 0.45), ("calm", 0.225)])
def test_the_stock_moves_as_its_options_imply_with_fat_tails_and_no_memory(scenario, volatility):
    sample = [move for seed in range(30) for move in moves(truths(seed, 600, 5, scenario=scenario))]
    deviation = statistics.pstdev(sample)
    assert deviation * math.sqrt(TRADING_SECONDS_IN_YEAR / 5) == approx(volatility, rel=0.12)
    assert statistics.fmean((move / deviation) ** 4 for move in sample) > 5  # a normal distribution has 3
    assert abs(statistics.correlation(sample[:-1], sample[1:])) < 0.06


def test_a_falling_stock_raises_volatility_and_steepens_the_skew():
    outlooks = truths(1, 3000, 5)
    for name in ("level", "tilt"):
        changes = [getattr(two, name) - getattr(one, name) for one, two in itertools.pairwise(outlooks)]
        assert statistics.correlation(moves(outlooks), changes) < -0.2


@pytest.mark.parametrize("seed", range(3))
def test_a_crash_takes_about_seven_percent_before_the_halt(seed):
    world = World(seed, "crash", span=300, start=START)
    walked, crash = world.path("XYZ", SURFACE, START), world.crash
    before, after = (walked.at(START + round(at * SECOND)) for at in (crash.begins, crash.halts + 3))
    assert 0 < crash.begins < crash.halts < crash.reopens < 300
    assert after.stock / before.stock == approx(0.93, abs=0.015)
    assert after.level - before.level > 0.25


@pytest.mark.parametrize("seed", range(3))
def test_news_moves_the_stock_more_in_a_second_than_it_usually_goes_in_ten_minutes(seed):
    usual = 0.45 * math.sqrt(600 / TRADING_SECONDS_IN_YEAR)
    assert max(map(abs, moves(truths(seed, 120, scenario="news", span=120)))) > usual
    assert max(map(abs, moves(truths(seed, 120, span=120)))) < usual


@pytest.mark.parametrize("scale", [1, 7])
def test_it_passes_through_a_history_or_through_its_shape_and_then_goes_on(scale):
    history = [(0, 5010), (60, 5050), (120, 4990), (180, 5020)]
    walked = truths(1, 400, history=[(time, price * scale) for time, price in history])
    start = 5010 if scale == 1 else 5000
    for time, price in history:
        assert walked[time].stock == approx(price * start / 5010)
    assert walked[400].stock != walked[200].stock

import copy
import dataclasses
import datetime as dt
import itertools
import math
import pickle
import statistics

import pytest

from outcry.clients import Listing
from outcry.clients.bots import Scenario
from outcry.clients.bots.underlying import MOVE_PER_ROOT_SECOND, Underlying
from outcry.protocol.settings import ClassSettings
from outcry.protocol.terms import SECOND

MIDNIGHT = 20_000 * 86_400 * SECOND  # when the underlying is at its previous close


def symbol(right, strike):
    return f"XYZ300118{right}{strike * 1000:08d}"


def model(quotes=None, close=None):
    series = dict.fromkeys(symbol(right, strike) for right in "CP" for strike in (45, 50, 55))
    listing = Listing(ClassSettings(symbol="XYZ", close=close), "open", dt.date(2029, 10, 1), series)
    return Scenario(7, quotes).model(listing)


@pytest.mark.parametrize("hours", [0, 5, 14])
def test_calls_and_puts_keep_parity_as_the_underlying_moves(hours):
    values, now = model(close="48.50"), MIDNIGHT + hours * 3600 * SECOND
    for strike in (45, 50, 55):
        call, put = (values.value(symbol(right, strike), now) for right in "CP")
        assert call - put == pytest.approx(values.spot(now) - 100 * strike)


def test_a_chain_files_quotes_set_the_values_and_imply_the_underlying():
    quotes = {symbol("C", 50): (290, 310), symbol("P", 50): (190, 210), symbol("C", 55): (None, 10)}
    values = model(quotes)
    assert values.spot(MIDNIGHT) == pytest.approx(5000 + 300 - 200)
    assert [values.value(series, MIDNIGHT) for series in quotes] == pytest.approx([300, 200, 5])


def test_the_underlying_depends_on_seed_and_time_alone_and_moves_as_it_should():
    times = [MIDNIGHT + step * 10 * SECOND for step in range(1, 2000)]
    walked, jumped = Underlying(1, "XYZ"), Underlying(1, "XYZ")
    path = [walked.ratio(time) for time in times]
    assert [jumped.ratio(time) for time in times[::-97]] == path[::-97]
    assert Underlying(2, "XYZ").ratio(times[0]) != path[0]
    moves = [math.log(after / before) for before, after in itertools.pairwise(path)]
    assert statistics.stdev(moves) == pytest.approx(MOVE_PER_ROOT_SECOND * math.sqrt(10), rel=0.1)


def test_a_model_and_its_options_can_be_copied_and_changed():
    values, series = model({symbol("C", 50): (290, 310)}, close="50.00"), symbol("C", 50)
    for copied in (copy.deepcopy(values), pickle.loads(pickle.dumps(values))):
        assert copied.value(series, MIDNIGHT) == pytest.approx(300)
    option = values.options[series]
    values.options[series] = dataclasses.replace(option, basis=option.basis + 10)
    assert values.value(series, MIDNIGHT) == pytest.approx(310)

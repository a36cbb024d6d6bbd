"""Scoring a journal, and a world whose prices a test sets by hand."""

from outcry.protocol.black_scholes import greeks
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND
from outcry.records.scorecard import ScorecardBuilder
from tests.wire import command


def scored(steps, **options):
    builder = ScorecardBuilder(**options)
    for step in steps:
        builder.add(*step)
    return builder


def card_of(day, member, **options):
    return scored(day.steps(), members=[member], **options).result()[member]


def wait(day, seconds):
    """A journal holds no moment at which nothing happens, so a bystander does something."""
    day.wait(seconds)
    day.send("MMX", command("cancel_all", "idle"))


class Scripted:
    """`states` has, from each second on: the stock and the call at 50.00 in cents, years, and volatility."""

    def __init__(self, day, states):
        self._start, self._states = day.start, states

    def _at(self, now):
        return self._states[max(second for second in self._states if self._start + second * SECOND <= now)]

    def value(self, series, now):
        return self._at(now)[0 if is_stock(series) else 1]

    def appraise(self, series, now):
        stock, value, years, volatility = self._at(now)
        inputs = (stock, 5000, years, volatility, True)
        return None if is_stock(series) else (inputs, greeks(*inputs)._replace(price=value))

"""The markets from which the tests of prices start."""

from tests.exchange.engine.harness import S, T, legs
from tests.exchange.records.audit.forgery import Day

SPREAD = legs((1, S), (-1, T))


def quoted(**settings):
    """Our quote is 1.00 to 1.20, and the away market 0.90 to 1.30."""
    day = Day(**settings)
    day.quote("AW1", "50@0.90", "50@1.30")
    day.quote("MM1", "50@1.00", "50@1.20")
    return day


def flashed(**settings):
    day = quoted(hal=True, **settings)
    day.buy("B1", "flashed", "10@1.15")
    return day


def two_legs(**settings):
    """The spread's derived quote is 0.30 to 0.70."""
    day = quoted(**settings)
    day.quote("MM1", "50@0.50", "50@0.70", series=T)
    return day

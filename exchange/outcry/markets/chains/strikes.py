"""Whether a column of strikes is in dollars or, as some vendors have it, in thousandths."""

from decimal import Decimal
from statistics import median_low
from typing import Final

from msgspec import Struct

from outcry.markets.chains.model import AmbiguousChain, StrikeUnit

_MOST_DOLLARS: Final = 100_000  # an OCC symbol has five digits for them
_QUARTER: Final = 250


class WrittenStrike(Struct, frozen=True, gc=False):
    """A strike as written, and the prices in cents that hint at its size."""

    where: str
    strike: Decimal
    right: str
    bid: int | None
    ask: int | None
    spot: int | None


def strike_unit(options: list[WrittenStrike], usual: StrikeUnit | None) -> StrikeUnit:
    if ratios := [each.strike * 100 / each.spot for each in options if each.spot]:
        return "thousandths" if median_low(ratios) > 100 else "dollars"
    strikes = {each.strike for each in options}
    round_ones = [strike for strike in strikes if strike % _QUARTER == 0]
    if not round_ones or len(round_ones) < len(strikes) * 3 / 4:
        return "dollars"
    if max(round_ones) >= _MOST_DOLLARS:
        return "thousandths"
    # No put is worth more than its strike.
    if any(each.right == "P" and (each.bid or 0) > each.strike / 8 for each in options):
        return "dollars"
    if _too_cheap_for_dollars(options):
        return "thousandths"
    if usual:
        return usual
    first = options[0]
    problem = f"{first.where}: strike {first.strike:f} could be that many dollars, or {first.strike / 1000:f}"
    raise AmbiguousChain(problem, "strike_unit", "dollars", "thousandths")


def _too_cheap_for_dollars(options: list[WrittenStrike]) -> bool:
    """Of a low call and a higher put, one is in the money by half the gap between them or more."""
    calls = [each for each in options if each.right == "C" and each.ask]
    puts = [each for each in options if each.right == "P" and each.ask]
    if not calls or not puts:
        return False
    call, put = min(calls, key=lambda each: each.strike), max(puts, key=lambda each: each.strike)
    return (call.ask or 0) + (put.ask or 0) < (put.strike - call.strike) * 100 / 10

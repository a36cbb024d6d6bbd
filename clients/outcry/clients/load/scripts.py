"""What a load client sends. A script is asked for each command before the clock starts."""

import itertools
import random
from collections.abc import Callable, Mapping
from typing import Final

from outcry.protocol.commands import Command, Order, Quote, QuoteEntry
from outcry.protocol.prices import dollars, tick_down, tick_up
from outcry.protocol.terms import Side

# Makes the next command, with the id given: the `request_id` of a cancel or replace, else the `id`.
Script = Callable[[str], Command]
_SIDES: Final[tuple[Side, Side]] = ("buy", "sell")
_TICKS_OUT: Final = 3


def orders(prices: Mapping[str, int], ticks: str = "standard", seed: int = 0) -> Script:
    """Limit orders for 1 to 10, within three ticks of each series' price in cents. Most of them trade."""
    rng = random.Random(seed)
    ladders = [(series, _ladder(price, ticks)) for series, price in prices.items()]

    def next_order(ident: str) -> Command:
        series, ladder = rng.choice(ladders)
        side, qty = rng.choice(_SIDES), 1 + int(10 * rng.random())
        return Order(id=ident, series=series, side=side, qty=qty, price=rng.choice(ladder))

    return next_order


def quotes(
    class_: str, prices: Mapping[str, int], ticks: str = "standard", series_in_quote: int = 50, seed: int = 0
) -> Script:
    """Two-sided quotes that go round the series, each side one to three ticks out. None meets another."""
    rng = random.Random(seed)
    ladders = itertools.cycle([(series, _ladder(price, ticks)) for series, price in prices.items()])

    def entry(series: str, ladder: list[str]) -> QuoteEntry:
        bid, ask = rng.choice(ladder[:_TICKS_OUT]), rng.choice(ladder[-_TICKS_OUT:])
        size = 10 + int(40 * rng.random())
        return QuoteEntry(series, bid, size, ask, size)

    def next_quote(ident: str) -> Command:
        page = itertools.islice(ladders, min(series_in_quote, len(prices)))
        return Quote(id=ident, class_=class_, quotes=[entry(*each) for each in page])

    return next_quote


def _ladder(price: int, ticks: str) -> list[str]:
    """Seven ticks in a row, with `price` in the middle unless it is too near zero."""
    rung = tick_down(ticks, price)
    for _ in range(_TICKS_OUT + 1):
        rung = tick_down(ticks, max(rung - 1, 0))
    return [dollars(rung := tick_up(ticks, rung + 1)) for _ in range(2 * _TICKS_OUT + 1)]

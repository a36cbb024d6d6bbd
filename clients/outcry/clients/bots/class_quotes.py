"""One bot's quotes in one class: pricing those that are due, and putting them on the tick."""

import math
from collections.abc import Callable
from typing import Any

from outcry.clients.bots.estimate import Estimate
from outcry.clients.bots.schedule import Schedule
from outcry.clients.bots.surface import Option, Outlook, Surface
from outcry.protocol.commands import QuoteEntry
from outcry.protocol.prices import cents, dollars, tick_down, tick_up
from outcry.protocol.settings import ClassSettings

# A bot's `two_sided`. Its size may be numpy's or a mistake, and must reach the exchange as it is.
Wanted = Callable[[Option, float, float], Any]


def legal_quote(
    rules: ClassSettings, value: float, low: float, high: float, least_bid: int = 0
) -> tuple[int, int]:
    """A bid and an ask on tick: outside `low` and `high`, or around `value` if that would be too wide."""
    ticks = rules.ticks
    bid = tick_down(ticks, max(math.floor(low), least_bid))
    ask = tick_up(ticks, max(math.ceil(high), bid + 1))
    if rules.max_quote_width is not None and ask - bid > (widest := cents(rules.max_quote_width)):
        bid = tick_up(ticks, max(round(value - widest / 2), least_bid))
        ask = tick_up(ticks, max(tick_down(ticks, bid + widest), bid + 1))
    return bid, ask


class ClassQuotes:
    """`sent` has each series' bid, ask and size. Those that it lacks are due at once."""

    def __init__(self, schedule: Schedule, sent: dict[str, tuple[int, int, object]]) -> None:
        self.schedule = schedule
        self.sent = sent
        self.priced_at = 0
        self.is_waiting = False  # to be priced when the exchange has answered
        for series in schedule.ranges:
            if series not in sent:
                self.hurry(series)

    def is_for(self, surface: Surface, budget: float) -> bool:
        return self.schedule.surface is surface and self.schedule.budget == budget

    def hurry(self, series: str) -> None:
        if (quoted := self.schedule.ranges.get(series)) is not None:
            self.sent.pop(series, None)
            self.schedule.urgent[quoted] = None

    def reprice(
        self, outlook: Outlook, estimate: Estimate, rules: ClassSettings, most_urgent: int, wanted: Wanted
    ) -> list[QuoteEntry]:
        """The entries that have changed."""
        stock, level, tilt, years_gone = outlook
        changed = []
        for quoted in self.schedule.due(stock, level, most_urgent):
            figures = quoted.pricer.figures(stock, level, tilt, years_gone)
            half_width = quoted.half_width(figures, stock, estimate)
            low, high, size = wanted(quoted.option, figures[0], half_width)
            bid, ask = legal_quote(rules, figures[0], low, high)
            quoted.note_quote(stock, level, figures, bid, ask, half_width)
            series, last = quoted.series, self.sent.get(quoted.series)
            if last is None or last[0] != bid or last[1] != ask or last[2] != size:
                self.sent[series] = bid, ask, size
                bid_price, bid_size = (dollars(bid), size) if bid else (None, None)
                changed.append(QuoteEntry(series, bid_price, bid_size, dollars(ask), size))
        return changed

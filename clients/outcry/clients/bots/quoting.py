"""Keeping a whole chain quoted on a budget, for market-makers and away venues alike.

Everything is quoted once. After that the most traded series are looked at every turn and the rest in
rotation, and only changes are sent. A series that waits longer for its turn is quoted wider.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Final, NamedTuple

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.pricing import ClassModel, Option, Scenario
from outcry.clients.bots.underlying import MOVE_PER_ROOT_SECOND
from outcry.protocol import events as e
from outcry.protocol.commands import Quote, QuoteEntry
from outcry.protocol.prices import cents, dollars, tick_down, tick_up
from outcry.protocol.settings import ClassSettings
from outcry.protocol.terms import SECOND

_TURN: Final = 0.5  # seconds
_FIRST_QUOTES_IN_TURN: Final = 2000
_QUOTES_IN_MESSAGE: Final = 500
_PAUSE_AFTER_REFUSAL: Final = 2 * SECOND  # the next quote may well be refused too
_TOO_SMALL_A_MOVE: Final = 0.1  # of half the width: for less, a series is not priced again
_LONGEST_UNPRICED: Final = 3 * SECOND
_SAFE_MOVES: Final = 2.5  # standard deviations of the underlying that a quote's width allows for


class TwoSided(NamedTuple):
    """The prices wanted, in cents before rounding to the tick, and the size on each side."""

    bid: float
    ask: float
    size: int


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


class _Priced(NamedTuple):
    """A quote is good `until` then, while the underlying's ratio to its close is from `low` to `high`."""

    until: int
    low: float
    high: float


class _ClassQuotes:
    """One class's quotes as last sent, and whose turn it is."""

    def __init__(self, model: ClassModel, share: int, sent: dict[str, QuoteEntry]) -> None:
        self.model = model
        self.share = share
        self.sent = sent
        self.priced: dict[str, _Priced] = {}
        self.unsent = {option.series: None for option in model.by_interest if option.series not in sent}
        self._busy = {option.series: option for option in model.by_interest[:share]}
        quiet = model.by_interest[share:]
        self._rotation = itertools.cycle(quiet)
        self._quiet_in_turn = min(share, len(quiet))
        self._quiet_seconds = _TURN * math.ceil(len(quiet) / share)

    def due(self, unsent_share: int, now: int) -> Iterator[tuple[Option, float]]:
        """The options to price in this turn, each with the seconds until its next."""
        options = dict(self._busy)
        for series in list(itertools.islice(self.unsent, unsent_share)):
            del self.unsent[series]
            options[series] = self.model.options[series]
        for option in itertools.islice(self._rotation, self._quiet_in_turn):
            options[option.series] = option
        ratio = self.model.underlying.ratio(now)
        for series, option in options.items():
            last = self.priced.get(series)
            if last and now < last.until and last.low <= ratio <= last.high and series in self.sent:
                continue
            yield option, _TURN if series in self._busy else self._quiet_seconds


class QuotingBot(Bot, ABC):
    """`budget` is how many series it re-prices in a second, over all its classes."""

    def __init__(self, member: str, scenario: Scenario, budget: int) -> None:
        super().__init__(member, scenario)
        self._budget = budget
        self._by_class: dict[str, _ClassQuotes] = {}
        self._unanswered: dict[str, Quote] = {}
        self._paused_until: dict[str, int] = {}

    def quotes_in(self, class_: str) -> bool:
        return not self.view.killed

    @abstractmethod
    def two_sided(self, option: Option, value: float, half_width: float) -> TwoSided: ...

    def on_start(self) -> None:
        # Bots that start together should not all send together.
        self.after(self.random.uniform(0, _TURN), lambda: self.every(_TURN, self._take_turn))

    def on_event(self, event: e.Event) -> None:
        match event:
            case e.Welcome():
                self._by_class.clear()
                self._unanswered.clear()
            case e.QuotesPulled():
                self._by_class.pop(event.class_, None)
            case e.Fill(order_id=None) | e.Lent(order_id=None):
                self.requote(event.class_, event.series)
            case e.QuoteAdjusted() if event.class_ in self._by_class:
                self._by_class[event.class_].sent.pop(event.series, None)
            case e.Accepted(command="quote"):
                self._unanswered.pop(event.id, None)
            case e.Rejected(command="quote") if quote := self._unanswered.pop(event.id or "", None):
                self._paused_until[quote.class_] = self.now + _PAUSE_AFTER_REFUSAL
                for entry in quote.quotes:
                    self.requote(quote.class_, entry.series)

    def requote(self, class_: str, series: str) -> None:
        """Send this series in the next turn, even if its prices have not changed."""
        quotes = self._by_class.get(class_)
        if quotes and series in quotes.model.options:
            quotes.sent.pop(series, None)
            quotes.unsent[series] = None

    def _take_turn(self) -> None:
        listings = self.view.classes
        classes = [name for name in listings if listings[name].phase != "closed" and self.quotes_in(name)]
        behind = {quote.class_ for quote in self._unanswered.values()}  # more would only lengthen the queue
        for class_ in classes:
            if class_ in behind or self.now < self._paused_until.get(class_, 0):
                continue
            quotes = self._class_quotes(class_, max(1, int(self._budget * _TURN / 2 / len(classes))))
            changed = []
            for option, seconds in quotes.due(_FIRST_QUOTES_IN_TURN // len(classes) + 1, self.now):
                entry = self._entry(quotes, option, seconds, listings[class_].settings)
                if quotes.sent.get(option.series) != entry:
                    quotes.sent[option.series] = entry
                    changed.append(entry)
            for start in range(0, len(changed), _QUOTES_IN_MESSAGE):
                page = changed[start : start + _QUOTES_IN_MESSAGE]
                quote = Quote(id=self.new_id(), class_=class_, quotes=page)
                self._unanswered[quote.id] = quote
                self.send(quote)

    def _class_quotes(self, class_: str, share: int) -> _ClassQuotes:
        model, quotes = self.model(class_), self._by_class.get(class_)
        if quotes is None or quotes.model is not model or quotes.share != share:
            quotes = self._by_class[class_] = _ClassQuotes(model, share, quotes.sent if quotes else {})
        return quotes

    def _entry(
        self, quotes: _ClassQuotes, option: Option, seconds: float, rules: ClassSettings
    ) -> QuoteEntry:
        value, delta = quotes.model.value_and_delta(option, self.now)
        exposure = option.forward * abs(delta)  # cents of value for each unit of the underlying's ratio
        ratio = quotes.model.underlying.ratio(self.now)
        slack = _TOO_SMALL_A_MOVE * option.half_width / max(exposure, 1)
        quotes.priced[option.series] = _Priced(self.now + _LONGEST_UNPRICED, ratio - slack, ratio + slack)
        drift = _SAFE_MOVES * MOVE_PER_ROOT_SECOND * math.sqrt(seconds) * exposure
        low, high, size = self.two_sided(option, value, max(option.half_width, drift))
        bid, ask = legal_quote(rules, value, low, high)
        if not bid:
            return QuoteEntry(option.series, ask=dollars(ask), ask_qty=size)
        return QuoteEntry(option.series, dollars(bid), size, dollars(ask), size)

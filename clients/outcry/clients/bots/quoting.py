"""Keeping a whole chain quoted on a budget, for market-makers and away venues alike."""

from abc import ABC, abstractmethod
from typing import Final, NamedTuple

from outcry.clients.bots.class_quotes import ClassQuotes
from outcry.clients.bots.model import Scenario
from outcry.clients.bots.schedule import TURN, Schedule
from outcry.clients.bots.surface import Option, Outlook
from outcry.clients.bots.trader import Trader
from outcry.protocol import events as e
from outcry.protocol.commands import Quote
from outcry.protocol.terms import SECOND

_URGENT_AT_ONCE: Final = 2000
_QUOTES_IN_MESSAGE: Final = 500
_PAUSE_AFTER_REFUSAL: Final = 2 * SECOND  # the next quote may well be refused too
_LONGEST_UNPRICED: Final = 2 * SECOND  # while the stock stands still


class TwoSided(NamedTuple):
    """The prices wanted, in cents before rounding to the tick, and the size on each side."""

    bid: float
    ask: float
    size: int


class QuotingBot(Trader, ABC):
    """Override `two_sided`. `budget` is the most series that it re-prices in a second, in all its classes."""

    shortest_life = 0.5  # seconds for which the busiest series' quote should last, on average

    def __init__(self, member: str, scenario: Scenario, budget: int = 400) -> None:
        super().__init__(member, scenario)
        self._budget = budget
        self._by_class: dict[str, ClassQuotes] = {}
        self._unanswered: dict[str, str] = {}  # by class, the id of the last message sent
        self._paused_until: dict[str, int] = {}
        self._stocks: dict[str, tuple[str | None, str | None]] = {}  # each one's bid and ask

    @abstractmethod
    def two_sided(self, option: Option, value: float, half_width: float) -> TwoSided:
        """The quote wanted in an option that is worth `value`, where the usual one is twice `half_width`."""

    def quoting_outlook(self, class_: str) -> Outlook:
        """What the class is priced from."""
        return self.model(class_).outlook(self.now)

    def quotes_in(self, class_: str) -> bool:
        return not self.view.killed

    def on_stock_moved(self, class_: str) -> None:
        """The stock's price has changed."""
        self.send_due_quotes(class_)

    def take_up_class(self, class_: str) -> None:
        if self.view.classes[class_].settings.stock:
            self.subscribe("top", class_, class_)

    def on_start(self) -> None:
        super().on_start()
        # Bots that start together should not all send together.
        self.after(self.random.uniform(0, TURN), lambda: self.every(TURN, self._take_turn))

    def on_event(self, event: e.Event) -> None:
        match event:
            case e.Top():
                if event.series == event.class_ and self._stocks.get(event.class_) != (event.bid, event.ask):
                    self._stocks[event.class_] = event.bid, event.ask
                    self.on_stock_moved(event.class_)
            case e.Accepted():
                quotes = self._by_class.get(event.class_)
                if event.command == "quote" and self._answered(event.id) and quotes and quotes.is_waiting:
                    self.send_due_quotes(event.class_)
            case e.ClassStatus() | e.Listed():
                super().on_event(event)
            case e.Fill(order_id=None) | e.Lent(order_id=None):
                self.requote(event.class_, event.series)
            case e.Welcome():
                self._by_class.clear()
                self._unanswered.clear()
            case e.QuotesPulled():
                self._by_class.pop(event.class_, None)
            case e.QuoteAdjusted() if event.class_ in self._by_class:
                self._by_class[event.class_].sent.pop(event.series, None)
            case e.Rejected(command="quote") if class_ := self._answered(event.id):
                self._paused_until[class_] = self.now + _PAUSE_AFTER_REFUSAL
                self._by_class.pop(class_, None)

    def requote(self, class_: str, series: str) -> None:
        """Send this series within a turn, even if its prices have not changed."""
        if quotes := self._by_class.get(class_):
            quotes.hurry(series)

    def send_due_quotes(self, class_: str) -> None:
        """Send the quotes that are out of date, unless the exchange has yet to answer the last ones."""
        quotes = self._by_class.get(class_)
        if quotes is None or not self._is_quoting(class_):
            return
        quotes.is_waiting = class_ in self._unanswered  # more would only lengthen the queue
        if quotes.is_waiting:
            return
        quotes.priced_at = self.now
        outlook, estimate = self.quoting_outlook(class_), self.model(class_).estimate
        rules, most_urgent = self.view.classes[class_].settings, _URGENT_AT_ONCE // len(self._by_class) + 1
        changed = quotes.reprice(outlook, estimate, rules, most_urgent, self.two_sided)
        for start in range(0, len(changed), _QUOTES_IN_MESSAGE):
            id = self._unanswered[class_] = self.new_id()
            self.send(Quote(id=id, class_=class_, quotes=changed[start : start + _QUOTES_IN_MESSAGE]))

    def _answered(self, id: str | None) -> str | None:
        """The class that waited for this answer. A refusal does not always name it."""
        for class_, awaited in self._unanswered.items():
            if awaited == id:
                del self._unanswered[class_]
                return class_
        return None

    def _is_quoting(self, class_: str) -> bool:
        listing = self.view.classes.get(class_)
        is_paused = self.now < self._paused_until.get(class_, 0)
        if listing is None or not listing.series:
            return False
        return listing.phase != "closed" and not is_paused and self.quotes_in(class_)

    def _take_turn(self) -> None:
        classes = [class_ for class_ in self.view.classes if self._is_quoting(class_)]
        for class_ in classes:
            model, budget = self.model(class_), self._budget / len(classes)
            quotes = self._by_class.get(class_)
            if quotes is None or not quotes.is_for(model.surface, budget):
                schedule = Schedule(model.surface, budget, self.shortest_life)
                quotes = self._by_class[class_] = ClassQuotes(schedule, quotes.sent if quotes else {})
            is_urgent, has_stock = quotes.schedule.take_turn(), model.path is None
            if is_urgent or not has_stock or self.now > quotes.priced_at + _LONGEST_UNPRICED:
                self.send_due_quotes(class_)

"""A bot's models, and the market data that keeps them current without the bot's having to see it."""

from collections.abc import Callable
from typing import Any, Final

from outcry.clients.bots.first_look import FirstLook
from outcry.clients.bots.model import ClassModel, Scenario
from outcry.clients.view import View
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.terms import Channel

_Topic = tuple[object, object, object]  # a channel, class and series, or whatever a bot gave as them
_LISTINGS: Final = {e.ClassStatus, e.Listed, e.Delisted}


class Models:
    """It subscribes to each stock's prices, and to the sales in each class with a stock that has a model."""

    def __init__(self, view: View, scenario: Scenario, send: Callable[[c.Command], None]) -> None:
        self._awaited_stocks: set[str] = set()  # whose first prices have yet to come
        self._first_look = FirstLook(send)
        self._has_looked = False
        self._bots_tops_came_first = False  # it subscribed in its constructor
        self._view = view
        self._scenario = scenario
        self._send = send
        self._models: dict[str, ClassModel] = {}
        self._relisted: set[str] = set()  # the classes whose models are out of date
        self._stock_tops: dict[str, e.Top | None] = {}
        self._named_stocks: set[str] = set()
        self._own_topics: dict[_Topic, c.Subscribe] = {}
        self._bots_topics: set[_Topic] = set()
        self._learning: set[str] = set()  # the classes whose sales it has subscribed to
        self._bot_has_asked_for_sales = False

    @property
    def are_ready(self) -> bool:
        return not (self._awaited_stocks or self._first_look.awaited)

    def of(self, class_: str) -> ClassModel:
        model = self._models.get(class_)
        if model is None or class_ in self._relisted:
            self._relisted.discard(class_)
            listing = self._view.classes[class_]
            if model is not None and listing.settings.stock == (model.path is None):
                model.refit(self._scenario.surface(listing))
                return model
            model = self._models[class_] = self._scenario.model(listing)
            if listing.settings.stock:
                self._subscribe("last_sale", class_, None)
                self._learning.add(class_)
                self._first_look.inform(class_, model, self._stock_tops.get(class_))
        return model

    def note_sent(self, command: c.Command) -> None:
        """Call it for each of the bot's own commands, once that is on its way."""
        if type(command) is c.Subscribe:
            topic = _topic(command)
            self._bots_topics.add(topic)
            if topic[0] == "last_sale":
                self._bot_has_asked_for_sales = True
        elif type(command) is c.Unsubscribe:
            self._bots_topics.discard(_topic(command))
            if own := self._own_topics.get(_topic(command)):
                self._send(own)
        if len(self._named_stocks) < len(self._stock_tops):
            for part in getattr(command, "quotes", None) or getattr(command, "legs", None) or [command]:
                if (series := getattr(part, "series", None)) in self._stock_tops:
                    self._name_stock(series)

    def take(self, event: e.Event) -> bool:
        """Bring the view and the models up to date, and say if the bot should hear of the event."""
        series = getattr(event, "series", None)
        if type(series) is str:
            is_own = series in self._first_look.subscribed and self._first_look.take(series, event)
            if is_own and not (type(event) is e.Top and self._bots_tops_came_first):
                return False
            if series in self._stock_tops:
                return self._take_stock(series, event)
        if type(event) is e.Top:
            self._view.apply(event)
            return True
        if type(event) is e.LastSale:
            return self._take_sale(event)
        self._view.apply(event)
        if type(event) in _LISTINGS:
            self._take_listing(event)
        elif type(event) is e.SnapshotEnd:
            if event.channel == "classes":
                self._relisted.update(self._models)
                self._look_once()
            return _topic(event) not in self._own_topics or _topic(event) in self._bots_topics
        elif type(event) is e.Welcome:
            self._first_look.give_up()
            for command in self._own_topics.values():
                self._send(command)
        elif type(event) is e.Rejected and event.command == "subscribe":
            self._awaited_stocks.clear()
            self._first_look.awaited.clear()
        elif type(event) is e.AuctionNotice:
            return not self._view.hides(event)
        return True

    def _take_sale(self, sale: e.LastSale) -> bool:
        class_ = sale.class_
        if class_ not in self._learning:
            return True
        model = self._models[class_]
        model.estimate.learn(sale, model.options)
        if not self._bot_has_asked_for_sales:
            return False
        wanted = [("last_sale", None, None), ("last_sale", class_, None), ("last_sale", None, sale.series)]
        return not self._bots_topics.isdisjoint(wanted)

    def _look_once(self) -> None:
        if not self._has_looked:
            self._has_looked = True
            self._bots_tops_came_first = any(channel == "top" for channel, _, _ in self._bots_topics)
            for class_ in filter(self._stock_tops.__contains__, self._view.classes):
                surface = self._scenario.surface(self._view.classes[class_])
                self._first_look.ask(class_, surface, {series for _, _, series in self._bots_topics})

    def _take_listing(self, event: e.Event) -> None:
        assert isinstance(event, e.EngineEvent)
        class_ = event.class_
        self._relisted.add(class_)
        if (
            isinstance(event, e.ClassStatus)
            and event.settings.get("stock")
            and class_ not in self._stock_tops
        ):
            self._stock_tops[class_] = None
            self._awaited_stocks.add(class_)
            self._subscribe("top", class_, class_)
            if any(series == class_ for _, _, series in self._bots_topics):  # as from its constructor
                self._name_stock(class_)

    def _take_stock(self, class_: str, event: e.Event) -> bool:
        if type(event) is e.Top:
            last = self._stock_tops[class_]
            if event.bid and event.ask:
                self._stock_tops[class_] = event
            if class_ in self._models and (last is None or last.bid != event.bid or last.ask != event.ask):
                self._models[class_].estimate.see_stock(event)
        elif type(event) is e.SnapshotEnd:
            self._awaited_stocks.discard(class_)
        self._view.apply(event)  # which shows only the stocks that have been named
        return class_ in self._named_stocks

    def _name_stock(self, class_: str) -> None:
        if class_ not in self._named_stocks:
            self._named_stocks.add(class_)
            self._view.name_stock(class_)
            if top := self._stock_tops[class_]:
                self._view.apply(top)

    def _subscribe(self, channel: Channel, class_: str, series: str | None) -> None:
        command = c.Subscribe(channel=channel, class_=class_, series=series)
        if self._own_topics.setdefault(_topic(command), command) is command:
            self._send(command)


def _topic(named: Any) -> _Topic:
    """Of a `Subscribe`, an `Unsubscribe` or a `SnapshotEnd`."""
    return named.channel, None if named.series else named.class_, named.series

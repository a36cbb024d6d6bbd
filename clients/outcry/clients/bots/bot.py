"""A bot is a state machine: events and the time go in, commands come out.

It never reads a clock or touches a socket, so the same class runs live and on a virtual clock. Whoever
drives it calls `receive` for each event, starting with a `Welcome`, and `wake` once `wake_at` has come.
"""

import heapq
import itertools
import random
from collections.abc import Callable
from typing import Any, Final

from outcry.clients import compose
from outcry.clients.bots.model import ClassModel, Scenario
from outcry.clients.compose import Instrument
from outcry.clients.notices import ABOUT_NOTICES, HeardNotices
from outcry.clients.view import OrderState, View
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.roles import RIGHTS
from outcry.protocol.terms import SECOND, Channel, Price, Side, TimeInForce
from outcry.protocol.values import plain

_BOOKKEEPING: Final = {e.Welcome, e.ClassStatus, e.Listed, e.Delisted, e.SnapshotEnd, e.Account, e.Rejected}


def _stock_prices(class_: str) -> c.Subscribe:
    return c.Subscribe(channel="top", class_=class_, series=class_)


class Bot:
    """Override `on_start` and `on_event`. Take the time from `now` and chance from `random`."""

    welcome: e.Welcome

    def __init__(self, member: str, scenario: Scenario) -> None:
        self.member = member
        self.scenario = scenario
        self.random = random.Random(f"{scenario.seed}/{member}")
        self.view = View()
        self.now = 0
        self.ready = False  # whether the view's classes are current; they are not, briefly, after a reconnect
        self.__started = False
        self.__notices = HeardNotices()
        self.__ids = itertools.count(1)
        self.__models: dict[str, ClassModel] = {}
        self.__relisted: set[str] = set()  # the classes whose models are out of date
        self.__subscriptions: dict[tuple[Channel, str | None, str | None], c.Subscribe] = {
            ("classes", None, None): c.Subscribe(channel="classes")
        }
        # It follows each stock for the model's sake, but shows only those that the bot has named.
        self.__stock_tops: dict[str, e.Top | None] = {}
        self.__named_stocks: set[str] = set()
        self.__awaited_stocks: set[str] = set()  # whose first prices have yet to come
        self.__outbox: list[c.Command] = []
        self.__timers: list[tuple[int, int, Callable[[], object]]] = []
        self.__timers_set = itertools.count()

    # For a bot to override

    def on_start(self) -> None:
        """Called once, when the bot is logged in and knows the classes."""

    def on_event(self, event: e.Event) -> None:
        """Called for each event after the start. The view already shows it."""

    # For a bot to call

    def send(self, command: c.Command) -> None:
        """Raises `Refusal` for a NaN or the like, so that no driver of the bot is ever handed one."""
        self.__outbox.append(plain(command))
        if len(self.__named_stocks) < len(self.__stock_tops):
            for part in getattr(command, "quotes", None) or [command]:
                if (series := getattr(part, "series", None)) in self.__stock_tops:
                    self.__name_stock(series)

    def new_id(self) -> str:
        """Ids stay taken all day, so they carry the time: a restarted bot does not repeat one."""
        return f"{self.now:x}-{next(self.__ids)}"

    def subscribe(self, channel: Channel, class_: str | None = None, series: str | None = None) -> None:
        """It is renewed after each reconnect."""
        if (channel, class_, series) not in self.__subscriptions:
            command = c.Subscribe(channel=channel, class_=class_, series=series)
            self.send(command)
            self.__subscriptions[channel, class_, series] = command

    def order(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price | None = None,
        tif: TimeInForce = "day",
        **fields: Any,
    ) -> str:
        """Send an order, and return its id. Any other field of the `Order` command can be given by name."""
        ident = self.new_id()
        self.send(compose.order(ident, instrument, side, qty, price, tif=tif, **fields))
        return ident

    def cancel(self, order: OrderState) -> None:
        self.send(c.Cancel(id=order.id, class_=order.class_, request_id=self.new_id()))

    def respond(
        self, notice: e.AuctionNotice, qty: int, price: Price, side: Side | None = None, improve: bool = False
    ) -> str:
        """Answer a flash or an auction, and return the response's id."""
        ident = self.new_id()
        self.send(compose.response(ident, notice, qty, price, side=side, improve=improve))
        return ident

    def model(self, class_: str) -> ClassModel:
        """What the options of a class in the view are worth, as far as this bot can tell."""
        model = self.__models.get(class_)
        if model is None or class_ in self.__relisted:
            self.__relisted.discard(class_)
            listing = self.view.classes[class_]
            if model is None or listing.settings.stock != (model.path is None):
                model = self.__models[class_] = self.scenario.model(listing)
                if top := self.__stock_tops.get(class_):
                    model.see_stock(top)
            else:
                model.refit(self.scenario.surface(listing))
        return model

    def at(self, time: int, action: Callable[[], object]) -> None:
        heapq.heappush(self.__timers, (int(time), next(self.__timers_set), action))

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        self.at(self.now + round(seconds * SECOND), action)

    def every(self, seconds: float, action: Callable[[], object]) -> None:
        """Call `action` now, and then again and again. Turns missed while disconnected are not made up."""
        if seconds * SECOND < 1:
            raise ValueError("the period must be a microsecond or more")
        self.after(seconds, lambda: self.every(seconds, action))
        if self.ready:
            action()

    # For whoever drives the bot

    @property
    def wake_at(self) -> int | None:
        """When `wake` is next wanted, in microseconds. Any call may change it."""
        return self.__timers[0][0] if self.__timers else None

    def receive(self, event: e.Event, now: int) -> list[c.Command]:
        self.now = now
        if type(event) in _BOOKKEEPING:
            if not self.__keep_books(event):
                return self.__start_if_ready()
        elif (series := getattr(event, "series", None)) in self.__stock_tops:
            if not self.__follow_stock(series, event):
                return self.__drain()
        else:
            self.view.apply(event)
        if not self.__started:
            return self.__start_if_ready()
        if type(event) not in ABOUT_NOTICES or not self.__notices.is_repeat(event):
            self.on_event(event)
        return self.__drain()

    def wake(self, now: int) -> list[c.Command]:
        self.now = now
        while self.__timers and self.__timers[0][0] <= now:
            heapq.heappop(self.__timers)[2]()
        return self.__drain()

    def __start_if_ready(self) -> list[c.Command]:
        if not self.__started and self.ready and not self.__awaited_stocks:
            self.__started = True
            self.on_start()
        return self.__drain()

    def __keep_books(self, event: e.Event) -> bool:
        """Follow the session and the listings. Say if the event is the bot's business too."""
        self.view.apply(event)
        match event:
            case e.Welcome():
                self.welcome, self.ready = event, False
                if "own" in RIGHTS[event.role].sees:  # first, so that it is there when the classes are
                    self.__outbox.append(c.Subscribe(channel="account"))
                self.__outbox += self.__subscriptions.values()
                self.__outbox += map(_stock_prices, self.__stock_tops)
            case e.ClassStatus() | e.Listed() | e.Delisted():
                self.__relisted.add(event.class_)
                if isinstance(event, e.ClassStatus) and event.settings.get("stock"):
                    self.__watch_stock(event.class_)
            case e.SnapshotEnd(channel="classes"):
                self.ready = True
                self.__relisted.update(self.__models)
            case e.SnapshotEnd(channel="top") if event.series in self.__stock_tops:
                self.__awaited_stocks.discard(event.series)
                return event.series in self.__named_stocks
            case e.Account() | e.SnapshotEnd(channel="account"):
                return False
            case e.Rejected(command="subscribe"):
                self.__awaited_stocks.clear()
        return True

    def __watch_stock(self, class_: str) -> None:
        if class_ not in self.__stock_tops:
            self.__stock_tops[class_] = None
            self.__awaited_stocks.add(class_)
            self.__outbox.append(_stock_prices(class_))

    def __follow_stock(self, class_: str, event: e.Event) -> bool:
        """Say if the bot has named this stock."""
        if type(event) is e.Top:
            if event.bid and event.ask:
                self.__stock_tops[class_] = event
            if class_ in self.__models:
                self.__models[class_].see_stock(event)
            if class_ not in self.__named_stocks:
                return False
        self.view.apply(event)
        return class_ in self.__named_stocks

    def __name_stock(self, class_: str) -> None:
        if class_ not in self.__named_stocks:
            self.__named_stocks.add(class_)
            self.view.name_stock(class_)
            if top := self.__stock_tops[class_]:
                self.view.apply(top)

    def __drain(self) -> list[c.Command]:
        commands, self.__outbox = self.__outbox, []
        return commands

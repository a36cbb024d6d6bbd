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
from outcry.clients.bots.following import Models
from outcry.clients.bots.model import ClassModel, Scenario
from outcry.clients.compose import Instrument
from outcry.clients.notices import ABOUT_NOTICES, HeardNotices
from outcry.clients.view import OrderState, View
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.roles import RIGHTS
from outcry.protocol.terms import SECOND, Channel, Price, Side, TimeInForce
from outcry.protocol.values import plain

_SESSION: Final = {e.Welcome, e.SnapshotEnd, e.Account}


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
        self.__subscriptions: dict[tuple[Channel, str | None, str | None], c.Subscribe] = {
            ("classes", None, None): c.Subscribe(channel="classes")
        }
        self.__outbox: list[c.Command] = []
        self.__models = Models(self.view, scenario, self.__outbox.append)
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
        self.__models.note_sent(command)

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
        *,
        stop: Price | None = None,
        display: int | None = None,
        post_only: bool = False,
        min_qty: int | None = None,
        sweep: bool = False,
        **fields: Any,
    ) -> str:
        """Send an order, and return its id. Its fields, and any others by name, are as in `Client.order`."""
        fields |= {
            "stop": stop,
            "display": display,
            "post_only": post_only,
            "min_qty": min_qty,
            "sweep": sweep,
        }
        ident = self.new_id()
        self.send(compose.order(ident, instrument, side, qty, price, tif=tif, **fields))
        return ident

    def cross(
        self, mechanism: c.CrossMechanism, instrument: Instrument, side: Side, qty: int, price: Price,
        **fields: Any,
    ) -> str:  # fmt: skip
        """Send a cross, and return its agency order's id. Any other field of `Cross` can be given by name."""
        ident = self.new_id()
        self.send(compose.cross(ident, mechanism, instrument, side, qty, price, **fields))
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
        return self.__models.of(class_)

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
        is_shown, kind = self.__models.take(event), type(event)
        if kind in _SESSION:
            is_shown &= self.__follow_session(event)
        if not self.__started:
            if self.ready and self.__models.are_ready:
                self.__started = True
                self.on_start()
        elif is_shown and not (kind in ABOUT_NOTICES and self.__notices.is_repeat(event)):
            self.on_event(event)
        return self.__drain() if self.__outbox else []

    def wake(self, now: int) -> list[c.Command]:
        self.now = now
        while self.__timers and self.__timers[0][0] <= now:
            heapq.heappop(self.__timers)[2]()
        return self.__drain() if self.__outbox else []

    def __follow_session(self, event: e.Event) -> bool:
        """Say if the event is the bot's business too."""
        match event:
            case e.Welcome():
                self.welcome, self.ready = event, False
                if "own" in RIGHTS[event.role].sees:  # first, so that it is there when the classes are
                    self.__outbox.append(c.Subscribe(channel="account"))
                self.__outbox += self.__subscriptions.values()
            case e.SnapshotEnd(channel="classes"):
                self.ready = True
            case e.Account() | e.SnapshotEnd(channel="account"):
                return ("account", None, None) in self.__subscriptions
        return True

    def __drain(self) -> list[c.Command]:
        commands = self.__outbox.copy()
        self.__outbox.clear()
        return commands

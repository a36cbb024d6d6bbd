"""The engine as a plain library: a whole market on a virtual clock, with no server."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from msgspec.structs import replace

from outcry.engine.day import hours
from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.views.accounts import account_view
from outcry.engine.views.feed import Feed
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, RECORD, recipients
from outcry.protocol.codec import decode_command, read_back, rejection
from outcry.protocol.commands import AddClass, Command, Login, Subscribe, Unsubscribe
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.events import EngineEvent, Rejected
from outcry.protocol.settings import Market, micros
from outcry.protocol.terms import SECOND
from outcry.protocol.views import AccountView


class Delivery(NamedTuple):
    """An event, who gets it (a member, or `public`), and when, in seconds from the start."""

    at: float
    to: str
    event: EngineEvent


class Exchange:
    """The clock starts at midnight UTC of the market's date, or of `today` if it has none.

    If the market has hours, its classes follow them from that date on.
    Every member counts as logged in, and as subscribed to all but depth. With `records`, the working that
    only a journal would hold is delivered too, to `record`.
    """

    def __init__(self, market: Market, today: dt.date | None = None, records: bool = False) -> None:
        date = market.date or today
        if date is None:
            raise OutcryError("the market has no date: give it one, or pass today")
        self._start = (date - dt.date(1970, 1, 1)).days * 86_400 * SECOND
        self._records = records
        self._engine = Engine()
        self._feed = Feed(self._engine.state)
        in_one_unit = replace(market, classes=tuple(replace(each, unit=1) for each in market.classes))
        self._apply(EXCHANGE, record.Adopt(in_one_unit, date), self._start)
        self._schedule: Iterator[hours.PhaseChange] = iter(())
        if market.hours is not None:  # east of Greenwich, the date's hours may start before the clock does
            changes = hours.schedule(market.hours, self._start - 86_400 * SECOND)
            self._schedule = (each for each in changes if each.date >= date)
        self._next_change = next(self._schedule, None)

    @property
    def now(self) -> float:
        return (self._engine.state.clock.now - self._start) / SECOND

    def send(
        self, member: str, command: Command | Mapping[str, Any] | bytes, at: float | None = None
    ) -> list[Delivery]:
        """Run the clock to `at`, then carry out a command: typed, a dict, or its JSON."""
        self._engine.state.members.find(member)
        deliveries = [] if at is None else self.advance(at)
        decoded = decode_command(command) if isinstance(command, bytes) else read_back(command)
        if isinstance(decoded, Login | Subscribe | Unsubscribe):
            decoded = rejection(decoded, Refusal("not_permitted", "there are no sessions here: leave it out"))
        if isinstance(decoded, Rejected):
            decoded.time = self._engine.state.clock.now
            return [*deliveries, Delivery(self.now, member, decoded)]
        return deliveries + self._apply(member, decoded)

    def advance(self, to: float) -> list[Delivery]:
        """Run the clock to `to` seconds from the start, with the deadlines and hours on the way."""
        if not math.isfinite(to):
            raise OutcryError(f"the time is {to}, but must be a number of seconds")
        clock, time = self._engine.state.clock, self._start + micros(to)
        if time < clock.now:
            raise OutcryError(f"time cannot go back from {self.now} to {to}")
        return self._run_to(time)

    def _run_to(self, time: int) -> list[Delivery]:
        state, deliveries = self._engine.state, []
        while (change := self._next_change) is not None and change.time <= time:
            deliveries += self._fire_until(max(change.time, self._start))
            for command in hours.commands_due(state, change.time - 1, change.time):
                deliveries += self._apply(EXCHANGE, command)
            self._next_change = next(self._schedule)
        return deliveries + self._fire_until(time)

    def _fire_until(self, time: int) -> list[Delivery]:
        clock, deliveries = self._engine.state.clock, []
        while clock.next_due <= time:
            self._engine.fire_next()
            deliveries += self._collect()
        clock.now = time
        return deliveries

    def finish(self) -> list[Delivery]:
        """Run the clock until no auction, lock, Linkage order or check of losses is pending."""
        deliveries: list[Delivery] = []
        while self._engine.state.clock.pending():
            deliveries += self._run_to(self._engine.state.clock.next_live())
        return deliveries

    def account(self, member: str) -> AccountView:
        """The member's cash, fees and marked positions."""
        state = self._engine.state
        return account_view(state, state.members.find(member))

    def disconnect(self, member: str) -> list[Delivery]:
        """The member's connection drops, and it logs in again."""
        self._engine.state.members.find(member)
        return self._apply(member, record.Disconnect())

    def restart(self) -> list[Delivery]:
        """The server restarts (rule 13.5)."""
        return self._apply(EXCHANGE, record.Restart())

    def _apply(self, sender: str, command: Command, time: int = 0) -> list[Delivery]:
        state = self._engine.state
        self._engine.apply(time or state.clock.now, sender, 1, command)
        if isinstance(command, record.Adopt | AddClass):
            for option_class in state.classes.values():
                self._feed.watch(option_class)
        return self._collect()

    def _collect(self) -> list[Delivery]:
        while self._engine.is_unfinished:
            self._engine.apply(self._engine.state.clock.now, EXCHANGE, 0, record.Wake())
        addresses, events = self._engine.take_events()
        updates = self._feed.updates()
        return [
            Delivery((event.time - self._start) / SECOND, to, event)
            for address, event in zip(addresses + [PUBLIC] * len(updates), events + updates, strict=True)
            for to in recipients(address)
            if to != RECORD or self._records
        ]

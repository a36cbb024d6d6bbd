"""An exchange and its bots on one virtual clock. Nothing here is left to the machine."""

import heapq
import itertools
import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Final

from mypy_extensions import mypyc_attr

from outcry.clients.bots import Bot
from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.state.clock import NEVER
from outcry.engine.views.feed import Feed
from outcry.journal.batch import Entry
from outcry.journal.recorder import channel_of, series_of
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, is_audience, recipients
from outcry.protocol.codec import read_back, rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.revisions import LATEST
from outcry.protocol.settings import Market, micros

LATENCY: Final = 500  # microseconds, each way between the exchange and a member that sets none
PAR_DELAY: Final = 1000  # the operator releases at once, so that no rule is blamed for a slow one
_FIRST: Final = -(1 << 64)  # under any hash

Addressed = list[tuple[str, e.EngineEvent]]
Observer = Callable[[Entry, Addressed], None]


class Session:
    """One session of one bot."""

    def __init__(self, bot: Bot, number: int, latency: int, lot: int) -> None:
        self.bot = bot
        self.number = number
        self.latency = latency
        self.lot = lot  # drawn from the seed, to break ties with other sessions
        self.is_up = True
        self.subscriptions: set[tuple[str, str | None, str | None]] = set()  # channel, class, series
        self.wake_at: int | None = None

    def wants(self, channel: str, class_: str, series: object) -> bool:
        if (channel, class_, series) in self.subscriptions:
            return True
        is_stock = series == class_  # which must be asked for by name
        return not is_stock and not self.subscriptions.isdisjoint(
            [(channel, None, None), (channel, class_, None)]
        )


@mypyc_attr(allow_interpreted_subclasses=True)
class VirtualExchange:
    """`observer` is given each command with its events, as a journal would hold them."""

    def __init__(
        self, market: Market, bots: Sequence[Bot], start: int, observer: Observer, seed: int = 0
    ) -> None:
        assert market.date is not None
        self.now = start
        self.engine = Engine()
        self.feed = Feed(self.engine.state)
        self.sessions: dict[str, Session] = {}
        self._observer = observer
        self._seed = seed
        self._scheduled: list[tuple[int, int, int, Callable[[], object]]] = []
        # By address, kind of event, class and series.
        self._readers: dict[tuple[object, ...], list[Session]] = {}
        self._numbers = itertools.count(1)
        for command in (record.Rules(LATEST), record.Adopt(market, market.date)):
            self.at(start, partial(self.carry_out, EXCHANGE, 0, command))
        for bot in bots:
            self.at(start, partial(self.log_in, bot))

    def at(self, time: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._scheduled, (time, _FIRST, next(self._numbers), action))

    def _for(self, session: Session, time: int, action: Callable[[], object]) -> None:
        """Each instant shuffles the sessions afresh, and keeps each one's own messages in order."""
        heapq.heappush(self._scheduled, (time, hash((session.lot, time)), next(self._numbers), action))

    @property
    def next_at(self) -> int:
        """When anything next happens."""
        return min(self._scheduled[0][0] if self._scheduled else NEVER, self.engine.state.clock.next_live())

    def run_until(self, end: int) -> None:
        scheduled = self._scheduled
        while True:
            planned, clock = scheduled[0][0] if scheduled else NEVER, self.engine.state.clock
            if clock.next_due <= planned and clock.next_live() <= min(planned, end):
                self.now = max(self.now, clock.next_due)
                self.carry_out(EXCHANGE, 0, record.Wake())
            elif planned <= end:
                if planned > self.now:
                    self.now = planned
                heapq.heappop(scheduled)[3]()
            else:
                self.now = end
                return

    def finish(self) -> None:
        """Let the auctions and Linkage orders that are under way finish, with no new business."""
        self._scheduled.clear()
        self.sessions.clear()
        self._readers.clear()
        while self.engine.state.clock.pending():
            self.run_until(self.engine.state.clock.next_due)

    # The exchange's side

    def carry_out(self, sender: str, session: int, command: Any) -> None:
        count = self.engine.apply(self.now, sender, session, command)
        addresses, events = self.engine.take_events()
        addressed = list(zip(addresses, events, strict=True))
        self._observer(Entry(self.now, sender, session, count, command), addressed)
        for member, event in addressed:
            if type(event) is e.Held and event.desk == "par":
                self.at(self.now + PAR_DELAY, partial(self._release, member, event))
        self.publish(addressed)
        if self.engine.is_unfinished:
            self.at(self.now, partial(self.carry_out, EXCHANGE, 0, record.Wake()))

    def _release(self, member: str, held: e.Held) -> None:
        operators = [each.id for each in self.engine.state.members.active() if each.role == "operator"]
        if operators:
            self.carry_out(operators[0], 0, c.Release(id=held.id, class_=held.class_, member=member))

    def publish(self, addressed: Addressed) -> None:
        outgoing: dict[Session, list[e.Event]] = {}
        for address, event in addressed:
            if (session := self.sessions.get(address)) is not None:
                _add(outgoing, session, event)
            elif address == PUBLIC or is_audience(address):
                for session in self._subscribers(address, event):
                    _add(outgoing, session, event)
        for event in self.feed.updates():
            for session in self._subscribers(PUBLIC, event):
                _add(outgoing, session, event)
        for session, events in outgoing.items():
            self.send(session, events)

    def _subscribers(self, address: str, event: e.EngineEvent) -> list[Session]:
        class_, series = event.class_, series_of(event)
        series = series if isinstance(series, str) else None
        subject: tuple[object, ...] = address, type(event), class_, series
        readers = self._readers.get(subject)
        if readers is None:
            if address == PUBLIC:
                channel, sessions = channel_of(event), list(self.sessions.values())
            else:
                channel = "auctions"
                sessions = [self.sessions[each] for each in recipients(address) if each in self.sessions]
            readers = [each for each in sessions if each.wants(channel, class_, series)]
            self._readers[subject] = readers
        return readers

    def log_in(self, bot: Bot) -> Session:
        member = self.engine.state.members.find(bot.member)
        latency = LATENCY if member.settings.latency is None else micros(member.settings.latency)
        lot = random.Random(f"ties/{self._seed}/{member.id}").getrandbits(60)
        session = self.sessions[member.id] = Session(bot, next(self._numbers), latency, lot)
        self._readers.clear()
        role, appointments = member.settings.role, list(member.settings.appointments)
        units = {1: member.seq}
        self.send(
            session, [e.Welcome(member.id, role, "simulation", units, appointments, self.now, member.killed)]
        )
        return session

    def receive(self, session: Session, commands: list[c.Command]) -> None:
        for sent in commands:
            if not session.is_up:
                return
            self.take(session, read_back(sent))  # a bot's mistakes get the answers that they would live

    def take(self, session: Session, command: c.Command | e.Rejected) -> None:
        if type(command) is e.Rejected:
            self.send(session, [command])
        elif type(command) is c.Subscribe or type(command) is c.Unsubscribe:
            try:
                self.send(session, self.subscription(session, command))
            except Refusal as refusal:
                self.send(session, [rejection(command, refusal)])
        else:
            self.carry_out(session.bot.member, session.number, command)

    def hang_up(self, session: Session) -> None:
        """Its orders go with its quotes, as a live bot's do."""
        session.is_up = False
        for command in (record.Connect(), record.Disconnect()):
            self.carry_out(session.bot.member, session.number, command)

    def subscription(self, session: Session, command: c.Subscribe | c.Unsubscribe) -> list[e.Event]:
        state, channel = self.engine.state, command.channel
        book = None if command.series is None else state.find_book(command.series, command.class_)
        class_ = command.class_ if book is None else book.class_
        option_class = None if class_ is None else state.find_class(class_)
        subscribed = (channel, class_, None if book is None else book.symbol)
        self._readers.clear()
        if isinstance(command, c.Unsubscribe):
            session.subscriptions.discard(subscribed)
            return [e.Unsubscribed(channel, command.class_, command.series)]
        session.subscriptions.add(subscribed)
        events: list[e.Event] = []
        for each in state.classes.values() if option_class is None else [option_class]:
            after: str | None = ""
            while after is not None:
                page, after = self.feed.page(
                    channel, each, book, after, state.members.find(session.bot.member)
                )
                events += page
        return [*events, e.SnapshotEnd(channel, command.class_, command.series)]

    def send(self, session: Session, events: list[e.Event]) -> None:
        self._for(session, self.now + session.latency, partial(self.deliver, session, events))

    # The bots' side

    def deliver(self, session: Session, events: list[e.Event]) -> None:
        if session.is_up:
            commands: list[c.Command] = []
            for event in events:
                commands += session.bot.receive(event, self.now)
            self.act(session, commands)

    def _wake(self, session: Session, due: int) -> None:
        if session.is_up and session.wake_at == due:
            session.wake_at = None
            self.act(session, session.bot.wake(self.now))

    def act(self, session: Session, commands: list[c.Command]) -> None:
        if commands:
            self._for(session, self.now + session.latency, partial(self.receive, session, commands))
        due = session.bot.wake_at
        if due is not None and due != session.wake_at:
            session.wake_at = due
            self._for(session, max(due, self.now), partial(self._wake, session, due))


def _add(outgoing: dict[Session, list[e.Event]], session: Session, event: e.Event) -> None:
    events = outgoing.get(session)
    if events is None:
        outgoing[session] = [event]
    else:
        events.append(event)

"""An exchange and its bots on one virtual clock. Nothing here is left to chance or to the machine."""

import heapq
import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Final

from outcry.clients.bots import Bot
from outcry.engine.clock import NEVER
from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.feed import Feed
from outcry.journal.batch import Entry
from outcry.journal.recorder import channel_of
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, is_audience, recipients
from outcry.protocol.codec import decode_command, encode, rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import Market

LATENCY: Final = 500  # microseconds, each way between a bot and the exchange
PAR_DELAY: Final = 1000  # the operator releases at once, so that no rule is blamed for a slow one

Addressed = list[tuple[str, e.EngineEvent]]
Observer = Callable[[Entry, Addressed], None]


class Link:
    """One session of one bot."""

    def __init__(self, bot: Bot, session: int) -> None:
        self.bot = bot
        self.session = session
        self.is_up = True
        self.interests: set[tuple[str, str | None, str | None]] = set()  # channel, class, series
        self.alarm: int | None = None

    def wants(self, channel: str, class_: str, series: object) -> bool:
        interests = self.interests
        return (
            (channel, None, None) in interests
            or (channel, class_, None) in interests
            or (isinstance(series, str) and (channel, class_, series) in interests)
        )


class World:
    """`observer` is given each command with its events, as a journal would hold them."""

    def __init__(self, market: Market, bots: Sequence[Bot], start: int, observer: Observer) -> None:
        assert market.date is not None
        self.now = start
        self.engine = Engine()
        self.feed = Feed(self.engine.floor)
        self.links: dict[str, Link] = {}
        self._observer = observer
        self._agenda: list[tuple[int, int, Callable[[], object]]] = []
        self._numbers = itertools.count(1)
        self.at(start, partial(self.carry_out, EXCHANGE, 0, record.Adopt(market, market.date)))
        for bot in bots:
            self.at(start, partial(self.log_in, bot))

    def at(self, time: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._agenda, (time, next(self._numbers), action))

    def run_until(self, end: int) -> None:
        while True:
            planned = self._agenda[0][0] if self._agenda else NEVER
            deadline = self.engine.floor.clock.next_live()
            if min(planned, deadline) > end:
                self.now = end
                return
            self.now = max(self.now, min(planned, deadline))
            if deadline <= planned:
                self.carry_out(EXCHANGE, 0, record.Wake())
            else:
                heapq.heappop(self._agenda)[2]()

    def wind_down(self) -> None:
        """Let the auctions and Linkage orders that are under way finish, with no new business."""
        self._agenda.clear()
        self.links.clear()
        while self.engine.floor.clock.pending():
            self.run_until(self.engine.floor.clock.next_due)

    # The exchange's side

    def carry_out(self, sender: str, session: int, command: Any) -> None:
        count = self.engine.apply(self.now, sender, session, command)
        addressed = list(zip(*self.engine.take_events(), strict=True))
        self._observer(Entry(self.now, sender, session, count, command), addressed)
        for member, event in addressed:
            if isinstance(event, e.Held) and event.desk == "par":
                self.at(self.now + PAR_DELAY, partial(self._release, member, event))
        self.publish(addressed)

    def _release(self, member: str, held: e.Held) -> None:
        operators = [each.id for each in self.engine.floor.active_members() if each.role == "operator"]
        if operators:
            self.carry_out(operators[0], 0, c.Release(id=held.id, class_=held.class_, member=member))

    def publish(self, addressed: Addressed) -> None:
        mail: dict[Link, list[e.Event]] = {}
        for address, event in addressed + [(PUBLIC, update) for update in self.feed.updates()]:
            if address in self.links:
                mail.setdefault(self.links[address], []).append(event)
            elif address == PUBLIC or is_audience(address):
                for link in self._subscribers(address, event):
                    mail.setdefault(link, []).append(event)
        for link, events in mail.items():
            self.send(link, events)

    def _subscribers(self, address: str, event: e.EngineEvent) -> list[Link]:
        channel, members = (
            (channel_of(event), self.links) if address == PUBLIC else ("auctions", recipients(address))
        )
        series = getattr(event, "series", None)
        links = [self.links[member] for member in members if member in self.links]
        return [link for link in links if link.wants(channel, event.class_, series)]

    def log_in(self, bot: Bot) -> Link:
        link = self.links[bot.member] = Link(bot, next(self._numbers))
        member = self.engine.floor.member(bot.member)
        role, appointments = member.settings.role, list(member.settings.appointments)
        self.send(link, [e.Welcome(member.id, role, "simulation", {1: member.seq}, appointments, self.now)])
        return link

    def receive(self, link: Link, commands: list[c.Command]) -> None:
        for sent in commands:
            if not link.is_up:
                return
            command = decode_command(encode(sent))  # a bot's mistakes get the answers that they would live
            if isinstance(command, e.Rejected):
                self.send(link, [command])
            elif isinstance(command, c.Subscribe | c.Unsubscribe):
                try:
                    self.send(link, self.subscription(link, command))
                except Refusal as refusal:
                    self.send(link, [rejection(command, refusal)])
            else:
                self.carry_out(link.bot.member, link.session, command)

    def subscription(self, link: Link, command: c.Subscribe | c.Unsubscribe) -> list[e.Event]:
        floor, channel = self.engine.floor, command.channel
        book = None if command.series is None else floor.book(command.series, command.class_)
        pit = book.pit if book is not None else None if command.class_ is None else floor.pit(command.class_)
        interest = (channel, None if pit is None else pit.symbol, None if book is None else book.symbol)
        if isinstance(command, c.Unsubscribe):
            link.interests.discard(interest)
            return [e.Unsubscribed(channel, command.class_, command.series)]
        link.interests.add(interest)
        events: list[e.Event] = []
        for each in floor.pits.values() if pit is None else [pit]:
            after: str | None = None if channel in ("last_sale", "auctions") else ""
            while after is not None:
                page, after = self.feed.page(channel, each, book, after)
                events += page
        return [*events, e.SnapshotEnd(channel, command.class_, command.series)]

    def send(self, link: Link, events: list[e.Event]) -> None:
        self.at(self.now + LATENCY, partial(self.deliver, link, events))

    # The bots' side

    def deliver(self, link: Link, events: list[e.Event]) -> None:
        if link.is_up:
            self.act(link, [command for event in events for command in link.bot.receive(event, self.now)])

    def _wake(self, link: Link, due: int) -> None:
        if link.is_up and link.alarm == due:
            link.alarm = None
            self.act(link, link.bot.wake(self.now))

    def act(self, link: Link, commands: list[c.Command]) -> None:
        if commands:
            self.at(self.now + LATENCY, partial(self.receive, link, commands))
        due = link.bot.wake_at
        if due is not None and due != link.alarm:
            link.alarm = due
            self.at(max(due, self.now), partial(self._wake, link, due))

"""One session's subscriptions. Updates flow at once, and the snapshot's pages fall into place among them."""

import asyncio
from typing import Final

from msgspec.structs import replace

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.protocol.roles import RIGHTS
from outcry.protocol.settings import MemberSettings
from outcry.protocol.symbols import is_stock, parse_series
from outcry.protocol.terms import Channel
from outcry.protocol.views import Answer, Problem, Query
from outcry.protocol.vocabulary import translate
from outcry.server.market_data.conflation import Conflator
from outcry.server.market_data.subscriptions import EVERY, Interest, Subscriptions
from outcry.server.outbox import Outbox, caught_up
from outcry.server.router import Router

MAX_SUBSCRIPTIONS: Final = 50_000
_NO_ITEMS: Final = Answer().items
_PRICES_ALONE: Final = ("top", "depth", "complex")  # their snapshots are large, and have nothing to translate


class Subscriber:
    def __init__(
        self, member: MemberSettings, outbox: Outbox, router: Router, subscriptions: Subscriptions,
        translates: bool,
    ) -> None:  # fmt: skip
        self.conflator = Conflator(outbox, translates)
        self.is_live = asyncio.Event()  # clear while the member's own events come from the journal
        self.is_live.set()
        self._member = member.id
        self._role = member.role
        self._outbox = outbox
        self._router = router
        self._subscriptions = subscriptions
        self._interests: dict[Interest, c.Subscribe] = {}
        self._topics: set[tuple[Channel, str]] = set()  # each channel and class that it has ever wanted
        self._due: asyncio.Queue[tuple[Interest, c.Subscribe | None]] = asyncio.Queue()
        self._owing: set[int] = set()  # the units that were down when asked for a snapshot

    def _interest(self, command: c.Subscribe | c.Unsubscribe) -> Interest:
        channel, class_, series = command.channel, command.class_, command.series
        if series is None:
            return Interest(channel, EVERY if class_ is None else self._router.class_of(class_, None))
        if channel == "account" or (channel in ("classes", "complex") and not is_stock(series)):
            raise Refusal("bad_field", f"the {channel} channel is by class: leave series out")
        if series not in self._router.classes:
            series = str(parse_series(series))
        return Interest(channel, self._router.class_of(class_, series), series)

    def subscribe(self, command: c.Subscribe) -> None:
        if command.channel == "auctions" and "auctions" not in RIGHTS[self._role].sees:
            raise Refusal("not_permitted", f"role {self._role} gets no auction notices")
        if command.channel == "account" and "own" not in RIGHTS[self._role].sees:
            raise Refusal("not_permitted", f"role {self._role} is shown no account")
        if max(len(self._interests), self._due.qsize()) >= MAX_SUBSCRIPTIONS:
            raise Refusal(
                "too_many_subscriptions", f"a session has {MAX_SUBSCRIPTIONS} at most: subscribe by class"
            )
        interest = self._interest(command)
        self._interests[interest] = command
        self._topics.add((interest.channel, interest.class_))
        self._subscriptions.add(self.conflator, interest)
        self._due.put_nowait((interest, command))

    def unsubscribe(self, command: c.Unsubscribe) -> None:
        self._forget(self._interest(command))
        self._outbox.put(e.Unsubscribed(command.channel, command.class_, command.series))

    def _forget(self, interest: Interest) -> None:
        self._interests.pop(interest, None)
        self._subscriptions.remove(self.conflator, interest)

    def close(self) -> None:
        for channel, class_ in self._topics:
            self._subscriptions.remove_all(self.conflator, channel, class_)

    def unit_returned(self, unit: int) -> None:
        """It was silent for a while, but has lost nothing."""
        if unit in self._owing:
            self.resend_snapshots(unit)

    def resend_snapshots(self, unit: int) -> None:
        self._owing.discard(unit)
        for interest, command in self._interests.items():
            if interest.class_ == EVERY or self._router.classes.get(interest.class_) == unit:
                self._due.put_nowait((interest, command))

    def class_added(self, class_: str) -> None:
        """A unit works out a class's market data only once it has been asked for a snapshot."""
        for channel, wanted in self._topics:
            if wanted == EVERY and channel != "classes" and Interest(channel) in self._interests:
                self._due.put_nowait((Interest(channel, class_), None))

    async def send_snapshots(self) -> None:
        while True:
            interest, command = await self._due.get()
            channel, wanted, series = interest
            problem = None
            for class_ in [wanted] if wanted else list(self._router.classes):
                problem = await self._send_pages(
                    Query("snapshot", class_, series or None, self._member, channel)
                )
            if problem is not None and wanted and problem.reason != "unit_down":
                self._forget(interest)
                self._outbox.put(e.Rejected(problem.reason, problem.text, "subscribe"))
            elif command is not None:
                self._outbox.put(e.SnapshotEnd(command.channel, command.class_, command.series))

    async def _send_pages(self, query: Query) -> Problem | None:
        while True:
            await caught_up(self._outbox)
            if query.channel == "account":
                await self.is_live.wait()
            answer = await self._send_page(query)
            if answer.next is None:
                return answer.problem
            query = replace(query, after=answer.next)

    def _send_page(self, query: Query) -> asyncio.Future[Answer]:
        sent: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        # If the class has just gone, any unit will say so.
        unit = self._router.classes.get(query.class_ or "") or min(self._router.units)

        def send(answer: Answer) -> None:  # in the callback itself, so that no later update gets ahead of it
            if answer.problem is not None and answer.problem.reason == "unit_down":
                self._owing.add(unit)
            if sent.done():
                return
            if query.channel == "account" and not self.is_live.is_set():  # it must not overtake a replay
                answer = Answer(next=query.after)
            may_be_new = self.conflator.translates and query.channel not in _PRICES_ALONE
            if (items := translate(answer.items) if may_be_new else answer.items) != _NO_ITEMS:
                self.conflator.put_snapshot(items)
            sent.set_result(answer)

        self._router.units[unit].ask(query, send)
        return sent

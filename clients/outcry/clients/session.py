"""A connection as a program uses it: awaited answers, a stream of events, and a view that follows them."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, Self, TypeVar

from outcry.clients.connection import Connection
from outcry.clients.errors import Disconnected, EventsLost, refusal_in
from outcry.clients.notices import HeardNotices
from outcry.clients.view import View
from outcry.protocol.commands import CancelAll, Command, Login, Subscribe, Unsubscribe, name_of
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted, Account, Event, Rejected, SnapshotEnd, Unsubscribed, Welcome
from outcry.protocol.roles import RIGHTS
from outcry.protocol.symbols import is_stock, parse_series
from outcry.protocol.terms import Channel
from outcry.protocol.values import plain

T = TypeVar("T")
_Topic = tuple[Channel, str | None, str | None]
_CLOSING_SECONDS: Final = 5
_TAKEOVER_SECONDS: Final = 5


@dataclass(slots=True)
class _SubscriptionChange:
    command: Subscribe | Unsubscribe
    answer: Event | None = None
    is_given_up: bool = False


class Session:
    """Use it as `async with`. `Client` adds a call for each way to trade.

    `wait` and `retry_for` are how many seconds to keep trying the first login and each later one.
    `history` replays the member's stored events first, so that the view knows of earlier orders and fills.
    `backlog` is how many unread events are kept.
    """

    welcome: Welcome

    def __init__(
        self,
        url: str,
        member: str,
        key: str,
        *,
        cancel_on_disconnect: bool = False,
        history: bool = False,
        wait: float = 0,
        retry_for: float = 60,
        backlog: int = 200_000,
    ) -> None:
        login = Login(member=member, key=key, cancel_on_disconnect=cancel_on_disconnect)
        self.view = View()
        self._connection = Connection(
            url, login, self._receive, wait=wait, retry_for=retry_for, history=history
        )
        self._running: asyncio.Task[None] | None = None
        self._unread: deque[Event] = deque(maxlen=backlog)
        self._lost = 0
        self._notices = HeardNotices()
        self._changed = asyncio.Event()
        self._awaited_units: dict[str, set[int]] = {}  # by command, those that have yet to answer
        self._shows_account = False  # whether the program has subscribed to it too
        self._topics: dict[_Topic, None] = {}
        # One at a time, as the refusal of a subscription does not say which one it refuses.
        self._subscription_queue: deque[_SubscriptionChange] = deque()

    async def __aenter__(self) -> Self:
        self._running = asyncio.create_task(self._connection.run())
        self._running.add_done_callback(lambda _: self._changed.set())
        try:
            await self.until(self._connection.live.is_set)
            if "own" in RIGHTS[self.welcome.role].sees:
                with contextlib.suppress(Refusal):  # an exchange of version 0.1.0 keeps no accounts
                    await self._change_subscription(Subscribe(channel="account"))
            await self.subscribe("classes")
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Give what was sent a few seconds to be answered, then log out."""
        if self._running is None:
            return
        try:
            with contextlib.suppress(TimeoutError, Disconnected, Refusal):
                async with asyncio.timeout(_CLOSING_SECONDS):
                    await self.until(
                        lambda: not self._connection.unanswered or not self._connection.live.is_set()
                    )
        finally:
            self._running.cancel()
            await asyncio.gather(self._running, return_exceptions=True)

    def new_id(self) -> str:
        return self._connection.new_id()

    def send(self, command: Command) -> None:
        """Send a trading command without waiting. Its answer comes among the events."""
        self._prepare_for(command)
        if unreadable := self._connection.send(command):
            raise refusal_in(unreadable)

    async def request(self, command: Command) -> Event:
        """Send any command and return its answer. A `rejected` is raised as `Refusal`.

        Once this or any other call is cancelled or times out, its command is not sent, or not sent again.
        """
        return await self._request(command, lambda answer: answer)

    async def subscribe(self, channel: Channel, class_: str | None = None, series: str | None = None) -> None:
        """Returns once the snapshot is in the view. It is renewed after each reconnect."""
        await self.request(Subscribe(channel=channel, class_=class_, series=_unpadded(series)))

    async def unsubscribe(
        self, channel: Channel, class_: str | None = None, series: str | None = None
    ) -> None:
        await self.request(Unsubscribe(channel=channel, class_=class_, series=_unpadded(series)))

    async def until(self, condition: Callable[[], object]) -> None:
        """Wait for something to become true of the view. It is tried again whenever events come."""
        while not condition():
            self._check_running()
            self._changed.clear()
            await self._changed.wait()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        """Every event since the login, in order. The view may already be ahead of the one returned."""
        try:
            await self.until(lambda: self._unread)
        except Disconnected:
            if self._running and self._running.cancelled():
                raise StopAsyncIteration from None
            raise
        if self._lost:
            lost, self._lost = self._lost, 0
            raise EventsLost(f"{lost} unread events were dropped: read sooner, or raise `backlog`")
        return self._unread.popleft()

    async def _request(self, command: Command, result: Callable[[Event], T]) -> T:
        """`result` is called as the answer comes, before any later event changes the view."""
        self._prepare_for(command)
        if isinstance(command, Subscribe | Unsubscribe):
            self._shows_account |= command.channel == "account"
            return result(await self._change_subscription(command))
        outcome: asyncio.Future[T] = asyncio.get_running_loop().create_future()

        def on_answer(answer: Event | None) -> None:
            if outcome.cancelled():
                return
            if answer is None:
                text = f"the session ended before the {name_of(type(command))} was answered"
                why = self._connection.problem
                outcome.set_exception(Disconnected(f"{text}: {why}" if why else text))
            elif isinstance(answer, Rejected):
                outcome.set_exception(refusal_in(answer))
            else:
                outcome.set_result(result(answer))

        if unreadable := self._connection.send(command, on_answer, outcome.cancelled):
            raise refusal_in(unreadable)
        return await outcome

    def _prepare_for(self, command: Command) -> None:
        self._check_running()
        legs = getattr(command, "legs", None)
        for part in legs if isinstance(legs, list | tuple) else [command]:  # as yet unchecked
            if isinstance(series := getattr(part, "series", None), str) and is_stock(series):
                self.view.name_stock(series)

    async def _request_of_every_unit(self, command: CancelAll) -> None:
        awaited = self._awaited_units[command.id] = self._connection.units
        try:
            await self.request(command)
            async with asyncio.timeout(_TAKEOVER_SECONDS):
                await self.until(lambda: not awaited)
        except TimeoutError:
            if awaited:
                text = f"unit {min(awaited)} has not answered, so your orders there may stand: try again soon"
                raise Refusal("unit_down", text) from None
        finally:
            del self._awaited_units[command.id]

    async def _change_subscription(self, command: Subscribe | Unsubscribe) -> Event:
        change = _SubscriptionChange(plain(command))
        self._subscription_queue.append(change)
        if len(self._subscription_queue) == 1:
            self._send_next_subscription()
        try:
            await self.until(lambda: change.answer)
        except asyncio.CancelledError:
            change.is_given_up = True
            raise
        assert change.answer is not None
        if isinstance(change.answer, Rejected):
            raise refusal_in(change.answer)
        return change.answer

    def _send_next_subscription(self) -> None:
        if self._subscription_queue:
            change = self._subscription_queue[0]
            if unreadable := self._connection.send(
                change.command, self._end_subscription_change, lambda: change.is_given_up
            ):
                self._end_subscription_change(unreadable)

    def _end_subscription_change(self, answer: Event | None) -> None:
        self._subscription_queue.popleft().answer = answer
        self._changed.set()
        self._send_next_subscription()

    def _receive(self, event: Event) -> None:
        self.view.apply(event)
        if isinstance(event, Welcome):
            self.welcome = event
            renewals = [Subscribe(channel=channel, class_=c, series=s) for channel, c, s in self._topics]
            self._subscription_queue.extendleft(map(_SubscriptionChange, reversed(renewals)))
            self._topics.clear()
            self._send_next_subscription()
        elif isinstance(event, Accepted) and event.id in self._awaited_units:
            self._awaited_units[event.id].discard(event.unit)
        elif self._subscription_queue:
            self._settle_subscription(event)
        is_hidden = self.view.hides(event) or (_is_of_account(event) and not self._shows_account)
        if not is_hidden and not self._notices.is_repeat(event):
            self._lost += len(self._unread) == self._unread.maxlen
            self._unread.append(event)
        self._changed.set()

    def _settle_subscription(self, event: Event) -> None:
        command = self._subscription_queue[0].command
        topic = (command.channel, command.class_, command.series)
        if isinstance(event, SnapshotEnd) and (event.channel, event.class_, event.series) == topic:
            self._topics[topic] = None
        elif isinstance(event, Unsubscribed):
            self._topics.pop(topic, None)
        elif not (isinstance(event, Rejected) and event.command == name_of(type(command))):
            return
        self._end_subscription_change(event)

    def _check_running(self) -> None:
        if self._running is None:
            raise Disconnected("not logged in: use the client in an `async with` block")
        if self._running.cancelled():
            raise Disconnected("the client is closed")
        if self._running.done():
            self._running.result()


def _is_of_account(event: Event) -> bool:
    return type(event) is Account or (type(event) is SnapshotEnd and event.channel == "account")


def _unpadded(series: str | None) -> str | None:
    return series if series is None or is_stock(series) else str(parse_series(series))

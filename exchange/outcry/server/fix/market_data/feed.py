"""One FIX session's requests for market data, and the handing of each update to those that want it.

The session's subscriptions bring the updates. Each request reads its own snapshot, because among those
updates one request's snapshot could not be told from another's.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Final

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.roles import RIGHTS
from outcry.protocol.terms import Channel
from outcry.server.fix.market_data.books import Books, Send
from outcry.server.fix.market_data.notices import Notices
from outcry.server.fix.market_data.pages import Answered, Pages
from outcry.server.fix.market_data.requests import Request, Target, read_request, rejection
from outcry.server.fix.market_data.security_list import SecurityList, read_target
from outcry.server.fix.wire.message import Message
from outcry.server.router import Router
from outcry.server.sessions.session import Session

MAX_SYMBOLS: Final = 20_000  # in all of a session's open requests
MAX_OVERLAP: Final = 4  # streams of one channel that name the same series or class
MAX_LISTS: Final = 1000  # security lists that wait to be sent

_CHANNELS: Final[dict[type[e.Event], Channel]] = {
    e.Top: "top", e.Depth: "depth", e.LastSale: "last_sale", e.AuctionNotice: "auctions",
    e.AuctionEnded: "auctions",
}  # fmt: skip

View = Books | Notices
_Updates = defaultdict[View, list[tuple[Target, e.Event]]]


class Feed:
    def __init__(self, version: str, session: Session, router: Router, send: Send) -> None:
        self._version = version
        self._session = session
        self._router = router
        self._send = send
        self._pages = Pages(session, router)
        self._open: dict[str, View] = {}  # by MDReqID
        self._notices: set[Notices] = set()
        self._symbols = 0
        self._lists = 0
        self._streams: dict[tuple[Channel, Target], list[View]] = {}
        self._due: dict[View | SecurityList, Callable[[], Awaitable[None]]] = {}  # snapshots, in order
        self._is_sending = False
        self._response_ids = (f"{session.number:x}-{number}" for number in count(1))

    # Requests

    def request(self, message: Message) -> int:
        """Answer a V, x or c. Returns how many answers to charge to the member's rate limit."""
        if message.type != "V":
            self._list_securities(message)
            return 1
        ident = message.values[262]
        try:
            if message.values[263] != "2":
                return self._start(read_request(message, self._router))
            if ident not in self._open:
                raise Refusal("unknown_id", f"no request {shown(ident)} is open")
            return self._close(self._open[ident])
        except Refusal as refusal:
            self._send("Y", rejection(self._version, ident, refusal))
            return 1

    def _start(self, request: Request) -> int:
        self._check(request)
        is_of_auctions = "auctions" in request.channels
        view = Notices(request, self._send, self._version) if is_of_auctions else Books(request, self._send)
        self._open[request.id] = view
        if isinstance(view, Notices):
            self._notices.add(view)
        self._symbols += len(request.targets)
        try:
            for channel, target in _subscriptions(request):
                subscribe = c.Subscribe(channel=channel, class_=target.class_, series=target.series)
                self._session.subscriber.subscribe(subscribe)
                self._streams.setdefault((channel, target), []).append(view)
        except Refusal:
            self._close(view)
            raise
        self._queue(view, partial(self._send_snapshots, view, request.targets))
        return len(request.targets)

    def _check(self, request: Request) -> None:
        role = self._session.member.role
        if request.id in self._open:
            raise Refusal(
                "duplicate_id", f"request {shown(request.id)} is open, and goes on: use another 262"
            )
        if "auctions" in request.channels and "auctions" not in RIGHTS[role].sees:
            raise Refusal("not_permitted", f"role {role} gets no auction notices")
        if self._symbols + len(request.targets) > MAX_SYMBOLS:
            text = f"a session's open requests name {MAX_SYMBOLS} symbols at most: ask by class"
            raise Refusal("too_many_subscriptions", text)
        if any(len(self._streams.get(each, ())) >= MAX_OVERLAP for each in _subscriptions(request)):
            text = f"{MAX_OVERLAP} of this session's requests have that already: stop one with 263=2"
            raise Refusal("too_many_subscriptions", text)

    def _close(self, view: View) -> int:
        request, view.is_open = view.request, False
        del self._open[request.id]
        self._due.pop(view, None)
        self._notices.discard(view)
        self._symbols -= len(request.targets)
        for channel, target in _subscriptions(request):
            if view in (views := self._streams.get((channel, target), [])):
                views.remove(view)
                if not views:
                    del self._streams[channel, target]
        if request.streams:
            self._session.spawn(self._unsubscribe(request))
        return len(request.targets)

    async def _unsubscribe(self, request: Request) -> None:
        """Not at once: an update can end a request while the gateway is going through its subscribers."""
        for channel, target in _subscriptions(request):
            if (channel, target) not in self._streams:
                unsubscribe = c.Unsubscribe(channel=channel, class_=target.class_, series=target.series)
                with suppress(Refusal):  # the class has gone
                    self._session.subscriber.unsubscribe(unsubscribe)

    def _end(self, view: View, refusal: Refusal) -> None:
        if view.is_open:
            self._close(view)
            self._send("Y", rejection(self._version, view.request.id, refusal))

    def _list_securities(self, message: Message) -> None:
        answer = SecurityList(message, self._send, self._response_ids)
        try:
            if self._lists >= MAX_LISTS:
                raise Refusal("too_many_subscriptions", f"{MAX_LISTS} lists are waiting: read them first")
            self._queue(answer, partial(self._send_list, answer, read_target(message, self._router)))
            self._lists += 1
        except Refusal as refusal:
            answer.refuse(refusal)

    def notice_of(self, class_: str, auction: int) -> e.AuctionNotice | None:
        """That of a running auction, if one of this session's streams has sent it."""
        for view in self._notices:
            if (notice := view.running.get((class_, auction))) is not None:
                return notice
        return None

    # Snapshots

    def _queue(self, asker: View | SecurityList, job: Callable[[], Awaitable[None]]) -> None:
        self._due[asker] = job
        if not self._is_sending:
            self._is_sending = True
            self._session.spawn(self._send_due())

    async def _send_due(self) -> None:
        while self._due:
            await self._due.pop(next(iter(self._due)))()
            await asyncio.sleep(0)
        self._is_sending = False

    async def _send_list(self, answer: SecurityList, target: Target) -> None:
        await answer.send(target, self._pages)
        self._lists -= 1

    async def _send_snapshots(self, view: View, targets: tuple[Target, ...]) -> None:
        try:
            for target in targets[1:]:  # so that a series that is not listed refuses the request whole
                if target.series and view.is_open:
                    await self._pages.snapshot("last_sale", target)
            for target in targets:
                if view.is_open:
                    await view.send_snapshot(target, self._pages)
        except Refusal as refusal:
            self._end(view, refusal)
        if view.is_open and not view.request.streams:
            self._close(view)

    # Updates

    def take(self, events: list[e.Event]) -> None:
        updates: _Updates = defaultdict(list)
        for event in events:
            if isinstance(event, e.Top | e.Depth | e.LastSale | e.AuctionNotice | e.AuctionEnded):
                channel = _CHANNELS[type(event)]
                for target in _targets_with(event.class_, event.series):
                    for view in self._streams.get((channel, target), ()):
                        updates[view].append((target, event))
            elif isinstance(event, Answered):
                self._hand_out(updates)
                event.take()
            elif isinstance(event, e.Missed):
                self._hand_out(updates)
                self._end_as_too_slow(event)
            elif isinstance(event, e.UnitRestarted):
                self._refresh(event.unit)
        self._hand_out(updates)

    def _hand_out(self, updates: _Updates) -> None:
        for view, own in updates.items():
            try:
                view.take(own)
            except Refusal as refusal:
                self._end(view, refusal)
        updates.clear()

    def _refresh(self, unit: int) -> None:
        """Quotes and auctions end in a restart, and no update says so."""
        affected = {None, *self._router.classes_in([unit])}
        for view in self._open.values():
            request = view.request
            targets = tuple(each for each in request.targets if each.class_ in affected)
            if targets and request.streams:
                owed = request.targets if view in self._due else targets
                self._queue(view, partial(self._send_snapshots, view, owed))

    def _end_as_too_slow(self, missed: e.Missed) -> None:
        """FIX cannot mark a gap in a stream, so a stream that has one must end."""
        what = "trades" if missed.channel == "last_sale" else "notices"
        refusal = Refusal(
            "too_slow", f"you fell behind in reading, and missed {what} ({missed.count}): ask again"
        )
        for view in list(self._open.values()):
            if view.request.streams and missed.channel in view.request.channels:
                self._end(view, refusal)


def _subscriptions(request: Request) -> list[tuple[Channel, Target]]:
    return [(channel, each) for each in request.targets for channel in request.channels if request.streams]


def _targets_with(class_: str, series: str | None) -> tuple[Target, ...]:
    if series == class_:  # a stock is no part of its class
        return (Target(class_, series),)
    wider = (Target(class_), Target())
    return wider if series is None else (Target(class_, series), *wider)

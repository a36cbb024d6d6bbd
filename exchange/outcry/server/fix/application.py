"""Above the session layer: which part takes each application message, and each event."""

from collections.abc import Callable
from typing import Final

from outcry.protocol import events as e
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.market_data.feed import Feed
from outcry.server.fix.outgoing import Outgoing, now
from outcry.server.fix.session.identity import Identity
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.trading.reading import Reader
from outcry.server.fix.trading.reports import Reports
from outcry.server.fix.trading.trading import TRADING_MESSAGES, Trading
from outcry.server.fix.wire.message import Message, written
from outcry.server.router import Router
from outcry.server.sessions.session import Session

_FEED_MESSAGES: Final = frozenset("Vxc")
_UNSUPPORTED: Final = 3  # BusinessRejectReason (380)


class Application:
    """`note` counts and logs a complaint from the client."""

    def __init__(
        self, identity: Identity, numbers: Numbers, memory: Memory, outgoing: Outgoing, session: Session,
        router: Router, note: Callable[[str, str], None],
    ) -> None:  # fmt: skip
        self._is_drop_copy = identity.is_drop_copy
        self._numbers = numbers
        self._outgoing = outgoing
        self._note = note
        self._is_muted = False
        self._feed = Feed(identity.version, session, router, outgoing.send)
        reader = Reader(router, session.member.role == "market_maker", self._feed.notice_of)
        reports = Reports(identity.version, router.epoch, self._report, now)
        self._trading = Trading(memory, reader, reports, outgoing.submit, identity.is_drop_copy)

    def must_wait(self, message: Message) -> bool:
        return message.type in TRADING_MESSAGES and self._trading.must_wait(message)

    def take(self, message: Message) -> int:
        """Return how many answers it took beyond those sent at once, for the rate limit."""
        kind = message.type
        is_trading = kind in TRADING_MESSAGES
        if self._numbers.next_in < self._numbers.first_unread and not (
            is_trading and self._trading.is_lost(message)
        ):
            return 0  # it was dealt with before the crash, and comes again only because it follows one lost
        if kind in _FEED_MESSAGES:
            return self._feed.request(message)
        if is_trading and not self._is_drop_copy:
            self._trading.take(message)
        elif kind == "j":
            self._note("fix_client_reject", f"MsgType {message.values[372]}: {message.values.get(58, '')}")
        else:
            text = "a drop copy cannot trade" if is_trading else f"MsgType {kind} is not supported"
            body = written((45, message.values[34]), (58, text), (372, kind), (380, _UNSUPPORTED))
            self._report("j", body)
        return 0

    def follow(self, events: list[e.Event]) -> None:
        numbers, others = self._numbers, []
        for event in events:
            if not isinstance(event, e.MemberEvent):
                others.append(event)
            elif not event.seq:  # the gateway's refusal
                self._trading.follow(event)
            elif event.seq > numbers.seqs.get(event.unit, 0):
                numbers.seqs[event.unit] = event.seq
                self._is_muted = event.seq <= numbers.began_at.get(event.unit, 0)
                self._trading.follow(event)
                self._is_muted = False
        if others:
            self._feed.take(others)

    def _report(self, type: str, body: str) -> None:
        if not self._is_muted:
            self._outgoing.send(type, body, True)

"""Above the session layer: which part takes each application message, and each event."""

from collections.abc import Callable
from typing import Final, cast

from outcry.protocol import events as e
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.market_data.feed import Feed
from outcry.server.fix.outgoing import Outgoing, now
from outcry.server.fix.session.identity import Identity
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.trading.reading import Reader
from outcry.server.fix.trading.reports import Reports
from outcry.server.fix.trading.trading import TRADING_MESSAGES, Trading
from outcry.server.fix.wire.message import Message
from outcry.server.fix.wire.writing import written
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
        self.trading = Trading(memory, reader, reports, outgoing.submit, identity.is_drop_copy)

    def must_wait(self, message: Message) -> bool:
        requests = self.trading.requests
        blocker = requests.blocker(message) if message.type in TRADING_MESSAGES else None
        return blocker is not None and requests.is_worth_waiting_for(blocker)

    def take_if_plain(self, message: Message) -> bool:
        """A short way for a plain order that need not wait, and has no answer yet. Say if it was one."""
        number = self._numbers.next_in
        is_new = number >= self._numbers.first_unread
        return is_new and not self._is_drop_copy and self.trading.take_if_plain(message, number)

    def take(self, message: Message) -> int:
        """Return how many answers it took beyond those sent at once, for the rate limit."""
        kind = message.type
        is_trading = kind in TRADING_MESSAGES
        if self._numbers.next_in < self._numbers.first_unread and not (
            is_trading and self.trading.requests.is_asked_for(message)
        ):
            return 0  # it was dealt with before the crash, and comes again only because it follows one lost
        if kind in _FEED_MESSAGES:
            return self._feed.request(message)
        if is_trading and not self._is_drop_copy:
            self.trading.take(message)
        elif kind == "j":
            self._note("fix_client_reject", f"MsgType {message.values[372]}: {message.values.get(58, '')}")
        else:
            text = "a drop copy cannot trade" if is_trading else f"MsgType {kind} is not supported"
            body = written((45, message.values[34]), (58, text), (372, kind), (380, _UNSUPPORTED))
            self._report("j", body)
        return 0

    def follow(self, events: list[e.Event]) -> None:
        """They are one unit's events for the member, in order, or else none of them has a `seq`."""
        last = events[-1] if events else None
        if isinstance(last, e.MemberEvent):
            numbers = self._numbers
            if last.seq:  # else they are the gateway's refusals
                numbers.seqs[last.unit] = last.seq
                self._is_muted = last.seq <= numbers.began_at.get(last.unit, 0)
            for event in cast(list[e.MemberEvent], events):
                self.trading.follow(event)
            self._is_muted = False
        else:
            self._feed.take(events)

    def _report(self, type: str, body: str) -> None:
        if not self._is_muted:
            self._outgoing.send(type, body, True)

"""The link as a state machine: events and the time go in, and commands come out."""

from collections.abc import Sequence
from itertools import permutations
from typing import Final, NamedTuple

from outcry.clients.link.carrier import Carrier
from outcry.clients.link.quotes import Quotes
from outcry.clients.link.session import Session
from outcry.clients.link.state import LinkState, SessionState
from outcry.clients.national.participant import Membership, Outgoing
from outcry.protocol import events as e
from outcry.protocol.terms import SECOND

_QUOTE_PAUSE: Final = SECOND // 100  # the least time between two rounds of changed prices
_REVIEW_PAUSE: Final = SECOND  # between looks at the shipments that are still open


class _End(NamedTuple):
    """A session, and its part in the business between its exchange and the one that it stands for."""

    session: Session
    own_quotes: Quotes  # its exchange's, as shown at the other
    away_quotes: Quotes
    outbound: Carrier
    inbound: Carrier


class Link:
    """At each exchange it is one `away` member for each of the others, with that other's name as its id.

    `state` is kept up to date in place. A link that is given an earlier one's carries on from it.
    """

    def __init__(self, exchanges: Sequence[str], state: LinkState | None = None) -> None:
        self.state = {} if state is None else state
        self.memberships = [Membership(*pair) for pair in permutations(exchanges, 2)]
        self._outgoing: Outgoing = []
        sessions = {
            (here, there): Session(
                Membership(here, there),
                self.state.setdefault(here, {}).setdefault(there, SessionState()),
                self._outgoing,
            )
            for here, there in self.memberships
        }
        quotes = {(a, b): Quotes(sessions[a, b], sessions[b, a]) for a, b in sessions}
        carriers = {(a, b): Carrier(sessions[a, b], sessions[b, a], quotes[b, a]) for a, b in sessions}
        self._ends = {
            (a, b): _End(sessions[a, b], quotes[a, b], quotes[b, a], carriers[a, b], carriers[b, a])
            for a, b in sessions
        }
        self._quoted_at = 0
        self._quote_at: int | None = None
        self._review_at: int | None = None
        self._refused: list[Quotes] = []  # to be shown again at the next review

    @property
    def wake_at(self) -> int | None:
        if self._quote_at is None or self._review_at is None:
            return self._review_at if self._quote_at is None else self._quote_at
        return min(self._quote_at, self._review_at)

    def receive(self, membership: Membership, event: e.Event, now: int) -> Outgoing:
        end = self._ends[membership]
        end.session.take(event, now)
        match event:
            case e.Top():
                end.own_quotes.check(event.class_, event.series)
                self._quote_soon(now)
            case e.Accepted(command="quote"):
                pass
            case e.SnapshotEnd(channel="classes") | e.UnitRestarted() | e.KillSwitch():
                self._start_afresh(end, now)
            case e.ClassStatus() | e.Listed() | e.Delisted() | e.QuotesPulled() if end.session.is_live:
                end.own_quotes.check_class(event.class_)
                end.away_quotes.repeat_class(event.class_)
                self._quote_at = now
            case e.Rejected(seq=0):  # it never reached the engine, as when it is over the rate limit
                if event.command == "quote" and end.away_quotes not in self._refused:
                    self._refused.append(end.away_quotes)
                self._review_later(now)
            case e.MemberEvent():
                self._carry(end, event, now)
        return self._drain()

    def lose(self, membership: Membership, now: int) -> Outgoing:
        end = self._ends[membership]
        end.session.lose()
        self._start_afresh(end, now)
        return self._drain()

    def wake(self, now: int) -> Outgoing:
        if self._review_at is not None and self._review_at <= now:
            self._review_at = None
            while self._refused:
                self._refused.pop().repeat_class()
                self._quote_at = now
            for end in self._ends.values():
                self._review(end.outbound, now)
        if self._quote_at is not None and self._quote_at <= now:
            self._quote_at, self._quoted_at = None, now
            for end in self._ends.values():
                end.own_quotes.flush()
                end.outbound.work_delayed(now)
                if end.outbound.delayed:
                    self._quote_soon(now)
        return self._drain()

    def _start_afresh(self, end: _End, now: int) -> None:
        end.own_quotes.check_class()
        end.away_quotes.repeat_class()
        self._quote_at = now
        self._review(end.outbound, now)
        self._review(end.inbound, now)

    def _carry(self, end: _End, event: e.MemberEvent, now: int) -> None:
        is_refused_alert = isinstance(event, e.Rejected) and event.command == "raise_alert"
        for carrier, shipment in (
            (end.outbound, end.outbound.hear_origin(event, now)),
            (end.inbound, end.inbound.hear_remote(event, now)),
        ):
            if shipment is not None:
                if not is_refused_alert:  # that waits for the review, or it might be refused without end
                    carrier.work(shipment, now)
                self._quote_soon(now)
                self._review_later(now)

    def _review(self, carrier: Carrier, now: int) -> None:
        for shipment in list(carrier.shipments.values()):
            carrier.work(shipment, now)
        if carrier.shipments:
            self._review_later(now)

    def _quote_soon(self, now: int) -> None:
        """Even when it is due now it waits for `wake`, so that a batch of changes makes one message."""
        if self._quote_at is None:
            self._quote_at = max(now, self._quoted_at + _QUOTE_PAUSE)

    def _review_later(self, now: int) -> None:
        if self._review_at is None:
            self._review_at = now + _REVIEW_PAUSE

    def _drain(self) -> Outgoing:
        outgoing = self._outgoing.copy()
        self._outgoing.clear()
        return outgoing

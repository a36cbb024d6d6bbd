"""The sessions of one process, and the handing of each unit's deliveries to them."""

import logging
import secrets
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from outcry.protocol.addresses import is_audience, is_topic, recipients
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import MemberSettings
from outcry.protocol.views import Directory
from outcry.protocol.vocabulary import VOCABULARY
from outcry.server.market_data.subscriber import Subscriber
from outcry.server.market_data.subscriptions import Subscriptions
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.outbox import Outbox, SharedWriter
from outcry.server.router import Router
from outcry.server.sessions.authenticator import Authenticator
from outcry.server.sessions.rate_limit import RateLimit
from outcry.server.sessions.session import Session
from outcry.server.sessions.time_share import TimeShare
from outcry.server.unit import Delivery, Structs

log = logging.getLogger("outcry")


class Gateway:
    def __init__(self, options: Options, metrics: Metrics, router: Router) -> None:
        self.options = options
        self.metrics = metrics
        self.router = router
        self.writer = SharedWriter()
        self.members: dict[str, MemberSettings] = {}
        self.connections = 0  # of every transport, logged in or not
        self.shares: defaultdict[str, TimeShare] = defaultdict(TimeShare)  # by member; "" for all others
        self._sessions: defaultdict[str, list[Session]] = defaultdict(list)
        self._rate_limits: defaultdict[str, RateLimit] = defaultdict(RateLimit)
        self._subscriptions = Subscriptions()
        self._authenticator = Authenticator()
        # A random start, so that no other gateway or run has the same session numbers.
        self._last_session = (secrets.randbits(28) + 1) << 32
        metrics.sessions.set_function(lambda: len(self.every_session()))
        metrics.queued.set_function(lambda: sum(each.outbox.size for each in self.every_session()))

    # Sessions

    @contextmanager
    def connection(self) -> Iterator[None]:
        """A transport holds this for as long as a client is connected."""
        self.connections += 1
        try:
            yield
        finally:
            self.connections -= 1

    def check_room(self) -> None:
        if self.connections > (most := self.options.max_sessions):
            raise Refusal("too_many_sessions", f"the exchange holds {most} sessions at most")

    async def authenticate(self, member: str, key: str, address: str) -> MemberSettings:
        return await self._authenticator.check(self.members, member, key, address)

    def note_refused_login(self, address: str, refusal: Refusal, explains: bool = False) -> None:
        """The log `explains` where the client may be told nothing."""
        details = {"address": address, "reason": refusal.reason}
        log.warning("login refused", extra=details | {"problem": refusal.text} if explains else details)
        self.metrics.refused.labels(refusal.reason).inc()

    def add_session(self, member: MemberSettings, outbox: Outbox, vocabulary: int) -> Session:
        """For `log_in`, once the member has proved who it is."""
        if len(self._sessions[member.id]) >= (most := self.options.max_member_sessions):
            raise Refusal("too_many_sessions", f"a member has {most} sessions at most")
        self._last_session += 1
        subscriber = Subscriber(member, outbox, self.router, self._subscriptions, vocabulary < VOCABULARY)
        rate_limit, share = self._rate_limits[member.id], self.shares[member.id]
        session = Session(
            member, self._last_session, outbox, subscriber, rate_limit, share, self.router, self.metrics
        )
        self._sessions[member.id].append(session)
        return session

    def close_session(self, session: Session) -> None:
        self._sessions[session.member.id].remove(session)
        session.close()

    def sessions_of(self, member: str) -> Sequence[Session]:
        return self._sessions.get(member, ())

    def every_session(self) -> list[Session]:
        return [session for sessions in self._sessions.values() for session in sessions]

    def dismiss_all(self, reason: str, text: str) -> None:
        for session in self.every_session():
            session.dismiss(reason, text)

    # From the units

    async def sync_with(self, unit: int, member: str) -> bool:
        """Learn of all that the unit has stored, and say if that was possible. One process always knows."""
        return True

    def deliver(self, delivery: Delivery, structs: Structs) -> None:
        self.writer.flush_after(lambda: self._fill_outboxes(delivery, structs))

    def _fill_outboxes(self, delivery: Delivery, structs: Structs) -> None:
        """A member's own events first, then notices, then market data."""
        unit, streams, sessions = delivery.unit, delivery.streams, self._sessions
        new = delivery.with_new_values
        self.router.note(delivery)
        for member, seq in delivery.seqs.items():
            for session in sessions.get(member, ()):
                session.deliver(unit, seq, streams[member], member in new, structs.get(member, ()))
        if len(streams) > len(delivery.seqs):
            # An ending also goes to the sender, so its audience is longer than its notice's.
            for audience in sorted(filter(is_audience, streams), key=len):
                entitled = [
                    each.subscriber.conflator
                    for member in recipients(audience)
                    for each in sessions.get(member, ())
                ]
                self._subscriptions.notify(entitled, streams[audience], audience in new)
            for topic in filter(is_topic, streams):
                self._subscriptions.publish(topic, streams[topic], topic in new)
        if delivery.directory is not None:
            self.learn(delivery.directory)

    def learn(self, directory: Directory) -> None:
        router, unit = self.router, directory.unit
        before, known_classes = router.directories.get(unit), set(router.classes)
        router.learn(directory)
        if unit == min(router.units) and (before is None or before.members != directory.members):
            self._learn_members(directory.members)
        new_classes = router.classes.keys() - known_classes
        for session in self.every_session():
            if before is None or before.run != directory.run:
                session.unit_restarted(unit)
            for class_ in new_classes:
                session.subscriber.class_added(class_)

    def _learn_members(self, members: list[MemberSettings]) -> None:
        self.members = {member.id: member for member in members}
        for member in members:
            self._rate_limits[member.id].set_rate(member.rate_limit)
        for session in self.every_session():
            now, then = self.members.get(session.member.id), session.member
            if now is None or (now.key_sha256, now.role) != (then.key_sha256, then.role):
                session.dismiss("credentials_changed", "your key or role has changed: log in again")

"""The sessions' view of the exchange: who the members are, where each class is, and who is listening."""

from __future__ import annotations

import logging
import secrets
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from outcry.protocol import commands as c
from outcry.protocol.addresses import is_audience, is_topic, recipients
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.settings import MemberSettings
from outcry.protocol.symbols import parse_series
from outcry.protocol.views import Directory
from outcry.server.access import Allowance, Doorman
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.subscriptions import Subscriptions
from outcry.server.unit import Delivery, Unit

if TYPE_CHECKING:
    from outcry.server.session import Session

log = logging.getLogger("outcry")


class Gateway:
    def __init__(self, options: Options, metrics: Metrics) -> None:
        self.options = options
        self.metrics = metrics
        self.units: dict[int, Unit] = {}
        self.directories: dict[int, Directory] = {}
        self.retired: set[int] = set()  # units with a journal and no class, which a client may remember
        self.members: dict[str, MemberSettings] = {}
        self.classes: dict[str, int] = {}  # class -> unit
        self.roots: dict[str, str] = {}  # root -> class
        self.sessions: defaultdict[str, list[Session]] = defaultdict(list)
        self.connections = 0
        self.allowances: dict[str, Allowance] = {}
        self.subscriptions = Subscriptions()
        self.doorman = Doorman()
        # Session numbers start from this, so that no other gateway or run has the same ones.
        self.number = secrets.randbits(28) + 1
        self._last_session = 0
        metrics.sessions.set_function(lambda: len(self.every_session()))
        metrics.queued.set_function(lambda: sum(each.outbox.size for each in self.every_session()))

    @property
    def epoch(self) -> str:
        return next(iter(self.directories.values())).epoch

    def every_session(self) -> list[Session]:
        return [session for sessions in self.sessions.values() for session in sessions]

    def next_session(self) -> int:
        self._last_session += 1
        return self.number << 32 | self._last_session

    def note_refused_login(self, address: str, refusal: Refusal) -> None:
        log.warning("login refused", extra={"address": address, "reason": refusal.reason})
        self.metrics.refused.labels(refusal.reason).inc()

    def seq(self, unit: int, member: str) -> int:
        return self.directories[unit].seqs.get(member, 0)

    async def draw_level(self, unit: int) -> bool:
        """Learn of all that the unit has stored, and say if that was possible. One process always knows."""
        return True

    # From the units

    def deliver(self, delivery: Delivery) -> None:
        """A member's own events first, then notices, then market data."""
        unit, streams = delivery.unit, delivery.streams
        if unit in self.directories:
            self.directories[unit].seqs.update(delivery.seqs)
        for member, seq in delivery.seqs.items():
            for session in self.sessions.get(member, ()):
                session.deliver(unit, seq, streams[member])
        if len(streams) > len(delivery.seqs):
            # An ending also goes to the sender, so its audience is longer than its notice's.
            for audience in sorted(filter(is_audience, streams), key=len):
                entitled = [
                    each.outbox for member in recipients(audience) for each in self.sessions.get(member, ())
                ]
                self.subscriptions.notify(entitled, streams[audience])
            for topic in filter(is_topic, streams):
                self.subscriptions.publish(topic, streams[topic])
        if delivery.directory is not None:
            self.learn(delivery.directory)

    def learn(self, directory: Directory) -> None:
        unit, before = directory.unit, self.directories.get(directory.unit)
        self.directories[unit] = directory
        known = set(self.classes)
        self.classes = {
            class_: each.unit for each in self.directories.values() for class_ in each.roots.values()
        }
        self.roots = {
            root: class_ for each in self.directories.values() for root, class_ in each.roots.items()
        }
        if unit == min(self.units) and (before is None or before.members != directory.members):
            self._learn_members(directory.members)
        for session in self.every_session():
            if before is None or before.run != directory.run:
                session.unit_restarted(unit)
            for class_ in self.classes.keys() - known:
                session.class_added(class_)

    def _learn_members(self, members: list[MemberSettings]) -> None:
        self.members = {member.id: member for member in members}
        for member in members:
            if member.id not in self.allowances or self.allowances[member.id].rate != member.rate_limit:
                self.allowances[member.id] = Allowance(member.rate_limit)
        for session in self.every_session():
            now, then = self.members.get(session.member.id), session.member
            if now is None or (now.key_sha256, now.role) != (then.key_sha256, then.role):
                session.dismiss("credentials_changed", "your key or role has changed: log in again")

    # To the units

    def class_of(self, class_: str | None, series: str | None) -> str:
        """The class that a command or a subscription names, outright or by a series."""
        if class_ is None:
            class_ = self.roots.get(parse_series(series or "").root)
            if class_ is None:
                raise Refusal(
                    "unknown_series", f"series {series} is not listed: the classes channel lists all"
                )
        if class_ not in self.classes:
            raise Refusal(
                "unknown_class",
                f"there is no class {shown(class_)}: try {', '.join(list(self.classes)[:10])}",
            )
        return class_

    def units_for(self, command: c.Command) -> Sequence[int]:
        """A command that names no class, such as `kill`, goes to every unit."""
        if isinstance(command, c.AddClass):
            unit = self.classes.get(command.class_) or command.settings.get("unit", min(self.units))
            return [unit if isinstance(unit, int) and unit in self.units else min(self.units)]
        legs = getattr(command, "legs", None)
        class_, series = (
            getattr(command, "class_", None),
            legs[0].series if legs else getattr(command, "series", None),
        )
        if class_ is None and series is None:
            return [min(self.units)] if isinstance(command, c.Order | c.Cross) else list(self.units)
        return [self.classes[self.class_of(class_, series)]]

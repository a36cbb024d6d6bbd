"""A gateway that finds its units in the cluster, and keeps a link to each."""

import asyncio
import logging
import secrets
from contextlib import suppress
from typing import Final

from prometheus_client import Gauge

from outcry.cluster.connection.bus import REQUEST_SECONDS, Bus, Unavailable
from outcry.cluster.gateway.link import DOWN_SECONDS, Link
from outcry.cluster.gateway.router import ClusterRouter
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.stream import stored_units
from outcry.cluster.placement import units_of
from outcry.cluster.tasks import stop_all
from outcry.journal.batch import JournalError
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market
from outcry.protocol.symbols import root_of
from outcry.protocol.views import Directory, Query
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.sessions.gateway import Gateway
from outcry.server.unit import ask

log = logging.getLogger("outcry")

_POLL_SECONDS: Final = 0.02
_CHECK_JOURNALS_SECONDS: Final = 2.0
_NO_RUN: Final = 0


class ClusterGateway(Gateway):
    def __init__(self, bus: Bus, market: Market, options: Options) -> None:
        self.links: dict[int, Link] = {}
        super().__init__(options, Metrics(), ClusterRouter(self.links))
        self._market = market
        self._bus = bus
        self._name = secrets.randbits(63)
        self._running: list[asyncio.Task[None]] = []
        self._up = Gauge(
            "outcry_unit_up", "1 while a unit takes commands.", ["unit"], registry=self.metrics.registry
        )
        self.has_found_units = asyncio.Event()

    async def keep_links(self) -> None:
        """Link to the market file's units, and to any other that has classes, now or later."""
        try:
            for unit in units_of(self._market):
                self._link(unit)
            log.info("looking for the units", extra={"units": list(self.links)})
            while True:
                with suppress(JournalError):  # the links have their own ways of failing
                    await self._check_journals()
                await self._find_units()
                self.has_found_units.set()
                for failed in (await asyncio.wait(self._running, timeout=_CHECK_JOURNALS_SECONDS))[0]:
                    failed.result()
        finally:
            await stop_all(self._running)

    async def _check_journals(self) -> None:
        for unit in set(await stored_units(self._bus)) - self.links.keys():
            status = await Journal(self._bus, unit).status()
            if status is not None and status.classes:
                log.info("found a unit that the market file lacks", extra={"unit": unit})
                self.router.retired.discard(unit)
                self._link(unit)
            else:
                self.router.retired.add(unit)
        header = await Journal(self._bus, 1).header() if self.router.directories else None
        if header is not None and header.epoch != self.router.epoch:
            raise OutcryError(f"{self._bus.address} now holds another journal: start the gateway again")

    def _link(self, unit: int) -> None:
        link = self.links[unit] = self.router.units[unit] = Link(self._bus, self, self._name, unit)
        self._up.labels(unit).set_function(lambda: link.has_joined and not link.is_down)
        self._running.append(asyncio.create_task(link.run()))

    async def _find_units(self) -> None:
        """Return once every unit has joined or is down. Nobody can log in until unit 1 has run once."""
        has_warned = False
        for link in self.links.values():
            while link.unit not in self.router.directories:
                await asyncio.sleep(DOWN_SECONDS / 10 if link.is_down else _POLL_SECONDS)
                if link.is_down:
                    with suppress(Unavailable):
                        await self._learn_from_journal(link)
                    if link.unit not in self.router.directories and not has_warned:
                        log.warning(
                            "waiting for the unit to run for the first time",
                            extra={"unit": link.unit, "nats": self._bus.address},
                        )
                        has_warned = True

    async def _learn_from_journal(self, link: Link) -> None:
        """Learn of a unit that is down from its journal, or from the market file if it has never run."""
        header, status = await link.journal.header(), await link.journal.status()
        totals = (await link.journal.tail()).page
        is_moving_in = header is not None and totals.number < header.migrated
        if link.unit in self.router.directories or is_moving_in or (link.unit == 1 and status is None):
            return
        placed = [each.symbol for each in self._market.classes if each.unit == link.unit]
        classes = set(placed if status is None else status.classes) - self.router.classes.keys()
        roots = {class_: class_ for class_ in classes}
        for each in self._market.classes:
            if each.symbol in classes:
                roots |= dict.fromkeys(map(root_of, each.series or ()), each.symbol)
        epoch = self.router.epoch if header is None else header.epoch
        members, killed = ([], []) if status is None else (status.members, status.killed)
        self.learn(Directory(link.unit, epoch, _NO_RUN, members, dict(totals.seqs), roots, set(killed)))

    async def sync_with(self, unit: int, member: str) -> bool:
        link = self.links[unit]
        # Any answer will do, for it comes after the deliveries. This question costs the unit nothing.
        problem = (await ask(link, Query("snapshot", member=member))).problem
        if problem is None or problem.reason != "unit_down":
            return True
        try:
            stored = (await asyncio.wait_for(link.journal.tail(), REQUEST_SECONDS)).page.seqs
        except TimeoutError:
            return False
        if (seq := stored.get(member, 0)) > self.router.seq(unit, member):
            self.router.directories[unit].seqs[member] = seq
            for session in self.sessions_of(member):
                session.catch_up(unit)
        return True

    async def flush(self) -> None:
        """Give the units a moment to store the last Disconnects, so that quotes go at once."""
        with suppress(TimeoutError):
            async with asyncio.timeout(REQUEST_SECONDS):
                while any(link.unstored.count and not link.is_down for link in self.links.values()):
                    await asyncio.sleep(_POLL_SECONDS)
        for link in self.links.values():
            if link.unstored.count:
                log.warning(
                    "commands not handed over", extra={"unit": link.unit, "count": link.unstored.count}
                )

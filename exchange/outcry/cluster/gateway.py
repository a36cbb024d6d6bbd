"""A gateway process: sessions and HTTP, in front of units that run elsewhere."""

import asyncio
import logging
import secrets
from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from prometheus_client import Gauge

from outcry.cluster.address import Address
from outcry.cluster.bus import REQUEST_SECONDS, Bus, Unavailable, connected
from outcry.cluster.journal import Journal
from outcry.cluster.link import DOWN_SECONDS, Link, is_for_every_unit
from outcry.cluster.placement import units_of
from outcry.cluster.readers import StreamReader
from outcry.cluster.stream import stored_units
from outcry.cluster.tasks import race, stop_all
from outcry.journal.batch import JournalError
from outcry.protocol import commands as c
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.settings import Market
from outcry.protocol.symbols import root_of
from outcry.protocol.views import Directory, Query
from outcry.server import process
from outcry.server.explaining import explain_route
from outcry.server.gateway import Gateway
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.unit import ask
from outcry.server.web import WebServer, bind

log = logging.getLogger("outcry")

_LOOK_EVERY: Final = 0.02
_LOOK_FOR_UNITS_EVERY: Final = 2.0
_NO_RUN: Final = 0


class ClusterGateway(Gateway):
    def __init__(self, bus: Bus, market: Market, options: Options) -> None:
        super().__init__(options, Metrics())
        self._market = market
        self._bus = bus
        self._name = secrets.randbits(63)
        self._running: list[asyncio.Task[None]] = []
        self._up = Gauge(
            "outcry_unit_up", "1 while a unit takes commands.", ["unit"], registry=self.metrics.registry
        )
        self.links: dict[int, Link] = {}
        self.has_found_units = asyncio.Event()

    async def keep_links(self) -> None:
        """Link to the market file's units, and to any other that has classes, now or later."""
        try:
            for unit in units_of(self._market):
                self._link(unit)
            log.info("looking for the units", extra={"units": list(self.links)})
            while True:
                with suppress(JournalError):  # the links have their own ways of failing
                    await self._look_at_journals()
                await self._find_units()
                self.has_found_units.set()
                for failed in (await asyncio.wait(self._running, timeout=_LOOK_FOR_UNITS_EVERY))[0]:
                    failed.result()
        finally:
            await stop_all(self._running)

    async def _look_at_journals(self) -> None:
        for unit in set(await stored_units(self._bus)) - self.links.keys():
            standing = await Journal(self._bus, unit).standing()
            if standing is not None and standing.classes:
                log.info("found a unit that the market file lacks", extra={"unit": unit})
                self.retired.discard(unit)
                self._link(unit)
            else:
                self.retired.add(unit)
        header = await Journal(self._bus, 1).header() if self.directories else None
        if header is not None and header.epoch != self.epoch:
            raise OutcryError(f"{self._bus.address} now holds another journal: start the gateway again")

    def _link(self, unit: int) -> None:
        link = self.links[unit] = self.units[unit] = Link(self._bus, self, self._name, unit)
        self._up.labels(unit).set_function(lambda: link.has_joined and not link.is_down)
        self._running.append(asyncio.create_task(link.run()))

    async def _find_units(self) -> None:
        """Return once every unit has joined or is down. Nobody can log in until unit 1 has run once."""
        has_warned = False
        for link in self.links.values():
            while link.unit not in self.directories:
                await asyncio.sleep(DOWN_SECONDS / 10 if link.is_down else _LOOK_EVERY)
                if link.is_down:
                    with suppress(Unavailable):
                        await self._recall(link)
                    if link.unit not in self.directories and not has_warned:
                        log.warning(
                            "waiting for the unit to run for the first time",
                            extra={"unit": link.unit, "nats": self._bus.address},
                        )
                        has_warned = True

    async def _recall(self, link: Link) -> None:
        """Learn of a unit that is down from its journal, or from the market file if it has never run."""
        header, standing = await link.journal.header(), await link.journal.standing()
        totals = (await link.journal.tail()).page
        is_moving_in = header is not None and totals.number < header.migrated
        if link.unit in self.directories or is_moving_in or (link.unit == 1 and standing is None):
            return
        placed = [each.symbol for each in self._market.classes if each.unit == link.unit]
        classes = set(placed if standing is None else standing.classes) - self.classes.keys()
        roots = {class_: class_ for class_ in classes}
        for each in self._market.classes:
            if each.symbol in classes:
                roots |= dict.fromkeys(map(root_of, each.series or ()), each.symbol)
        epoch = self.epoch if header is None else header.epoch
        members = [] if standing is None else standing.members
        self.learn(Directory(link.unit, epoch, _NO_RUN, members, dict(totals.seqs), roots))

    async def draw_level(self, unit: int) -> bool:
        link = self.links[unit]
        # Any answer will do, for it comes after the deliveries. This question costs the unit nothing.
        problem = (await ask(link, Query("snapshot"))).problem
        if problem is None or problem.reason != "unit_down":
            return True
        try:
            stored = (await asyncio.wait_for(link.journal.tail(), REQUEST_SECONDS)).page.seqs
        except TimeoutError:
            return False
        for member, seq in stored.items():
            if seq > self.seq(unit, member):
                self.directories[unit].seqs[member] = seq
                for session in self.sessions.get(member, ()):
                    session.catch_up(unit)
        return True

    def units_for(self, command: c.Command) -> Sequence[int]:
        """All take a command that is for all, or none does. One that lessens risk can wait for a unit."""
        down = [each for each in self.links.values() if each.is_down] if is_for_every_unit(command) else []
        can_wait = isinstance(command, c.Kill | c.CancelAll) and len(down) < len(self.links)
        if down and not can_wait:
            raise down[0].refusal()
        if isinstance(command, c.AddClass):
            unit = command.settings.get("unit", 1)
            if isinstance(unit, int) and unit not in self.links:
                raise Refusal(
                    "bad_setting", f"there is no unit {unit}: use {', '.join(map(str, self.links))}"
                )
        return super().units_for(command)

    async def part(self) -> None:
        """Give the units a moment to store the last Disconnects, so that quotes go at once."""
        with suppress(TimeoutError):
            async with asyncio.timeout(REQUEST_SECONDS):
                while any(link.unstored and not link.is_down for link in self.links.values()):
                    await asyncio.sleep(_LOOK_EVERY)
        for link in self.links.values():
            if link.unstored:
                log.warning("commands not handed over", extra={"unit": link.unit, "count": link.unstored})


async def run_gateway(market: Market, address: Address, options: Options) -> None:
    """Run until SIGTERM or Ctrl-C."""
    with bind(options) as listener:
        async with connected(address) as bus:
            gateway = ClusterGateway(bus, market, options)
            loop = asyncio.get_running_loop()

            def readers() -> list[StreamReader]:
                return [StreamReader(link.journal, loop) for link in gateway.links.values()]

            web, stop = WebServer(gateway, listener, [explain_route(readers)]), asyncio.Event()

            def on_signal() -> None:
                web.should_exit = True
                stop.set()

            async def serve() -> None:
                await race(gateway.has_found_units.wait(), stop.wait())
                if not stop.is_set():
                    log.info("started", extra={"nats": address, "epoch": gateway.epoch})
                    await web.serve()
                    await gateway.part()

            process.prepare(on_signal)
            await race(serve(), bus.watch(), gateway.keep_links())
    log.info("stopped")

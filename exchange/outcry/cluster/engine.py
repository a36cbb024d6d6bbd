"""An engine process: it stands by, follows the journal, and leads its unit when nobody else does."""

import asyncio
import datetime as dt
import gc
import logging
import math
from typing import Final

from nats.errors import Error as NatsError
from nats.errors import NoRespondersError
from prometheus_client import Gauge, start_http_server

from outcry.cluster.address import Address
from outcry.cluster.bus import Bus, connected
from outcry.cluster.leader import EngineOptions, Leader
from outcry.cluster.placement import check_placement, units_of
from outcry.cluster.store import StreamStore
from outcry.cluster.stream import Fenced, stored_units
from outcry.cluster.tasks import race
from outcry.engine.admin import Adoption
from outcry.journal.recorder import Recorder
from outcry.journal.recovery import catch_up, recover
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.record import Adopt
from outcry.protocol.settings import Market
from outcry.server import process
from outcry.server.metrics import Metrics

log = logging.getLogger("outcry")

_FOLLOW_EVERY: Final = 0.1


async def run_engine(
    market: Market, address: Address, options: EngineOptions, metrics_at: tuple[str, int] | None
) -> None:
    """Run until SIGTERM or Ctrl-C. If the journal cannot be read or written, raise."""
    metrics, stop = Metrics(), asyncio.Event()
    if metrics_at is not None:
        _serve_metrics(metrics, *metrics_at)
    async with connected(address, patience=math.inf) as bus:
        process.prepare(stop.set)
        await race(_Engine(bus, market, options, metrics, stop).run(), bus.watch())
    log.info("stopped")


def _serve_metrics(metrics: Metrics, host: str, port: int) -> None:
    try:
        server, _ = start_http_server(port, host, metrics.registry)
    except (OSError, UnicodeError) as error:
        raise OutcryError(f"cannot listen on {host}:{port}: {error}. Try another --port") from None
    print(f"listening on http://{f'[{host}]' if ':' in host else host}:{server.server_port}", flush=True)


class _Engine:
    def __init__(
        self, bus: Bus, market: Market, options: EngineOptions, metrics: Metrics, stop: asyncio.Event
    ) -> None:
        self._bus = bus
        self._market = market
        self._options = options
        self._metrics = metrics
        self._stop = stop
        self._has_stood_by = False
        self._first_found: Market | None = None  # the journal's market when this process started
        self._ready: tuple[StreamStore, Recorder, Market] | None = None
        self._leader: Leader | None = None
        leading = Gauge("outcry_leading", "1 while this engine leads its unit.", registry=metrics.registry)
        leading.set_function(lambda: self._leader is not None and self._leader.is_leading)
        self._batch = Gauge("outcry_standby_batch", "The last batch replayed.", registry=metrics.registry)

    async def run(self) -> None:
        while not self._stop.is_set():
            await race(self._stand_by(), self._stop.wait())
            try:
                await self._lead()
            except Fenced as fenced:
                log.warning("deposed", extra={"problem": str(fenced)})
                self._has_stood_by = True
            self._leader = None
            if not self._stop.is_set():
                gc.collect()  # the engine may have run ahead of the journal, so it is built again

    async def _lead(self) -> None:
        if self._ready is not None:
            (store, recorder, market), self._ready = self._ready, None
            self._leader = Leader(self._bus, store, self._options, self._metrics)
            await self._leader.run(market, recorder, self._stop)

    async def _stand_by(self) -> None:
        unit = self._options.unit
        if unit not in units_of(self._market) and unit not in await stored_units(self._bus):
            raise OutcryError(f"no class has unit = {unit} in the market file")
        store = await StreamStore.open(self._bus, unit)
        recorder = await recover(store, unit)
        if self._first_found is None:
            self._first_found = recorder.engine.floor.market if recorder.number else self._market
        await self._follow(store, recorder)
        self._ready = store, recorder, await self._market_to_adopt(recorder)

    async def _follow(self, store: StreamStore, recorder: Recorder) -> None:
        """Return once the leader has neither written nor answered for long enough."""
        doubt, is_logged = 0.0, False
        while doubt < 1:
            position, more = store.position, await self._probe()
            if not more:
                await asyncio.sleep(_FOLLOW_EVERY)
            await catch_up(recorder, store)
            self._batch.set(recorder.number)
            doubt = doubt + more if more and store.position == position else 0.0
            if not doubt:
                self._has_stood_by = True
                if not is_logged:
                    log.info("standing by", extra={"batch": recorder.number})
                    is_logged = True
                    if problem := await self._objection(recorder):
                        log.warning("market file could not be applied now", extra={"problem": problem})

    async def _probe(self) -> float:
        """How much nearer a takeover this brings us, from 0 to 1. No one try suffices: we may have slept."""
        half = self._options.takeover_after / 2
        try:
            await self._bus.client.request(self._bus.subject("leader", self._options.unit), b"", half)
        except NoRespondersError:  # dead, or else moving to another NATS server
            if not self._has_stood_by:
                return 1.0
            await asyncio.sleep(_FOLLOW_EVERY)
            return _FOLLOW_EVERY / half
        except NatsError:
            return 0.5 if self._bus.client.is_connected else 0.0
        return 0.0

    async def _market_to_adopt(self, recorder: Recorder) -> Market:
        """A standby neither undoes a file adopted since it read its own, nor leaves the unit down over it."""
        floor = recorder.engine.floor
        if recorder.number and floor.market != self._first_found:
            return floor.market
        if not (problem := await self._objection(recorder)):
            return self._market
        if not (self._has_stood_by and recorder.number):
            raise OutcryError(f"the market file cannot be applied: {problem}")
        log.error("market file not applied", extra={"problem": problem})
        return floor.market

    async def _objection(self, recorder: Recorder) -> str | None:
        floor = recorder.engine.floor
        try:
            await check_placement(self._bus, floor, self._market)
            if recorder.number and self._market != floor.market:
                Adoption(floor, Adopt(self._market, dt.date.today())).check()
        except Refusal as refusal:
            return refusal.text
        return None

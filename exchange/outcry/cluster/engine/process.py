"""An engine process's life: stand by, lead, and stand by again if another engine takes over."""

import asyncio
import gc
import logging
import math
from http.server import ThreadingHTTPServer
from threading import Thread

from prometheus_client import Gauge, MetricsHandler

from outcry.cluster.connection.address import Address
from outcry.cluster.connection.bus import Bus, connected
from outcry.cluster.engine.leader import Leader
from outcry.cluster.engine.options import EngineOptions
from outcry.cluster.engine.standby import Standby, Takeover
from outcry.cluster.journal.stream import Fenced
from outcry.cluster.tasks import race
from outcry.protocol.settings import Market
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.process.startup import prepare_process
from outcry.server.transport.listener import bind

log = logging.getLogger("outcry")


async def run_engine(
    market: Market, address: Address, options: EngineOptions, metrics_at: tuple[str, int] | None
) -> None:
    """Run until SIGTERM or Ctrl-C. If the journal cannot be read or written, raise."""
    metrics, stop = Metrics(), asyncio.Event()
    if metrics_at is not None:
        _serve_metrics(metrics, *metrics_at)
    async with connected(address, patience=math.inf) as bus:
        prepare_process(stop.set)
        await race(_EngineProcess(bus, market, options, metrics, stop).run(), bus.watch())
    log.info("stopped")


def _serve_metrics(metrics: Metrics, host: str, port: int) -> None:
    server = ThreadingHTTPServer(
        (host, port), MetricsHandler.factory(metrics.registry), bind_and_activate=False
    )
    server.socket.close()
    server.socket = bind(Options(host, port))
    Thread(target=server.serve_forever, daemon=True).start()
    port = server.socket.getsockname()[1]
    print(f"listening on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)


class _EngineProcess:
    def __init__(
        self, bus: Bus, market: Market, options: EngineOptions, metrics: Metrics, stop: asyncio.Event
    ) -> None:
        self._bus = bus
        self._options = options
        self._metrics = metrics
        self._stop = stop
        self._takeover: Takeover | None = None
        self._leader: Leader | None = None
        leading = Gauge("outcry_leading", "1 while this engine leads its unit.", registry=metrics.registry)
        leading.set_function(lambda: self._leader is not None and self._leader.is_leading)
        self._standby = Standby(bus, market, options, metrics)

    async def run(self) -> None:
        while not self._stop.is_set():
            await race(self._stand_by(), self._stop.wait())
            try:
                await self._lead()
            except Fenced as fenced:
                log.warning("deposed", extra={"problem": str(fenced)})
                self._standby.has_seen_leader = True
            self._leader = None
            if not self._stop.is_set():
                gc.collect()  # the engine may have run ahead of the journal, so it is built again

    async def _stand_by(self) -> None:
        self._takeover = await self._standby.wait_for_takeover()

    async def _lead(self) -> None:
        if self._takeover is not None:
            (store, recorder, market), self._takeover = self._takeover, None
            self._leader = Leader(self._bus, store, self._options, self._metrics)
            await self._leader.run(market, recorder, self._stop)

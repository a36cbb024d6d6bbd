"""A gateway process's life: find the units, serve, and hand over the last commands."""

import asyncio
import logging

from outcry.cluster.connection.address import Address
from outcry.cluster.connection.bus import connected
from outcry.cluster.fix_logs import StreamStorage
from outcry.cluster.gateway.gateway import ClusterGateway
from outcry.cluster.journal.readers import StreamReader
from outcry.cluster.tasks import race
from outcry.protocol.settings import Market
from outcry.server.fix.acceptor import accepting
from outcry.server.http.site import site
from outcry.server.options import Options
from outcry.server.process.startup import prepare_process
from outcry.server.transport.listener import bind_all
from outcry.server.transport.web_server import WebServer

log = logging.getLogger("outcry")


async def run_gateway(market: Market, address: Address, options: Options) -> None:
    """Run until SIGTERM or Ctrl-C."""
    with bind_all(options) as listeners:
        async with connected(address) as bus:
            gateway = ClusterGateway(bus, market, options)
            loop = asyncio.get_running_loop()

            def readers() -> list[StreamReader]:
                return [StreamReader(link.journal, loop) for link in gateway.links.values()]

            web, stop = WebServer(gateway, listeners, site(gateway, readers)), asyncio.Event()

            def on_signal() -> None:
                web.stop()
                stop.set()

            async def serve() -> None:
                await race(gateway.has_found_units.wait(), stop.wait())
                if not stop.is_set():
                    log.info("started", extra={"nats": address, "epoch": gateway.router.epoch})
                    async with accepting(gateway, listeners.fix, StreamStorage(bus), web.tls):
                        await web.serve()
                    await gateway.flush()

            prepare_process(on_signal)
            await race(serve(), bus.watch(), gateway.keep_links())
    log.info("stopped")

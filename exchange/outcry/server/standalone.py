"""The whole exchange in one process: a gateway, unit 1 and its SQLite journal."""

import asyncio
import logging
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

from outcry.journal.batch import JournalError
from outcry.journal.files import moved_to
from outcry.journal.sqlite import SqliteStore
from outcry.protocol.settings import Market
from outcry.server.fix.acceptor import accepting
from outcry.server.fix.log.files import FileStorage
from outcry.server.http.site import site
from outcry.server.metrics import Metrics
from outcry.server.options import Options
from outcry.server.process.startup import prepare_process
from outcry.server.router import Router
from outcry.server.sequencer import Sequencer
from outcry.server.sessions.gateway import Gateway
from outcry.server.transport.listener import bind_all
from outcry.server.transport.web_server import WebServer

log = logging.getLogger("outcry")


async def serve(market: Market, data: Path, options: Options, snapshot_bytes: int) -> None:
    """Run until SIGTERM or Ctrl-C, and stop cleanly. If the journal cannot be written, raise."""
    if (cluster := moved_to(data)) is not None:
        raise JournalError(
            f"{data} has been moved to the cluster {cluster}. To go back to it "
            "as it was, copy it with `outcry backup` and serve the copy"
        )
    market = replace(market, classes=tuple(replace(each, unit=1) for each in market.classes))
    gateway = Gateway(options, Metrics(), Router())
    with closing(SqliteStore(data)) as store, bind_all(options) as listeners:
        web = WebServer(gateway, listeners, site(gateway, lambda: [store.reader]))
        prepare_process(web.stop)
        sequencer = Sequencer(store, 1, gateway.deliver, gateway.metrics, snapshot_bytes)
        gateway.router.units[1] = sequencer
        await sequencer.start(market)
        log.info("started", extra={"epoch": store.epoch, "batch": sequencer.recorder.number})
        async with accepting(gateway, listeners.fix, FileStorage(data), web.tls):
            committing, serving = asyncio.create_task(sequencer.run()), asyncio.create_task(web.serve())
            await asyncio.wait([committing, serving], return_when=asyncio.FIRST_COMPLETED)
            web.stop()
            await serving
        sequencer.stop()
        await committing
        log.info("stopped", extra={"batch": sequencer.recorder.number})

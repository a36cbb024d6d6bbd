"""What a gateway needs to start, and how it follows units that come and go."""

import asyncio
import subprocess
import sys

import pytest

from outcry.clients import Client
from outcry.cluster.connection.address import parse_address
from outcry.cluster.connection.bus import connected
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.store import StreamStore
from outcry.protocol.commands import Order
from tests.exchange.cluster.traders import A, two_units
from tests.wire import PATIENCE, eventually, key_of, market_text


def test_without_the_extra_the_message_says_what_to_install(cluster):
    program = "import sys; sys.modules['nats'] = None; from outcry.cli import main; main()"
    line = [sys.executable, "-c", program, "gateway", cluster.market, "--nats", cluster.url]
    result = subprocess.run(line, capture_output=True, text=True)
    assert (result.returncode, "outcry-exchange[cluster]" in result.stderr) == (2, True)


async def test_a_client_resumes_though_a_unit_that_it_knew_has_lost_its_last_class(cluster):
    first, second = cluster.engine(1), cluster.engine(2)
    cluster.gateway(up=(1, 2))
    cluster.market.write_text(two_units(second=1))
    for unit, engine in ((2, second), (1, first)):
        engine.stop()
        await eventually(cluster.engine(unit).is_leading)
    broker = await cluster.gateway().login("B1", resume={"1": 0, "2": 0})
    assert list(broker.welcome["units"]) == ["1"]


@pytest.mark.long
async def test_a_gateway_stops_when_its_journal_is_replaced(cluster):
    cluster.market.write_text(two_units(second=1))
    engine, gateway = cluster.engine(), cluster.gateway()
    engine.kill()
    async with connected(parse_address(cluster.url)) as bus:
        await bus.jetstream.delete_stream(Journal(bus, 1).stream.name)
        await StreamStore.open(bus, 1)
    assert await asyncio.to_thread(gateway.process.wait, PATIENCE) == 2
    assert "now holds another journal" in gateway.log.read_text()


@pytest.mark.long
async def test_a_gateway_with_an_old_market_file_finds_a_new_unit(cluster):
    cluster.market.write_text(market_text(hal=False))
    cluster.engine(1)
    gateway = cluster.gateway()
    async with Client(gateway.url, "B1", key_of("B1"), cancel_on_disconnect=True) as broker:
        cluster.market.write_text(two_units())
        cluster.engine(2)
        await asyncio.wait_for(broker.until(lambda: "ABC" in broker.view.classes), PATIENCE)
        await broker.request(Order(id="a", series=A, side="buy", qty=1, price="1.00"))
        await broker.cancel_all()
        assert gateway.items("/v1/orders", "B1") == []
        await broker.request(Order(id="b", series=A, side="buy", qty=1, price="1.00"))
    await eventually(lambda: gateway.items("/v1/orders", "B1") == [])

"""What `/metrics` counts."""

from outcry.journal.batch import Batch
from outcry.journal.recorder import Recorded
from outcry.protocol.addresses import audience, topic
from outcry.protocol.events import AuctionEnded, AuctionNotice, LastSale
from outcry.server.metrics import Metrics
from tests.wire import S, command, order, quote


async def test_a_flash_that_ends_in_a_linkage_fill_is_counted_once_at_each_step(serve):
    exchange = serve(hal_exposure=0.05, linkage_timeout=600)
    away, broker = await exchange.login("AW1"), await exchange.login("B1")
    await away.do(quote("1.00", "1.15"))
    await broker.send(order("a", "buy", 30))
    routed = await away.expect("linkage_order")
    await away.do(command("linkage_report", "r", linkage=routed["linkage"], qty=30, price="1.15"))
    await broker.expect("fill", via="linkage")
    await broker.sync()

    assert exchange.metric('outcry_auctions_total{mechanism="hal"}') == 1
    assert exchange.metric("outcry_linkage_orders_total") == 1
    assert exchange.metric('outcry_trades_total{via="linkage"}') == 1
    assert exchange.metric('outcry_trades_total{via="book"}') == 0


def test_a_mechanism_that_the_metrics_have_never_heard_of_is_counted():
    events = {
        audience(["MM1"]): [AuctionNotice(1, "dutch", 10, 0), AuctionEnded(1, "dutch", "timer", 10, "99.1")],
        topic("last_sale", "XYZ"): [
            LastSale(S, 5, "1.00", trade, via) for trade, via in enumerate(["dutch", "book", "dutch"], 1)
        ],
    }
    metrics = Metrics()
    recorded = Recorded(Batch(1, 0, b"[]", [], {}, {}), [], events, commands=1, lateness=[])
    metrics.count_batch(recorded, seconds=0.001, has_away_member=False)

    value = metrics.registry.get_sample_value
    assert value("outcry_auctions_total", {"mechanism": "dutch"}) == 1
    assert [value("outcry_trades_total", {"via": via}) for via in ("dutch", "book", "aim")] == [2, 1, 0]

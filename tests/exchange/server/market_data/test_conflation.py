"""Market data for a reader that is behind."""

from unittest.mock import Mock

from outcry.protocol.codec import encode
from outcry.protocol.events import Missed
from outcry.protocol.prices import dollars
from outcry.server.market_data import conflation
from outcry.server.market_data.subscriptions import Interest, Subscriptions
from outcry.server.outbox import BEHIND_BYTES
from tests.wire import T, many_series, order, quote
from tests.wire.new_values import BUY_WRITE, SPREAD


async def test_a_stalled_reader_of_market_data_gets_the_latest_prices_not_a_backlog(serve):
    series = many_series(2000)
    exchange = serve(series=[*series, T], flags=["--dead-after", 600])
    slow, maker, broker = (
        await exchange.login_with_small_buffers("WATCH"),
        await exchange.login("MM1"),
        await exchange.login("B1"),
    )
    await slow.subscribe("top")
    await slow.subscribe("last_sale")
    for round in range(1, 41):  # some 15 MB of updates
        await maker.do(quote(dollars(5 * round), "2.50", series=series, id=f"q{round}"))
    await broker.do(order("b", "buy", 1, series=series[0]), "fill")
    assert BEHIND_BYTES // 2 < exchange.metric("outcry_queued_bytes") < 2 * BEHIND_BYTES

    await slow.expect("missed", channel="last_sale", count=1)
    latest = {top["series"]: top["bid"] for top in slow.seen("top")}
    assert {latest[each] for each in series} == {"2.00"}
    assert len(slow.seen("top")) < 30 * len(series)


def test_updates_are_parsed_once_however_many_readers_are_behind_or_want_one_series(monkeypatch):
    parse, subscriptions = Mock(wraps=conflation._updates), Subscriptions()
    monkeypatch.setattr(conflation, "_updates", parse)
    outboxes = [Mock(size=size) for size in (BEHIND_BYTES, 0) for _ in range(20)]
    for outbox in outboxes:
        subscriptions.add(conflation.Conflator(outbox), Interest("top", "XYZ", "" if outbox.size else "b"))
    subscriptions.publish("#top XYZ", b'[{"type":"top","series":"a"},{"type":"top","series":"b"}]')
    outboxes[-1].put_encoded.assert_called_once_with(b'[{"type":"top","series":"b"}]')
    assert parse.call_count <= 2  # by subject, and by series


def test_a_slow_reader_of_the_first_vocabulary_misses_only_the_notices_that_it_would_have_had():
    outbox = Mock(size=BEHIND_BYTES)
    notices = [{"type": "auction", "mechanism": "coa", "legs": legs} for legs in (SPREAD, BUY_WRITE)]
    updates = conflation.Updates(encode(notices), has_new_values=True)
    conflation.Conflator(outbox, translates=True).offer("auctions", updates)
    outbox.when_caught_up.call_args.args[0]()
    outbox.put.assert_called_once_with(Missed("auctions", 1))

"""What a session takes with it when it ends."""

from tests.wire import S, T, order, quote


async def test_quotes_go_with_the_session_that_last_sent_them(serve):
    exchange = serve(hal=False)
    first, second, watcher = [await exchange.login(member) for member in ("MM1", "MM1", "WATCH")]
    await first.do(quote("1.00", "1.20", series=[S, T], id="both"))
    await second.do(quote("1.05", "1.20", series=[T], id="one"))
    await watcher.subscribe("top")
    await first.socket.close()
    await watcher.expect("top", series=S, bid=None, ask=None)
    await second.expect("quotes_pulled", reason="disconnect", sides=2)
    assert [top["bid"] for top in exchange.items("/v1/classes/XYZ/series")] == [None, "1.05"]


async def test_cancel_on_disconnect_takes_only_that_sessions_orders(serve):
    exchange = serve(hal=False)
    staying, going = await exchange.login("B1"), await exchange.login("B1", cancel_on_disconnect=True)
    await staying.do(order("stays", "buy", 1, "1.00"))
    await going.do(order("goes", "buy", 1, "1.00"))
    await going.socket.close()
    await staying.expect("cancelled", id="goes", reason="disconnect")
    assert [each["id"] for each in exchange.items("/v1/orders", "B1")] == ["stays"]

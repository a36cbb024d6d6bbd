from tests.wire import S, T, command, order, quote

VOLUMES = "/v1/classes/XYZ/volumes"


async def test_volume_is_the_days_and_outlasts_a_stop_and_a_crash(serve):
    exchange = serve(hal=False, stock=True)
    maker, broker = await exchange.login("MM1"), await exchange.login("B1")
    await maker.do(quote("1.00", "1.20", series=[S, T, "XYZ"]))
    for id, series, side, qty in [
        ("a", S, "buy", 3),
        ("b", T, "buy", 1),
        ("c", S, "sell", 4),
        ("d", "XYZ", "buy", 5),
    ]:
        await broker.do(order(id, side, qty, series=series), "fill")
    traded = [{"series": S, "qty": 7, "trade": 4}, {"series": T, "qty": 1, "trade": 4}]
    assert exchange.items(VOLUMES, limit=1) == traded
    exchange.kill()
    assert exchange.start().items(VOLUMES) == traded  # replayed
    exchange.stop()
    assert exchange.start().items(VOLUMES) == traded  # from a snapshot

    operator = await exchange.login("OPS")
    await operator.do(command("set_phase", "close", phase="closed"))
    assert exchange.items(VOLUMES) == traded
    await operator.do(command("set_phase", "open", phase="open"))
    assert exchange.items(VOLUMES) == []

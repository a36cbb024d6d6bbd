from tests.wire import S, T, order, quote


async def test_the_routes_show_the_market_and_a_members_own_business_in_pages(serve):
    exchange = serve(hal=False)
    maker, broker, away = [await exchange.login(member) for member in ("MM1", "B1", "AW1")]
    await maker.do(quote("1.00", "1.20"))
    await broker.send([order(f"f{n}", "buy", n, "1.20") for n in (1, 2, 3)])
    await broker.send([order("r1", "buy", 7, "1.00"), order("r2", "sell", 8, "9.00", series=T)])
    await away.do(quote("2.00", "2.10", series=[T]))
    await broker.do(order("h", "buy", 4, series=T), "held")

    def column(key, path, member=None, **params):
        return [item[key] for item in exchange.items(path, member, limit=1, **params)]

    assert column("series", "/v1/classes") == [2]
    assert column("ask", "/v1/classes/XYZ/series") == ["1.20", "9.00"]
    assert exchange.items(f"/v1/books/{S}", limit=1) == [
        {"side": "buy", "price": "1.00", "qty": 57, "customer_qty": 7},
        {"side": "sell", "price": "1.20", "qty": 44, "customer_qty": 0},
    ]
    assert column("qty", "/v1/classes/XYZ/sales") == [3, 2, 1]
    assert column("qty", "/v1/classes/XYZ/sales", series=T) == []
    assert column("id", "/v1/orders", "B1") == ["r1", "r2", "h"]
    assert column("id", "/v1/orders", "B2") == []
    assert column("qty", "/v1/fills", "B1") == [1, 2, 3]
    assert exchange.items("/v1/positions", "MM1") == [{"series": S, "qty": -6}]
    assert column("desk", "/v1/held", "OPS") == ["par"]
    assert "key_sha256" not in exchange.get("/v1/members", "OPS").text
    assert exchange.metric('outcry_trades_total{via="book"}') == 3
    assert exchange.metric("outcry_sessions") == 3


def test_a_bad_request_says_what_to_change(exchange):
    for path, params, status, words in [
        ("/v1/classes/NOPE/series", {}, 404, "XYZ"),
        ("/v1/books/XYZ300118C00099000", {}, 404, "not listed"),
        ("/v1/books/junk", {}, 400, "OCC"),
        ("/v1/classes", {"limit": "0"}, 400, "1 to 2000"),
        ("/v1/classes", {"page": "2"}, 400, "after, limit"),
        ("/v1/fills", {"after": "x"}, 400, "cursor"),
    ]:
        response = exchange.get(path, "B1", **params)
        assert (response.status_code, words in response.json()["text"]) == (status, True), path


def test_the_openapi_description_has_a_schema_for_every_reference(exchange):
    response = exchange.get("/openapi.json")
    references = {part.partition('"')[0] for part in response.text.split("#/components/schemas/")[1:]}
    assert references == set(response.json()["components"]["schemas"])
    assert "/v1/books/{series}" in response.json()["paths"]
    assert exchange.get("/healthz").status_code == 200

"""The connection itself: origins, TLS and pings."""

import ssl

import pytest
import trustme
import websockets

from tests.wire import S, eventually, quote


async def test_only_the_exchanges_own_pages_and_named_sites_may_connect(serve):
    exchange = serve(flags=["--allow-origin", "https://desk.example"])
    await exchange.login("B1", socket={"origin": exchange.http})
    await exchange.login("B1", socket={"origin": "https://desk.example"})
    for origin in ("https://other.example", "null"):
        with pytest.raises(websockets.InvalidStatus, match="403"):
            await exchange.connect(origin=origin)


async def test_tls_is_a_pair_of_flags(serve, tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(cert)
    issued.private_key_pem.write_to_path(key)
    exchange = serve(flags=["--tls-cert", cert, "--tls-key", key])
    trust = ssl.create_default_context()
    authority.configure_trust(trust)
    assert exchange.url.startswith("wss://")
    await exchange.login("B1", socket={"ssl": trust})


async def test_a_peer_that_never_answers_pings_is_closed_and_its_quotes_pulled(serve):
    exchange = serve(flags=["--dead-after", 1.5])
    maker = await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    maker.socket.transport.pause_reading()
    await eventually(lambda: exchange.items(f"/v1/books/{S}") == [])

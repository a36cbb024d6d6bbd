"""The connection itself: origins, TLS and pings."""

import json
import ssl

import pytest
import trustme
import websockets
from websockets.frames import Frame, Opcode

from tests.wire import S, eventually, key_of, order, quote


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


def masked(message, opcode=Opcode.TEXT, fin=True):
    data = message if isinstance(message, bytes) else json.dumps(message, ensure_ascii=False).encode()
    return Frame(opcode, data, fin).serialize(mask=True)


async def test_every_kind_of_frame_keeps_its_place_among_the_plain_ones(exchange):
    broker, ids = await exchange.login("B1"), ["plain", "é", "binary", "fragments", "last"]
    plain, accented, binary, fragments, last = (order(id, "buy", 1, "1.00") for id in ids)
    whole = json.dumps(fragments).encode()
    broker.socket.transport.write(
        masked(plain) + masked(accented) + masked(binary, Opcode.BINARY) + masked(whole[:9], fin=False)
        + masked(b"?", Opcode.PING) + masked(whole[9:], Opcode.CONT) + masked(last)
    )  # fmt: skip
    await broker.expect("accepted", id="last")
    assert [event["id"] for event in broker.seen("accepted")] == ids


async def test_a_frame_that_breaks_the_protocol_closes_the_socket_with_its_code(exchange):
    for frames, code in [
        (masked(b'"\xff"'), 1007),
        (Frame(Opcode.TEXT, b"{}").serialize(mask=False), 1002),
        (masked(b"{", fin=False) + masked(b"{}"), 1002),
        (b"\xc1" + masked(b"{}")[1:], 1002),
        (b"\x81\xff" + (5 << 20).to_bytes(8), 1009),
    ]:
        broker = await exchange.login("B1")
        broker.socket.transport.write(frames)
        assert await broker.close_code() == code


async def test_a_login_orders_and_a_close_in_one_write_are_all_carried_out(exchange):
    peer = await exchange.connect()
    orders = [order(f"o{number}", "buy", 1, "1.00") for number in range(1500)]
    login = {"type": "login", "member": "B1", "key": key_of("B1")}
    peer.socket.transport.write(b"".join(map(masked, [login, *orders])) + masked(b"\x03\xe8", Opcode.CLOSE))
    await peer.close_code()
    await eventually(lambda: len(exchange.items("/v1/orders", "B1", limit=2000)) == len(orders))

"""The behaviour that rests on uvicorn's internals. Run this before allowing a newer uvicorn."""

import asyncio
import time
from unittest.mock import Mock

import pytest
import uvicorn
from uvicorn.server import ServerState
from websockets.client import ClientProtocol
from websockets.uri import parse_uri

from outcry.protocol.prices import dollars
from outcry.server.transport.uvicorn_internals import DirectWebSocket
from outcry.server.transport.web_server import SPARE_CONNECTIONS
from tests.wire import PATIENCE, T, eventually, many_series, order, quote


async def read_to_the_end(reader):
    async with asyncio.timeout(PATIENCE):
        try:
            return await reader.read()
        except ConnectionResetError:
            return b""


@pytest.mark.parametrize("sent", [b"", b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\nGET /hea"])
async def test_a_connection_that_never_finishes_a_request_is_closed(serve, sent):
    exchange = serve(flags=["--login-timeout", 0.5])
    broker = await exchange.login("B1")
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.port)
    writer.write(sent)
    await read_to_the_end(reader)
    writer.close()
    await broker.do(order("a", "buy", 1, "1.00"))  # a session, though as quiet, is left alone


async def test_headers_and_bare_connections_are_limited(serve):
    exchange = serve(flags=["--max-sessions", 1, "--login-timeout", 600])
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.port)
    writer.write(b"GET /healthz HTTP/1.1\r\nX-Endless: " + b"x" * 200_000)
    assert b"200" not in await read_to_the_end(reader)
    writer.close()

    links = [await asyncio.open_connection("127.0.0.1", exchange.port) for _ in range(SPARE_CONNECTIONS + 2)]
    await read_to_the_end(links[-1][0])
    assert not links[0][0].at_eof()
    for _, writer in links:
        writer.close()


@pytest.mark.long
async def test_a_stop_tells_each_session_why_and_does_not_wait_for_one_that_is_stalled(serve):
    series = many_series(2000)
    exchange = serve(series=[*series, T], flags=["--dead-after", 600])
    slow, maker = await exchange.login_with_small_buffers("WATCH"), await exchange.login("MM1")
    await slow.subscribe("top")
    for round in range(1, 21):
        await maker.do(quote(dollars(5 * round), "2.50", series=series, id=f"q{round}"))
    stopping = asyncio.create_task(asyncio.to_thread(exchange.stop))
    await maker.expect("rejected", reason="stopping")
    assert (await maker.close_code(), await stopping) == (1008, 0)
    assert '"level": "error"' not in exchange.log.read_text()


async def test_a_read_full_of_tiny_frames_is_parsed_in_spells_and_none_is_lost():
    taken = []

    async def application(scope, receive, send):
        await receive()
        await send({"type": "websocket.accept"})
        protocol.read_to(take_slowly)
        await receive()

    def take_slowly(messages):
        time.sleep(0.001)
        taken.extend(message.decode() for message in messages)

    config = uvicorn.Config(application, ws_ping_interval=None, log_config=None)
    protocol = DirectWebSocket(config, ServerState(), {})
    transport = Mock(**{"is_closing.return_value": False, "get_extra_info.return_value": None})
    protocol.connection_made(transport)
    client = ClientProtocol(parse_uri("ws://127.0.0.1/"))
    protocol.data_received(client.connect().serialize())
    await eventually(lambda: transport.write.called)

    transport.reset_mock()
    texts = [str(n % 10) for n in range(20_000)]
    protocol.data_received(b"".join(b"\x81\x81\0\0\0\0" + text.encode() for text in texts))
    assert len(taken) < len(texts)
    await eventually(lambda: len(taken) == len(texts))
    await eventually(lambda: transport.resume_reading.called)
    reading = [name for name, _, _ in transport.method_calls if name.endswith("_reading")]
    assert (taken, reading.count("resume_reading"), reading[-1]) == (texts, 1, "resume_reading")
    protocol.connection_lost(None)

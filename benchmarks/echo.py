"""The yardstick: bare starlette on the same uvicorn, decoding each command and answering it."""

import socket

import msgspec
import uvicorn
from starlette.applications import Starlette
from starlette.routing import WebSocketRoute

from benchmarks.rig import committer
from outcry.protocol.commands import Order
from outcry.protocol.events import Accepted, AuctionNotice

decode = msgspec.json.Decoder(Order | list[Order]).decode
encode = msgspec.json.Encoder().encode
NOTICE = encode(
    [
        AuctionNotice(
            1, "hal", 10, 2 * 10**15, "XYZ300104C00001000", None, "buy", "1.10", class_="XYZ", time=2 * 10**15
        )
    ]
).decode()
listeners = []


async def answer(websocket):
    await websocket.accept()
    async for frame in websocket.iter_text():
        orders = decode(frame)
        answers = [Accepted(each.id, "order") for each in (orders if isinstance(orders, list) else [orders])]
        await websocket.send_text(encode(answers).decode())


async def answer_durably(websocket):
    """The same, with a commit before each answer."""
    await websocket.accept()
    with committer() as commit:
        async for frame in websocket.iter_text():
            answers = [Accepted(each.id, "order") for each in decode(frame)]
            commit()
            await websocket.send_text(encode(answers).decode())


async def fan_out(websocket):
    """A frame from any socket sends one prepared frame to all the others."""
    await websocket.accept()
    listeners.append(websocket)
    async for _ in websocket.iter_text():
        for listener in listeners:
            if listener is not websocket:
                await listener.send_text(NOTICE)
    listeners.remove(websocket)


if __name__ == "__main__":
    routes = {"/v1/ws": answer, "/durable": answer_durably, "/fan": fan_out}
    app = Starlette(routes=[WebSocketRoute(*each) for each in routes.items()])
    listener = socket.create_server(("127.0.0.1", 0))
    print(f"listening on http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    config = uvicorn.Config(
        app, ws="websockets-sansio", ws_per_message_deflate=False, ws_ping_interval=None, log_level="error"
    )
    uvicorn.Server(config).run([listener])

"""A bare WebSocket client that hides nothing."""

import asyncio
import json

import websockets

from tests.wire.market import T
from tests.wire.waiting import PATIENCE


class Peer:
    def __init__(self, socket):
        self.socket = socket
        self.events = []  # all that it has been sent
        self.unread = []
        self.welcome = None

    async def send(self, message):
        await self.socket.send(message if isinstance(message, str | bytes) else json.dumps(message))

    async def read(self):
        async with asyncio.timeout(PATIENCE):  # not wait_for, which in Python 3.11 can swallow a cancellation
            events = json.loads(await self.socket.recv())
        self.events += events
        self.unread += events
        return events

    async def expect(self, type, **fields):
        """The first event like this that has not been expected before."""
        wanted, start = {"type": type, **fields}, 0
        while True:
            for index in range(start, len(self.unread)):
                if all(self.unread[index].get(key) == value for key, value in wanted.items()):
                    return self.unread.pop(index)
            start = len(self.unread)
            await self.read()

    async def do(self, message, answer="accepted"):
        await self.send(message)
        return await self.expect(answer, id=message["id"])

    async def subscribe(self, channel, **fields):
        await self.send({"type": "subscribe", "channel": channel, **fields})
        await self.expect("snapshot_end", channel=channel)

    async def sync(self):
        """Wait until all that was stored before now has arrived."""
        await self.subscribe("last_sale", series=T)

    def seen(self, type):
        return [event for event in self.events if event["type"] == type]

    async def close_code(self):
        try:
            while True:
                await self.read()
        except websockets.ConnectionClosed as closed:
            return closed.rcvd and closed.rcvd.code

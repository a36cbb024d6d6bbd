"""Waits that fail in the end, where a client's own would last for ever."""

import asyncio

from tests.wire import PATIENCE


def soon(awaitable):
    return asyncio.wait_for(awaitable, PATIENCE)


async def next_event(client, kind):
    async with asyncio.timeout(PATIENCE):
        return await anext(event async for event in client if isinstance(event, kind))

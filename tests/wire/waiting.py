"""Waiting for another process."""

import asyncio

PATIENCE = 30  # seconds; only a failing test waits this long


async def eventually(check):
    async with asyncio.timeout(PATIENCE):
        while not (result := check()):
            await asyncio.sleep(0.02)
    return result

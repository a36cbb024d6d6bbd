"""Waiting for another process."""

import asyncio
import time

PATIENCE = 30  # seconds; only a failing test waits this long


def wait_for(check, explain=str):
    give_up = time.monotonic() + PATIENCE
    while not (result := check()):
        assert time.monotonic() < give_up, explain()
        time.sleep(0.02)
    return result


async def eventually(check):
    async with asyncio.timeout(PATIENCE):
        while not (result := check()):
            await asyncio.sleep(0.02)
    return result

"""Running a process's jobs side by side."""

import asyncio
from collections.abc import Coroutine, Sequence
from typing import Any, Final

_CANCEL_AGAIN_SECONDS: Final = 0.1


async def race(*jobs: Coroutine[Any, Any, object]) -> None:
    """Run jobs until one ends, and stop the rest. If it raised, so does this."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        await stop_all(tasks)
        problems = {task: task.exception() for task in tasks if not task.cancelled()}
    for task in done:
        if problem := problems.get(task):
            raise problem


async def stop_all(tasks: Sequence[asyncio.Task[Any]]) -> None:
    while running := [task for task in tasks if task.cancel()]:  # nats-py can swallow a cancellation
        await asyncio.wait(running, timeout=_CANCEL_AGAIN_SECONDS)

"""Runs the clients of a plan together, and adds up what they saw."""

import asyncio
import secrets
import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Final

from outcry.clients.address import socket_url
from outcry.clients.errors import Disconnected
from outcry.clients.load.plan import Latency, Plan, Report
from outcry.clients.load.scripts import Script
from outcry.clients.load.sender import Sender
from outcry.protocol.commands import Login

_PROGRESS_SECONDS: Final = 0.2


async def run_load(
    url: str,
    script: Script,
    plan: Plan,
    logins: Sequence[Login] = (),
    on_progress: Callable[[int], None] | None = None,
) -> Report:
    """The clients take `logins` in turn; with none they do not log in, which suits a bare echo server.

    `on_progress` is told how many commands have been answered.
    """
    url, run = socket_url(url), secrets.token_hex(4)
    share, extra = divmod(plan.commands, plan.clients)
    senders = [Sender(url, plan, script, share + (n < extra), f"{run}-{n}-") for n in range(plan.clients)]
    try:
        for number, sender in enumerate(senders):
            try:
                async with asyncio.timeout(plan.patience):
                    await sender.open(logins[number % len(logins)] if logins else None)
            except TimeoutError:
                raise Disconnected(f"{url} did not let a client in within {plan.patience:g} s") from None
        cpu, start = time.process_time(), time.perf_counter()
        for number, sender in enumerate(senders):
            sender.start(start + (number * plan.per_frame / plan.rate if plan.rate else 0))
        problems = await _watch(senders, plan.patience, on_progress)
        cpu = (time.process_time() - cpu) / (time.perf_counter() - start)
    finally:
        for sender in senders:
            sender.close()
    latencies = [each for sender in senders for each in sender.latencies]
    seconds = max(0.0, max(sender.last_answer for sender in senders) - start)
    return Report(
        commands=plan.commands,
        answered=len(latencies),
        unanswered=plan.commands - len(latencies),
        rejected=dict(sum((sender.rejected for sender in senders), Counter[str]())),
        seconds=round(seconds, 6),
        per_second=round(len(latencies) / seconds, 1) if latencies else 0.0,
        latency_ms=Latency.of(latencies) if latencies else None,
        client_cpu=round(cpu, 2),
        problems=problems,
    )


async def _watch(
    senders: list[Sender], patience: float, on_progress: Callable[[int], None] | None
) -> list[str]:
    """Wait until each client has all its answers or has lost its connection, and say what went wrong."""
    answered, quiet_since = 0, time.perf_counter()
    problems = []
    while running := [each for each in senders if not each.finished.done() and not each.socket.closed.done()]:
        await asyncio.wait([sender.finished for sender in running], timeout=_PROGRESS_SECONDS)
        before, answered = answered, sum(len(sender.latencies) for sender in senders)
        if on_progress:
            on_progress(answered)
        if answered > before or all(sender.sent == len(sender.latencies) for sender in running):
            quiet_since = time.perf_counter()
        elif time.perf_counter() - quiet_since > patience:
            problems.append(f"no answer came for {patience:g} s")
            break
    cut_off = [
        each.socket.closed for each in senders if each.socket.closed.done() and not each.finished.done()
    ]
    return problems + sorted({closed.result() for closed in cut_off})

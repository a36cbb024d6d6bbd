"""Serving a ResendRequest: reports under their old numbers, and a gap fill for each run of the rest."""

from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing

from outcry.server.fix.log.session_log import SessionLog
from outcry.server.fix.session.identity import Identity
from outcry.server.fix.wire.writing import timestamp, written


async def resent(
    identity: Identity, log: SessionLog, wanted: range, now: Callable[[], int]
) -> AsyncGenerator[bytes]:
    """The messages, a step of the log at a time. A step may have none."""
    number = wanted.start

    def again(type: str, first_sent: str | None, body: str) -> bytes:
        time = timestamp(now())
        first_sent = min(first_sent or time, time)  # the clock may have been set back
        return identity.frame(type, number, identity.header(time), f"43=Y\x01122={first_sent}\x01{body}")

    def gap_fill(until: int) -> bytes:
        return again("4", None, written((36, until), (123, "Y")))

    async with aclosing(log.reports(wanted)) as steps:
        async for reports in steps:
            frames = []
            for own_number, type, first_sent, body in reports:
                if own_number > number:
                    frames.append(gap_fill(own_number))
                    number = own_number
                frames.append(again(type, first_sent, body))
                number += 1
            yield b"".join(frames)
    if number < wanted.stop:
        yield gap_fill(wanted.stop)

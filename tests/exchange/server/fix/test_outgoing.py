"""The way out of a session: its queue of events, and what reaches its log."""

import asyncio

import pytest

from outcry.protocol.codec import encode
from outcry.protocol.events import Accepted
from outcry.server.fix.event_queue import EventQueue
from outcry.server.fix.log.files import FileStorage
from outcry.server.fix.log.session_log import SessionLog
from outcry.server.fix.outgoing import Outgoing
from outcry.server.fix.session.identity import Identity
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.wire.message import FIX44
from outcry.server.outbox import CAUGHT_UP_BYTES
from outcry.server.sessions.time_share import TimeShare

IDENTITY = Identity(FIX44, "B1", "OUTCRY", False)


def test_a_reader_that_is_behind_keeps_no_structs_and_gets_the_same_events():
    queue, events = EventQueue(lambda: None), [Accepted(str(n), "order", seq=n) for n in range(20_000)]
    for start in range(0, len(events), 5000):
        queue.put_encoded(encode(events[start : start + 5000]), events[start : start + 5000])
    assert queue.size > 2 * CAUGHT_UP_BYTES
    taken = []
    while queue.waiting:
        taken += queue.take()
    assert (taken, queue.size) == (events, 0)
    assert taken[0] is events[0]
    assert taken[-1] is not events[-1]


async def test_a_fault_while_events_are_followed_leaves_them_to_be_followed_again(tmp_path):
    async with FileStorage(tmp_path).claim("44-B1") as records:
        log = SessionLog("44-B1", records, Memory())
        await log.commit()
        outgoing = Outgoing(IDENTITY, log)

        def follow(events):
            log.numbers.seqs[1] = 2
            outgoing.send("8", "11=a\x01", True)
            raise ZeroDivisionError

        storing = asyncio.create_task(outgoing.store())
        outgoing.events.put(Accepted("a", "order", seq=1), Accepted("b", "order", seq=2))
        with pytest.raises(ZeroDivisionError):
            await outgoing.follow(follow, TimeShare())
        await asyncio.wait_for(storing, 10)
        stored = SessionLog("44-B1", records, Memory())
        await stored.load()
    assert (stored.numbers.seqs, stored.numbers.next_out) == ({}, 1)

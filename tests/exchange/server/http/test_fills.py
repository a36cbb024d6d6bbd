"""Paging through fills that are read from the journal."""

import json

import pytest

from outcry.journal.batch import JournalError
from outcry.protocol.views import Directory
from outcry.server.http.fills import fills_endpoint
from outcry.server.http.routing import Call
from outcry.server.router import Router
from outcry.server.sessions.time_share import TimeShare


class Journal:
    """Each batch is a range of `seq`, and all its events are fills."""

    def __init__(self, *batches):
        self.batches, self.reads = batches, 0

    async def history(self, member, after):
        self.reads += 1
        later = [each for each in self.batches if each[-1] > after]
        return [(each[-1], json.dumps([{"type": "fill", "seq": n} for n in each]).encode()) for each in later]

    async def every_page(self):
        router, serve, after, seqs = Router(), fills_endpoint().serve, "", []
        router.units[1] = self
        router.learn(Directory(1, "epoch", 1, [], {"B1": self.batches[-1][-1]}, {}))
        while after is not None:
            page = await serve(Call(router, None, "B1", after, 7, TimeShare()))
            seqs += [json.loads(bytes(each))["seq"] for each in page.items]
            after = page.next
        return seqs


async def test_a_batch_of_many_pages_is_read_once():
    journal = Journal(range(1, 101))
    assert (await journal.every_page(), journal.reads) == (list(range(1, 101)), 1)


async def test_a_hole_in_the_history_is_not_passed_over():
    with pytest.raises(JournalError, match="after seq 2"):
        await Journal(range(1, 3), range(5, 7)).every_page()

"""Journals made without a server: the real engine and recorder on a virtual clock."""

import asyncio
import datetime as dt
import random
from contextlib import closing

from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.views.accounts import account_view
from outcry.journal.batch import Batch, Entry, Step, named_ids, steps
from outcry.journal.recorder import Recorder, group
from outcry.journal.snapshots import encode_snapshot
from outcry.journal.sqlite import SqliteStore
from outcry.protocol import record
from outcry.protocol.addresses import is_member
from outcry.protocol.codec import decode_command, encode
from outcry.protocol.commands import Command
from outcry.protocol.revisions import LATEST
from outcry.protocol.settings import micros
from outcry.protocol.terms import SECOND
from tests.exchange.engine.flows import random_flow, random_market


class Journal:
    """The clock starts at midnight UTC of the market's date. A batch is cut every `batch_size` commands."""

    def __init__(self, market, batch_size=1, revision=LATEST):
        self.start = (market.date - dt.date(1970, 1, 1)).days * 86_400 * SECOND
        self.now = self.start
        self.batch_size = batch_size
        self._recorder = Recorder(Engine(), 0)
        self._cuts = []
        self._sessions = {}
        self._recorder.apply(self.now, EXCHANGE, 0, [record.Rules(revision)])
        self.apply(EXCHANGE, record.Adopt(market, market.date))

    def apply(self, sender, command, at=None, session=0):
        """Stamp any stored command. `at` is in seconds from the start; a member has numbered sessions."""
        if at is not None:
            self.now = self.start + micros(at)
        number = self._sessions.setdefault((sender, session), len(self._sessions) + 1) if sender else 0
        self._recorder.apply(self.now, sender, number, [command])
        if len(self._recorder.entries) >= self.batch_size:
            self._cut()

    def send(self, member, command, at=None, session=0):
        """`command` is a dict, as on the wire."""
        decoded = decode_command(encode(command))
        assert isinstance(decoded, Command), decoded
        self.apply(member, decoded, at, session)

    def disconnect(self, member, at=None, session=0):
        self.apply(member, record.Disconnect(), at, session)

    def restart(self, at=None):
        self.apply(EXCHANGE, record.Restart(), at)

    def upgrade(self, revision):
        """Restart, as a server that runs another revision."""
        self.restart()
        self.apply(EXCHANGE, record.Rules(revision))

    def wait(self, seconds):
        self.now += micros(seconds)
        self.apply(EXCHANGE, record.Wake())

    def finish(self):
        """Run the clock until no auction, lock or Linkage order is pending."""
        clock = self._recorder.engine.state.clock
        while clock.pending():
            self.now = max(self.now, clock.next_due)
            self.apply(EXCHANGE, record.Wake())
        return self

    def play(self, flow):
        """Steps of (at, member, command), as `tests.exchange.engine.flows.random_flow` makes them."""
        for at, member, command in flow:
            if command == "disconnect":
                self.disconnect(member, at)
            elif command == "restart":
                self.restart(at)
            else:
                self.send(member, command, at)
        return self

    def _cut(self):
        if self._recorder.entries:
            recorded = self._recorder.take_batch()
            self._cuts.append((recorded.batch, recorded.ids))

    def account(self, member):
        """As the exchange would answer `GET /v1/account` now."""
        state = self._recorder.engine.state
        return account_view(state, state.members.find(member))

    def batches(self):
        self._cut()
        return [batch for batch, _ in self._cuts]

    def steps(self):
        """Fresh copies, which a test may alter and hand to `rebatch`."""
        return [step for batch in self.batches() for step in steps(batch)]

    def write(self, directory, snapshot=False):
        """Make a data directory, and return it."""
        self._cut()
        _store(directory, self._cuts)
        if snapshot:
            with closing(SqliteStore(directory)) as store:
                data = encode_snapshot(self._recorder.engine, store.epoch, self._recorder.number)
                asyncio.run(store.save_snapshot(self._recorder.number, data))
        return directory


def random_journal(seed, length, batch_size=20, revisions=(LATEST,), accounts=False, all_kinds=False):
    """With two revisions, the second takes over half way. `accounts` adds stocks, fees and limits.

    `all_kinds` adds the orders, crosses and auctions of sections 17 to 21.
    """
    rng = random.Random(seed)
    market = random_market(rng, accounts)
    flow = random_flow(rng, market, length, order_types=all_kinds, crosses=all_kinds)
    journal = Journal(market, batch_size, revisions[0])
    journal.play(flow[: length // 2])
    if revisions[-1] != revisions[0]:
        journal.upgrade(revisions[-1])
    return journal.play(flow[length // 2 :]).finish()


def rules_step(revision, time):
    """What a server writes as it starts."""
    return Step(Entry(time, EXCHANGE, 0, 0, record.Rules(revision)), [])


def rebatch(history):
    """One batch for each step."""
    batches = []
    for number, (entry, addressed) in enumerate(history, 1):
        order = [to for to, _ in addressed]
        groups = group(order, [event for _, event in addressed])
        commands = encode([Entry(entry.time, entry.sender, entry.session, len(order), entry.command)])
        streams = {name: encode(events) for name, events in groups.items()}
        seqs = {name: events[-1].seq for name, events in groups.items() if is_member(name)}
        batches.append(Batch(number, entry.time, commands, order, streams, seqs))
    return batches


def write_batches(directory, batches):
    return _store(directory, [(batch, named_ids(batch)) for batch in batches])


def _store(directory, cuts):
    with closing(SqliteStore(directory)) as store:
        for batch, ids in cuts:
            store.write(batch, ids)
    return directory

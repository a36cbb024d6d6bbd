"""The whole system under seeded faults: lossy venues, disconnects, crashes at any point, and snapshots.

It uses the real engine, batches, snapshots, recovery and audit. Only the network and the disk are stand-ins.
"""

import asyncio
import random
from functools import partial

from msgspec.structs import replace

from outcry.clients.away import Venue
from outcry.clients.bots import Broker, Maker, Scenario
from outcry.clients.world.outsiders import outsider
from outcry.clients.world.world import World
from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.snapshot.assembly import save
from outcry.engine.views.feed import Feed
from outcry.journal.batch import decode_entries, pack, steps, unpack
from outcry.journal.recorder import Recorder
from outcry.journal.recovery import recover
from outcry.journal.snapshots import encode_snapshot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.codec import decode_command, encode
from outcry.protocol.settings import MemberSettings
from outcry.protocol.terms import SECOND
from outcry.records.audit import audit
from outcry.simulation.participants import opening_time
from outcry.simulation.virtual_exchange import VirtualExchange
from tests.exchange.engine.flows import random_flow, random_market

SECONDS = 25
OUTSIDERS = tuple(
    MemberSettings(id=trader.upper(), role=role, trader=trader)
    for trader, role in [("stock", "away"), ("informed", "broker"), ("fast", "broker")]
)


class Disk:
    epoch = "faults"

    def __init__(self):
        self.bodies = []
        self.saved = []

    def read(self, after=0):
        return (unpack(body, "a batch") for body in self.bodies[after:])

    async def batches(self, after):
        for batch in self.read(after):
            yield batch

    async def snapshots(self):
        for data in reversed(self.saved):
            yield "a snapshot", data


class FaultyExchange(VirtualExchange):
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        has_stock = seed % 2 == 0
        market = random_market(rng, accounts=has_stock)
        market = replace(market, classes=tuple(replace(each, start="open") for each in market.classes))
        self.bots = [bot for member in market.members if (bot := _bot(member, Scenario(seed), rng))]
        if has_stock:
            world = World(seed, rng.choice(["normal", "news", "crash"]), span=SECONDS)
            market = replace(market, members=market.members + OUTSIDERS)
            for each in market.members:
                self.bots += filter(
                    None, [outsider(each.trader or each.role, each.id, Scenario(seed), world)]
                )
        super().__init__(market, self.bots, opening_time(market), None, seed)
        self.disk, self.recorder = Disk(), Recorder(self.engine, 0)
        self.reference = Engine()  # never crashes, and is given only what was stored
        self.stored = {member.id: [] for member in market.members}
        self.told = {bot.member: [] for bot in self.bots}
        self.unanswered = {bot.member: {} for bot in self.bots}
        self.crashes = 0
        # Beside the bots, members send what no sensible bot would, and the operator steps in.
        all_kinds = seed % 3 > 0
        for at, member, command in random_flow(rng, market, 60, order_types=all_kinds, crosses=all_kinds):
            if isinstance(command, dict) and isinstance(
                decoded := decode_command(encode(command)), c.Command
            ):
                self.at(
                    self.now + round(at % SECONDS * SECOND) + 1, partial(self.carry_out, member, 0, decoded)
                )

    def carry_out(self, sender, session, command):
        self.recorder.apply(self.now, sender, session, [command])
        draw = self.rng.random()
        has_market = len(self.disk.bodies) > 1  # a server stores its rules and market before any login
        if draw < 0.002 and has_market:
            self.crash(was_stored=draw < 0.001)
        elif draw < 0.005 and self.sessions:
            self.drop(self.rng.choice(list(self.sessions.values())))
        elif draw < 0.4 or not has_market:
            self.commit()
        else:
            self.at(self.now + self.rng.randrange(2000), self.commit)

    def store(self):
        batch = self.recorder.take_batch().batch
        self.disk.bodies.append(pack(batch))
        for entry in decode_entries(batch.commands):
            self.reference.apply(entry.time, entry.sender, entry.session, entry.command)
        self.reference.take_events()
        addressed = [each for step in steps(batch) for each in step.events]
        for to, event in addressed:
            if to in self.stored:
                self.stored[to].append(event)
        if self.rng.random() < 0.02:
            snapshot = encode_snapshot(self.engine, self.disk.epoch, batch.number)
            self.disk.saved.append(snapshot if self.rng.random() < 0.9 else snapshot[:-1])
        return addressed

    def commit(self):
        if self.recorder.entries:
            self.publish(self.store())

    def subscription(self, session, command):
        self.commit()
        return super().subscription(session, command)

    def crash(self, was_stored):
        """Before the batch reached the disk, or after that and before anyone was told."""
        self.crashes += 1
        if was_stored and self.recorder.entries:
            self.store()
        self.recorder = asyncio.run(recover(self.disk, 1))
        self.engine, self.feed = self.recorder.engine, Feed(self.recorder.engine.state)
        assert save(self.engine) == save(self.reference), "recovered state differs from uninterrupted state"
        for session in list(self.sessions.values()):
            self.hang_up(session)
        self.recorder.apply(0, EXCHANGE, 0, [record.Restart()])
        self.commit()

    def drop(self, session):
        self.hang_up(session)
        self.recorder.apply(self.now, session.bot.member, session.number, [record.Disconnect()])
        self.commit()

    def hang_up(self, session):
        session.is_up = False
        del self.sessions[session.bot.member]
        self.at(self.now + self.rng.randrange(SECOND), partial(self.log_in, session.bot))

    def log_in(self, bot):
        """Resume, and send again whatever order has had no answer, as the client library does."""
        self.commit()
        session = super().log_in(bot)
        self.send(session, self.stored[bot.member][len(self.told[bot.member]) :])
        if self.rng.random() < 0.5:
            self.recorder.apply(self.now, bot.member, session.number, [record.Connect()])
        self.act(session, list(self.unanswered[bot.member].values()))
        return session

    def act(self, session, commands):
        self.unanswered[session.bot.member].update(
            {each.id: each for each in commands if isinstance(each, c.Order)}
        )
        super().act(session, commands)

    def deliver(self, session, events):
        for event in events if session.is_up else []:
            if isinstance(event, e.MemberEvent) and event.seq:
                self.told[session.bot.member].append(event)
                self.unanswered[session.bot.member].pop(getattr(event, "id", None), None)
        super().deliver(session, events)


def _bot(member, scenario, rng):
    if member.role == "market_maker" and member.appointments:
        return Maker(member.id, scenario)
    if member.role == "away":
        return Venue(
            member.id,
            scenario,
            better=0.5,
            latency=rng.choice([0.01, 0.5, 4]),
            short=0.3,
            fade=0.2,
            silence=0.2,
        )
    return (
        Broker(member.id, scenario, rate=3, institutions=20)
        if member.role in ("broker", "floor_broker")
        else None
    )


def run_with_faults(seed):
    """Run one seed, check it, and return its exchange."""
    run = FaultyExchange(seed)
    run.run_until(run.now + SECONDS * SECOND)
    run.crash(was_stored=True)
    for member, told in run.told.items():
        assert told == run.stored[member][: len(told)], f"{member} was told what the journal does not hold"
    violations = audit(run.disk.read()).violations
    assert not violations, violations
    return run

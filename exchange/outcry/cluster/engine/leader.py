"""One term of an engine as its unit's leader: the sequencer, and a channel to each gateway."""

import asyncio
import logging
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from nats.aio.msg import Msg

from outcry.cluster.connection.bus import Bus
from outcry.cluster.engine.busy_signal import busy_signal
from outcry.cluster.engine.member_sync import MemberSync
from outcry.cluster.engine.options import EngineOptions
from outcry.cluster.journal.records import Receipt, UnitStatus, status_of
from outcry.cluster.journal.store import StreamStore
from outcry.cluster.messaging.channel import TICK, Channel, Packet, decode_packet
from outcry.cluster.messaging.messages import (
    ANY_TERM,
    Answered,
    Bundle,
    Delivered,
    Joined,
    decode_bundle,
    decode_submission,
    encode_message,
)
from outcry.cluster.tasks import race
from outcry.journal.batch import Batch
from outcry.journal.recorder import Recorder
from outcry.protocol import record
from outcry.protocol.settings import Market
from outcry.protocol.views import Answer
from outcry.server.metrics import Metrics
from outcry.server.sequencer import Sequencer
from outcry.server.unit import Delivery, Structs

log = logging.getLogger("outcry")

_HOPELESS_BYTES: Final = 256 << 20  # waiting for one gateway
_STOPPING_SECONDS: Final = 20.0


@dataclass(slots=True)
class _Peer:
    channel: Channel
    sessions: dict[int, str] = field(default_factory=dict)  # those that have sent anything, and their members
    has_joined: bool = False
    silent_ticks: int = 0


class Leader:
    def __init__(self, bus: Bus, store: StreamStore, options: EngineOptions, metrics: Metrics) -> None:
        self.is_leading = False
        self._bus = bus
        self._store = store
        self._options = options
        self._sequencer = Sequencer(store, options.unit, self._deliver, metrics, options.snapshot_bytes)
        self._peers: dict[int, _Peer] = {}
        self._generations = 0
        self._unstored: dict[
            int, int
        ] = {}  # each gateway's last bundle, until all its commands are in batches
        self._storing: dict[int, Receipt] = {}
        self._status: UnitStatus | None = None
        self._killed: set[str] = set()
        self._inbox: asyncio.Queue[bytes] = asyncio.Queue()
        self._has_output = asyncio.Event()

    async def run(self, market: Market, recorder: Recorder, stop: asyncio.Event) -> None:
        """Lead until `stop`, or raise Fenced. Nothing is said to a gateway before the first write is in."""
        await race(self._lead(market, recorder, stop), busy_signal(self._bus.address, self._options))

    async def _lead(self, market: Market, recorder: Recorder, stop: asyncio.Event) -> None:
        client, unit = self._bus.client, self._options.unit
        subscriptions = [await client.subscribe(self._bus.subject("leader", unit), cb=self._on_probe)]
        try:
            self._writer = await self._store.lead(recorder.number, self._annotate)
            member_sync = MemberSync(self._bus, unit, market, self._sequencer)
            await race(self._start(market, recorder, member_sync), stop.wait())
            if not self.is_leading:
                return
            for term in (ANY_TERM, self._writer.term):
                subject = self._bus.subject("unit", unit, term)
                subscriptions.append(await client.subscribe(subject, cb=self._on_packet))
            await race(self._commit(), self._send_output(), self._serve(member_sync, stop))
        finally:
            self.is_leading = False
            self._sequencer.stop()
            for subscription in subscriptions if not client.is_closed else []:
                await subscription.unsubscribe()

    async def _start(self, market: Market, recorder: Recorder, member_sync: MemberSync) -> None:
        await self._sequencer.start(market, recorder)
        await member_sync.sync_now()
        self.is_leading = True
        log.info("leading", extra={"term": self._writer.term, "batch": self._sequencer.recorder.number})

    async def _commit(self) -> None:
        await self._sequencer.run()
        await self._flush()

    async def _serve(self, member_sync: MemberSync, stop: asyncio.Event) -> None:
        await race(self._listen(), self._tick(), member_sync.keep_in_sync(), stop.wait())
        self._sequencer.stop()  # only now that no more can come, so that its snapshot is of what is stored
        await asyncio.sleep(_STOPPING_SECONDS)
        log.warning("stopped without a snapshot")

    async def _on_probe(self, message: Msg) -> None:
        await self._bus.publish(message.reply, b"")

    # From the gateways

    async def _on_packet(self, message: Msg) -> None:
        self._inbox.put_nowait(message.data)

    async def _listen(self) -> None:
        while True:
            self._receive(decode_packet(await self._inbox.get()))

    def _receive(self, packet: Packet) -> None:
        peer = self._peers.get(packet.gateway) or self._admit(packet.gateway)
        if packet.generation == peer.channel.generation:
            peer.silent_ticks = 0
            if (message := peer.channel.receive(packet)) is not None:
                self._take_bundle(peer, decode_bundle(message))
        if peer.channel.has_output:
            self._has_output.set()

    def _admit(self, gateway: int) -> _Peer:
        self._generations += 1
        channel = Channel(gateway, (self._writer.term, self._generations), self._bus.piece_bytes)
        self._peers[gateway] = _Peer(channel)
        self._sequencer.resend_directory()
        return self._peers[gateway]

    def _take_bundle(self, peer: _Peer, bundle: Bundle) -> None:
        for sender, session, commands in map(decode_submission, bundle.submissions):
            self._sequencer.submit(sender, session, commands, peer.channel.gateway)
            self._unstored[peer.channel.gateway] = bundle.number
            if type(commands[-1]) is record.Disconnect:
                peer.sessions.pop(session, None)
            else:
                peer.sessions[session] = sender
        for number, query in bundle.queries.items():
            self._sequencer.ask(query, partial(self._answer, peer, number))

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK)
            for peer in list(self._peers.values()):
                peer.silent_ticks += 1
                peer.channel.tick()
                is_silent = peer.silent_ticks * TICK > self._options.gateway_timeout
                if is_silent or peer.channel.backlog > _HOPELESS_BYTES:
                    self._drop(peer)
            self._has_output.set()

    def _drop(self, peer: _Peer) -> None:
        """If the gateway is alive after all, it gets a new channel, and so knows to close these sessions."""
        log.info("gateway gone", extra={"gateway": peer.channel.gateway, "sessions": len(peer.sessions)})
        del self._peers[peer.channel.gateway]
        for session, member in peer.sessions.items():
            self._sequencer.submit(member, session, [record.Disconnect()])

    # To the journal, and back to the gateways

    def _annotate(self, batch: Batch) -> tuple[dict[int, Receipt], UnitStatus]:
        recorder = self._sequencer.recorder
        if recorder.entries or recorder.number != batch.number:
            raise AssertionError("receipts are true only if a batch holds all that was applied")
        self._storing = {gateway: Receipt(bundle) for gateway, bundle in self._unstored.items()}
        for (gateway, member), count in self._sequencer.backlog.counts.items():
            if gateway in self._storing:
                self._storing[gateway].waiting[member] = count
        self._unstored = {gateway: each.bundle for gateway, each in self._storing.items() if each.waiting}
        return self._storing, self._status_after(self._sequencer.delivery)

    def _status_after(self, delivery: Delivery) -> UnitStatus:
        """It lists every member, so it is made afresh only when it may have changed."""
        has_switched = any(killed != (member in self._killed) for member, killed in delivery.killed.items())
        if self._status is None or delivery.directory is not None or has_switched:
            self._status = status_of(self._sequencer.recorder.engine.state)
            self._killed = set(self._status.killed)
        return self._status

    def _deliver(self, delivery: Delivery, _: Structs) -> None:
        has_news = delivery.streams or delivery.directory is not None
        for gateway, peer in self._peers.items():
            receipt = self._writer.tail.page.receipt(gateway)
            if peer.has_joined and (has_news or gateway in self._storing):
                self._send(peer, Delivered(delivery, receipt))
            elif not peer.has_joined and delivery.directory is not None and gateway not in self._unstored:
                peer.has_joined = True
                self._send(peer, Joined(delivery.directory, receipt))
            elif not peer.has_joined and gateway not in self._unstored:
                self._sequencer.resend_directory()
        self._storing = {}

    def _answer(self, peer: _Peer, number: int, answer: Answer) -> None:
        self._send(peer, Answered(number, answer))

    def _send(self, peer: _Peer, message: Joined | Delivered | Answered) -> None:
        peer.channel.send(encode_message(message))
        self._has_output.set()

    async def _send_output(self) -> None:
        while True:
            await self._has_output.wait()
            await self._flush()

    async def _flush(self) -> None:
        """All that a gateway hears passes here, so one who has been deposed says nothing."""
        await self._writer.confirm()
        self._has_output.clear()
        for gateway, peer in list(self._peers.items()):
            for packet in peer.channel.outgoing():
                await self._bus.publish(self._bus.subject("gateway", gateway, self._options.unit), packet)

"""A unit as a gateway sees it: whichever engine leads, at the other end of a channel.

A command is refused only while it is certain that no engine will take it: before it has left, or once a
new leader's receipt shows that it was not stored. Until then it is kept.
"""

import asyncio
import itertools
import logging
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from nats.aio.msg import Msg

from outcry.cluster.connection.bus import Bus, Unavailable
from outcry.cluster.gateway.unstored import Submission, Unstored
from outcry.cluster.journal.journal import Journal
from outcry.cluster.messaging.channel import TICK, Channel, Packet, decode_packet, encode_packet
from outcry.cluster.messaging.messages import (
    ANY_TERM,
    Answered,
    Bundle,
    Delivered,
    Joined,
    decode_from_leader,
    encode_message,
)
from outcry.cluster.tasks import race
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.codec import rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.views import Answer, Directory, Problem, Query
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.session import Session
from outcry.server.unit import Delivery

log = logging.getLogger("outcry")

DOWN_SECONDS: Final = 3.0  # of silence, after which commands are refused. A takeover is usually sooner
_QUIET_TICKS: Final = 3  # after which commands are held here, so that they can still be refused
_MOST_KEPT: Final = 100  # of one member's commands, for a unit that is down
_MOST_TAKEOVERS: Final = 3  # a command that so many leaders failed to store may be what stopped them


def is_for_every_unit(command: c.Command) -> bool:
    if isinstance(command, c.CancelAll):
        return command.class_ is None and command.series is None
    return isinstance(command, c.Kill | c.Reinstate | c.SetMember)


class Link:
    def __init__(self, bus: Bus, gateway: Gateway, name: int, unit: int) -> None:
        self.unit = unit
        self.journal = Journal(bus, unit)
        self.is_down = False
        self.has_joined = False  # by the present channel
        self.unstored = Unstored()
        self._bus = bus
        self._gateway = gateway
        self._name = name
        self._channel: Channel | None = None
        self._term = 0  # of the last channel joined
        self._silent_ticks = 0
        self._members: set[str] = set()
        self._numbers = itertools.count(1)
        self._kept: Counter[str] = Counter()  # by member, since the unit last took a bundle
        self._asked: dict[int, tuple[Query, Callable[[Answer], None]]] = {}
        self._held_queries: dict[int, Query] = {}
        self._inbox: asyncio.Queue[bytes] = asyncio.Queue()
        self._has_output = asyncio.Event()

    async def run(self) -> None:
        await self._bus.client.subscribe(
            self._bus.subject("gateway", self._name, self.unit), cb=self._on_packet
        )
        await race(self._listen(), self._send_output(), self._tick())

    def refusal(self) -> Refusal:
        return Refusal("unit_down", f"unit {self.unit} is down, and nothing was done: try again soon")

    # What sessions use

    def submit(self, sender: str, session: int, commands: Sequence[c.Command]) -> bool:
        if self.is_down or sender not in self._members:  # a unit ignores a member that it has yet to hear of
            self._hold_or_refuse(sender, session, commands, partial(self._must_arrive, sender))
        else:
            self._hold(sender, session, commands)
        return self._is_full()

    async def room(self, sender: str) -> None:
        """Those whose commands the leader keeps waiting have filled it, and only they wait for long."""
        await asyncio.sleep(0)
        while self._is_full():
            await self.unstored.shrunk()
            if sender not in self.unstored.waiting:
                return

    def ask(self, query: Query, reply: Callable[[Answer], None]) -> None:
        if self.is_down:
            reply(Answer(problem=Problem("unit_down", f"unit {self.unit} is down: try again soon")))
            return
        number = next(self._numbers)
        self._asked[number] = query, reply
        self._held_queries[number] = query
        self._has_output.set()

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        try:
            return await self.journal.history(member, after)
        except Unavailable:
            raise Refusal("unit_down", f"unit {self.unit}'s journal cannot be read: try again soon") from None

    # Keeping commands

    def _is_full(self) -> bool:
        return not self.is_down and self.unstored.is_full

    def _has_held(self) -> bool:
        return bool(self.unstored.held or self._held_queries)

    def _is_shared(self, command: c.Command) -> bool:
        """Other units are carrying it out, so it is too late to refuse it."""
        return len(self._gateway.router.units) > 1 and is_for_every_unit(command)

    def _must_arrive(self, sender: str, command: c.Command) -> bool:
        if self._is_shared(command):
            self._kept[sender] += 1
            return self._kept[sender] <= _MOST_KEPT
        return isinstance(command, record.Connect | record.Disconnect)

    def _hold(self, sender: str, session: int, commands: Sequence[c.Command], takeovers: int = 0) -> None:
        self.unstored.hold(sender, session, commands, takeovers)
        self._has_output.set()

    def _hold_or_refuse(
        self, sender: str, number: int, commands: Sequence[c.Command], is_kept: Callable[[c.Command], bool],
        takeovers: int = 0,
    ) -> None:  # fmt: skip
        kept: list[c.Command] = []
        refused: list[c.Command] = []
        for command in commands:
            (kept if is_kept(command) else refused).append(command)
        if kept:
            self._hold(sender, number, kept, takeovers)
        if refused and (session := self._session(sender, number)):
            refusal = self.refusal()
            session.refuse([rejection(each, refusal) for each in refused])

    def _session(self, member: str, number: int) -> Session | None:
        return next((each for each in self._gateway.sessions_of(member) if each.number == number), None)

    # To the unit

    async def _send_output(self) -> None:
        while True:
            await self._has_output.wait()
            self._has_output.clear()
            if (channel := self._channel) is None:
                continue
            if self._has_held() and self.has_joined and self._silent_ticks < _QUIET_TICKS:
                number = next(self._numbers)
                channel.send(
                    encode_message(Bundle(number, self.unstored.send_held(number), self._held_queries))
                )
                self._held_queries = {}
                self._kept.clear()
            for packet in channel.outgoing():
                await self._bus.publish(self._bus.subject("unit", self.unit, channel.generation[0]), packet)

    async def _tick(self) -> None:
        call = encode_packet(Packet(self._name, (ANY_TERM, 0)))
        while True:
            if self._channel is not None:
                self._channel.tick()
                self._has_output.set()
            if self._channel is None or self._silent_ticks >= _QUIET_TICKS:
                await self._bus.publish(self._bus.subject("unit", self.unit, ANY_TERM), call)
            await asyncio.sleep(TICK)
            self._silent_ticks += 1
            if self._silent_ticks * TICK >= DOWN_SECONDS and not self.is_down:
                self._go_down()

    def _go_down(self) -> None:
        log.warning("unit down", extra={"unit": self.unit})
        self.is_down = True
        for each in self.unstored.take_back_held():
            self._hold_or_refuse(
                each.sender, each.session, each.commands, partial(self._must_arrive, each.sender)
            )
        self._ask_again()

    def _ask_again(self) -> None:
        asked, self._asked, self._held_queries = self._asked, {}, {}
        for query, reply in asked.values():
            self.ask(query, reply)

    # From the unit

    async def _on_packet(self, message: Msg) -> None:
        self._inbox.put_nowait(message.data)

    async def _listen(self) -> None:
        while True:
            self._receive(decode_packet(await self._inbox.get()))

    def _receive(self, packet: Packet) -> None:
        if self._channel is None or packet.generation > self._channel.generation:
            self._channel, self.has_joined = (
                Channel(self._name, packet.generation, self._bus.piece_bytes),
                False,
            )
        if packet.generation != self._channel.generation:  # from a leader that has been deposed
            return
        message = self._channel.receive(packet)
        received = None if message is None else decode_from_leader(message)
        if isinstance(received, Joined):
            self._join(received, packet.generation[0])
        elif self.has_joined:
            self._note_alive()
        if isinstance(received, Delivered):
            self.unstored.take_receipt(received.receipt)
            self._gateway.deliver(self._without_repeats(received.delivery), {})
        elif isinstance(received, Answered) and received.query in self._asked:
            self._asked.pop(received.query)[1](received.answer)
        if self._has_held() or self._channel.has_output:
            self._has_output.set()

    def _note_alive(self) -> None:
        self._silent_ticks = 0
        if self.is_down:
            log.info("unit up", extra={"unit": self.unit})
            self.is_down = False
            for session in self._gateway.every_session():
                session.subscriber.unit_returned(self.unit)

    def _join(self, joined: Joined, term: int) -> None:
        log.info("unit joined", extra={"unit": self.unit, "term": term})
        was_dropped, self._term = term == self._term, term
        self.unstored.take_receipt(joined.receipt)
        untaken = self.unstored.take_back_all()
        self.has_joined, self.is_down, self._silent_ticks = True, False, 0
        if was_dropped:
            self._gateway.dismiss_all(
                "link_lost", f"unit {self.unit} lost this gateway: log in again with resume"
            )
        self._gateway.learn(
            self._merge_directory(joined.directory)
        )  # first: it renews `cancel_on_disconnect`
        for each in untaken:
            self._send_again(each)
        self._ask_again()

    def _send_again(self, submission: Submission) -> None:
        """The unit has ended every session that it knew of, so no Disconnect is owed. A quote is stale."""
        sender, number, commands, _, takeovers = submission
        session = self._session(sender, number)
        if session is None or session.dismissed.done():
            if shared := [each for each in commands if self._is_shared(each)]:
                self._hold(sender, number, [*shared, record.Disconnect()])
        elif not isinstance(commands[0], record.Connect):

            def is_kept(command: c.Command) -> bool:
                is_fresh = takeovers < _MOST_TAKEOVERS and not isinstance(command, c.Quote)
                return is_fresh or self._is_shared(command)

            self._hold_or_refuse(sender, number, commands, is_kept, takeovers)

    def _without_repeats(self, delivery: Delivery) -> Delivery:
        """While the unit was silent, the gateway may have read ahead in its journal."""
        known = self._gateway.router.directories[self.unit].seqs
        for member in [member for member, seq in delivery.seqs.items() if seq <= known.get(member, 0)]:
            del delivery.seqs[member], delivery.streams[member]
        if delivery.directory is not None:
            before = self._members
            self._merge_directory(delivery.directory)
            for member in self._members - before:
                for session in self._gateway.sessions_of(member):
                    session.register_with(self.unit)
        return delivery

    def _merge_directory(self, directory: Directory) -> Directory:
        """Note its members, and raise each `seq` to the highest that this gateway has seen."""
        self._members = {each.id for each in directory.members}
        known = self._gateway.router.directories.get(self.unit)
        for member, seq in known.seqs.items() if known is not None else ():
            directory.seqs[member] = max(seq, directory.seqs.get(member, 0))
        return directory

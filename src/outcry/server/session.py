"""A logged-in connection: its commands in, and its events out, in order and with no gap."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Coroutine, Sequence
from typing import Any, Final

import msgspec

from outcry.journal.batch import JournalError
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.codec import UNREADABLE, decode_frame, encode, frame_decoder, rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES
from outcry.protocol.roles import RIGHTS, not_permitted
from outcry.protocol.settings import MemberSettings
from outcry.server.gateway import Gateway
from outcry.server.outbox import HOPELESS_BYTES, Outbox
from outcry.server.subscriber import Subscriber

log = logging.getLogger("outcry")

_items: Final = msgspec.json.Decoder(list[msgspec.Raw]).decode
_LARGE_FRAME: Final = 32 << 10  # characters; after one, others get a turn


class Session:
    def __init__(self, gateway: Gateway, member: MemberSettings, cancel_on_disconnect: bool) -> None:
        self.gateway = gateway
        self.member = member
        self.number = gateway.next_session()
        self.outbox = Outbox()
        self.dismissed: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._cancel_on_disconnect = cancel_on_disconnect
        self._may_send = RIGHTS[member.role].sends
        self._decode = frame_decoder(self._may_send or (c.Subscribe,)).decode
        self._subscriber = Subscriber(gateway, member, self.outbox)
        self._replaying: set[int] = set()  # the units whose events come from the journal for now
        self._seen: dict[int, int] = {}
        self._has_traded = False
        self._tasks: set[asyncio.Task[None]] = set()

    def open(self, resume: dict[int, int] | None, now: int) -> None:
        gateway, member = self.gateway, self.member
        gateway.sessions[member.id].append(self)
        self._seen = {unit: gateway.seq(unit, member.id) for unit in gateway.directories}
        self.outbox.tell(
            e.Welcome(member.id, member.role, gateway.epoch, dict(self._seen), list(member.appointments), now)
        )
        for unit, seq in (resume or {}).items():
            self._seen[unit] = seq
            self._replay(unit)
        if self._cancel_on_disconnect:
            self._tell_units(record.Connect())
        self._spawn(self._subscriber.send_snapshots())

    def close(self) -> None:
        self.gateway.sessions[self.member.id].remove(self)
        self._subscriber.close()
        for task in self._tasks:
            task.cancel()
        if self._has_traded or self._cancel_on_disconnect:
            self._tell_units(record.Disconnect())

    def dismiss(self, reason: str, text: str) -> None:
        if not self.dismissed.done():
            self.outbox.tell(e.Rejected(reason, text))
            self.dismissed.set_result(reason)

    def _tell_units(self, command: c.Command) -> None:
        for unit in self.gateway.units.values():
            unit.submit(self.member.id, self.number, [command])

    def _spawn(self, job: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(job)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    # Events out

    def deliver(self, unit: int, seq: int, events: bytes) -> None:
        if unit in self._replaying or self.dismissed.done():
            return
        if self.outbox.size > HOPELESS_BYTES:
            self.dismiss("too_slow", "you are too far behind in reading: log in again with resume")
            return
        self._seen[unit] = seq
        self.outbox.put(events)

    def _replay(self, unit: int) -> None:
        if unit not in self._replaying:
            self._replaying.add(unit)
            self._spawn(self._replay_until_level(unit))

    async def _replay_until_level(self, unit: int) -> None:
        """Read the journal until it has given all that has been delivered, and go live in the same breath."""
        gateway, member = self.gateway, self.member.id
        try:
            while self._seen[unit] < gateway.seq(unit, member):
                await self.outbox.caught_up()
                self._put_history(unit, await gateway.units[unit].history(member, self._seen[unit]))
        except (JournalError, Refusal) as error:
            log.error("resume failed", extra={"member": member, "problem": str(error)})
            self.dismiss("history_unavailable", f"your events after seq {self._seen[unit]} cannot be read")
            return
        self._replaying.discard(unit)
        self.outbox.tell(e.Resumed(unit, self._seen[unit]))

    def _put_history(self, unit: int, history: list[tuple[int, bytes]]) -> None:
        if not history:
            raise JournalError("the journal has no such events")
        for last, events in history:
            if last > self.gateway.seq(unit, self.member.id):  # stored, and about to be delivered
                return
            items, wanted = _items(events), last - self._seen[unit]
            if wanted > len(items):
                raise JournalError("the archive that held them has been taken away")
            self.outbox.put(events if wanted == len(items) else encode(items[-wanted:]))
            self._seen[unit] = last

    def unit_restarted(self, unit: int) -> None:
        """Deliveries may have been lost with it, so catch up on them, and on market data."""
        self.outbox.tell(e.UnitRestarted(unit))
        self.catch_up(unit)
        if self._cancel_on_disconnect:
            self.gateway.units[unit].submit(self.member.id, self.number, [record.Connect()])
        self._subscriber.refresh(unit)

    def catch_up(self, unit: int) -> None:
        if self._seen.setdefault(unit, 0) < self.gateway.seq(unit, self.member.id):
            self._replay(unit)

    def unit_returned(self, unit: int) -> None:
        """It was silent for a while, but nothing was lost."""
        self._subscriber.make_up(unit)

    def class_added(self, class_: str) -> None:
        self._subscriber.watch_new(class_)

    # Commands in

    def receive(self, frame: str | bytes) -> bool:
        """Take a frame. If it returns True, await `pause` before the next."""
        if len(frame) > MAX_FRAME_BYTES:
            self.refuse(
                [e.Rejected("frame_too_large", f"a frame holds {MAX_FRAME_BYTES} bytes at most: split it")]
            )
            return True
        try:
            decoded = self._decode(frame)
        except UNREADABLE:
            decoded = []
        commands = decoded if type(decoded) is list else [decoded]
        if not self._may_send or not 0 < len(commands) <= MAX_COMMANDS_IN_FRAME:
            self.receive_each(decode_frame(frame))
            return True
        return self._submit(commands) or len(frame) > _LARGE_FRAME

    async def pause(self) -> None:
        for unit in self.gateway.units.values():
            await unit.room()

    def receive_each(self, items: Sequence[c.Command | e.Rejected]) -> None:
        """The slow way, for a frame with something in it besides good commands for the engine."""
        commands: list[c.Command] = []
        refusals: list[e.Rejected] = []
        for item in items:
            if isinstance(item, e.Rejected):
                refusals.append(item)
            elif type(item) in self._may_send:
                commands.append(item)
            else:
                try:
                    self._handle_here(item)
                except Refusal as refusal:
                    refusals.append(rejection(item, refusal))
        self.refuse(refusals)
        self._submit(commands)

    def _handle_here(self, command: c.Command) -> None:
        if isinstance(command, c.Subscribe):
            self._subscriber.subscribe(command)
        elif isinstance(command, c.Unsubscribe):
            self._subscriber.unsubscribe(command)
        elif isinstance(command, c.Login):
            raise Refusal("already_logged_in", "this session is logged in: open another for another member")
        else:
            raise not_permitted(self.member.role, type(command))

    def _submit(self, commands: list[c.Command]) -> bool:
        gateway, member = self.gateway, self.member.id
        if not commands or self.dismissed.done():
            return False
        allowance = gateway.allowances[member]
        granted = allowance.take(len(commands))
        is_limited = granted < len(commands)
        if is_limited:
            refusal = Refusal("rate_limited", f"you may send {allowance.rate} commands a second: slow down")
            self.refuse([rejection(command, refusal) for command in commands[granted:]])
            commands = commands[:granted]
        self._has_traded = True
        if len(gateway.units) == 1:  # the engine itself knows what is listed
            for unit in gateway.units.values():
                return unit.submit(member, self.number, commands) or is_limited
        full = [
            gateway.units[unit].submit(member, self.number, own)
            for unit, own in self._by_unit(commands).items()
        ]
        return any(full) or is_limited

    def _by_unit(self, commands: list[c.Command]) -> dict[int, list[c.Command]]:
        routed: dict[int, list[c.Command]] = defaultdict(list)
        for command in commands:
            try:
                for unit in self.gateway.units_for(command):
                    routed[unit].append(command)
            except Refusal as refusal:
                self.refuse([rejection(command, refusal)])
        return routed

    def refuse(self, refusals: list[e.Rejected]) -> None:
        if self.outbox.size > HOPELESS_BYTES:
            self.dismiss("too_slow", "you are too far behind in reading: log in again with resume")
        elif refusals:
            self.gateway.metrics.refused.labels(refusals[0].reason).inc(len(refusals))
            self.outbox.put(encode(refusals))

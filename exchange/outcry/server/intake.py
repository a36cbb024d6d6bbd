"""A session's commands on their way in: read, allowed and handed to their units, with turns for others."""

from __future__ import annotations

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, Final

from outcry.protocol import commands as c
from outcry.protocol.codec import UNREADABLE, decode_frame, frame_decoder, is_too_large, rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Rejected
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME
from outcry.protocol.roles import RIGHTS, not_permitted

if TYPE_CHECKING:
    from outcry.server.session import Session

_SLICE: Final = 100  # commands; between two slices of a frame, others may get a turn
_LARGE_FRAME: Final = 32 << 10  # characters; after one, others get a turn

Item = c.Command | Rejected


class Intake:
    """Where a method returns True, await `pause` before giving it another frame."""

    def __init__(self, session: Session) -> None:
        self.has_traded = False
        self._session = session
        self._gateway = session.gateway
        self._member = session.member.id
        self._may_send = RIGHTS[session.member.role].sends
        self._decode = frame_decoder(self._may_send or (c.Subscribe,)).decode
        self._rest: Iterator[Item] = iter(())

    def receive(self, frame: str | bytes) -> bool:
        is_large = len(frame) > _LARGE_FRAME
        try:
            decoded = [] if is_large and is_too_large(frame) else self._decode(frame)
        except UNREADABLE:
            decoded = []
        commands: list[Any] = decoded if type(decoded) is list else [decoded]
        if not self._may_send or not 0 < len(commands) <= MAX_COMMANDS_IN_FRAME:
            return self.take(decode_frame(frame)) or is_large
        if len(commands) > _SLICE:
            return self.take(iter(commands)) or is_large
        return self._submit(commands) or is_large

    def take(self, items: Iterator[Item]) -> bool:
        """The slow way, for a frame that is long, or holds more than good commands for the engine."""
        self._rest = items
        while some := list(islice(items, _SLICE)):
            if self._sort(some):
                return True
        return False

    async def pause(self) -> None:
        while True:
            if (wait := self._gateway.allowances[self._member].penalty()) > 0:
                await asyncio.sleep(wait)
            for unit in list(self._gateway.units.values()):
                await unit.room()
            if not self.take(self._rest):
                return

    def _sort(self, items: list[Item]) -> bool:
        commands: list[c.Command] = []
        refusals: list[Rejected] = []
        for item in items:
            if isinstance(item, Rejected):
                refusals.append(item)
            elif type(item) in self._may_send:
                commands.append(item)
            else:
                try:
                    self._handle_here(item)
                except Refusal as refusal:
                    refusals.append(rejection(item, refusal))
        self._gateway.allowances[self._member].note_answers(len(items) - len(commands))
        self._session.refuse(refusals)
        return self._submit(commands) or len(commands) < len(items)

    def _handle_here(self, command: c.Command) -> None:
        if isinstance(command, c.Subscribe):
            self._session.subscriber.subscribe(command)
        elif isinstance(command, c.Unsubscribe):
            self._session.subscriber.unsubscribe(command)
        elif isinstance(command, c.Login):
            raise Refusal("already_logged_in", "this session is logged in: open another for another member")
        else:
            raise not_permitted(self._session.member.role, type(command))

    def _refuse(self, commands: list[c.Command], refusal: Refusal) -> None:
        self._gateway.allowances[self._member].note_answers(len(commands))
        self._session.refuse([rejection(command, refusal) for command in commands])

    def _submit(self, commands: list[c.Command]) -> bool:
        allowance = self._gateway.allowances[self._member]
        granted = allowance.take(len(commands))
        if granted == len(commands):
            return self._hand_over(commands)
        text = f"you may send {allowance.rate} commands a second: slow down"
        self._refuse(commands[granted:], Refusal("rate_limited", text))
        self._hand_over(commands[:granted])
        return True

    def _hand_over(self, commands: list[c.Command]) -> bool:
        units, session = self._gateway.units, self._session
        if not commands or session.dismissed.done():
            return False
        self.has_traded = True
        if len(units) == 1:  # the engine itself knows what is listed
            for unit in units.values():
                return unit.submit(self._member, session.number, commands)
        routed = self._by_unit(commands)
        full = [units[unit].submit(self._member, session.number, own) for unit, own in routed.items()]
        return any(full) or not routed

    def _by_unit(self, commands: list[c.Command]) -> dict[int, list[c.Command]]:
        routed: dict[int, list[c.Command]] = defaultdict(list)
        for command in commands:
            try:
                for unit in self._gateway.units_for(command):
                    routed[unit].append(command)
            except Refusal as refusal:
                self._refuse([command], refusal)
        return routed

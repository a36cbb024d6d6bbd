"""A session's commands on their way in: allowed, and handed to their units, with turns for other sessions."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Final, cast

from outcry.protocol import commands as c
from outcry.protocol.codec import rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Rejected
from outcry.protocol.roles import RIGHTS, not_permitted
from outcry.protocol.settings import MemberSettings
from outcry.server.market_data.subscriber import Subscriber
from outcry.server.router import Router
from outcry.server.sessions.rate_limit import RateLimit
from outcry.server.sessions.time_share import TimeShare

_SLICE: Final = 100  # commands; between two slices of a long run, other sessions may get a turn

Item = c.Command | Rejected  # a command, or the answer to something that the transport could not read


class Intake:
    """Where a method returns True, await `pause` before giving it any more."""

    def __init__(
        self, member: MemberSettings, session: int, router: Router, rate_limit: RateLimit,
        share: TimeShare, subscriber: Subscriber, refuse: Callable[[list[Rejected]], None],
    ) -> None:  # fmt: skip
        self.may_send = RIGHTS[member.role].sends  # to a unit
        self.has_traded = False
        self.share = share
        self._member = member
        self._session = session
        self._router = router
        self._rate_limit = rate_limit
        self._subscriber = subscriber
        self._refuse = refuse
        self._rest: Iterator[Item] = iter(())
        self._is_closed = False

    def take(self, items: Iterable[Item]) -> bool:
        self._rest = iter(items)
        while some := list(islice(self._rest, _SLICE)):
            if self._dispatch(some):
                return True
        return False

    def take_permitted(self, commands: list[c.Command]) -> bool:
        """The same but faster, if the transport has made sure that each command's type is in `may_send`."""
        return self._submit(commands) if len(commands) <= _SLICE else self.take(commands)

    async def take_in_turn(self, items: Iterable[Item]) -> None:
        """Take them all, within the member's share of time."""
        if await self._take_rested(items):
            await self.pause()

    async def pause(self) -> None:
        """Let others have a turn, and finish what was taken."""
        while True:
            await self._pace()
            for unit in list(self._router.units.values()):
                await unit.room(self._member.id)
            if not await self._take_rested(self._rest):
                return

    async def pace_answers(self, count: int) -> None:
        """Count answers that the transport has given by itself, and wait if they are coming too fast."""
        self._rate_limit.note_answers(count)
        await self._pace()

    async def _pace(self) -> None:
        if (wait := self._rate_limit.pause_seconds()) > 0:
            await asyncio.sleep(wait)

    async def _take_rested(self, items: Iterable[Item]) -> bool:
        if self.share.is_spent:
            await self.share.rest()
        began = time.perf_counter()
        is_full = self.take(items)
        self.share.charge(began)
        return is_full

    def close(self) -> None:
        self._is_closed = True

    def _dispatch(self, items: list[Item]) -> bool:
        commands: list[c.Command] = []
        refusals: list[Rejected] = []
        for item in items:
            if type(item) in self.may_send:
                commands.append(cast("c.Command", item))
            elif isinstance(item, Rejected):
                refusals.append(item)
            else:
                try:
                    self._handle_here(item)
                except Refusal as refusal:
                    refusals.append(rejection(item, refusal))
        self._rate_limit.note_answers(len(items) - len(commands))
        self._refuse(refusals)
        return self._submit(commands) or len(commands) < len(items)

    def _handle_here(self, command: c.Command) -> None:
        if isinstance(command, c.Subscribe):
            self._subscriber.subscribe(command)
        elif isinstance(command, c.Unsubscribe):
            self._subscriber.unsubscribe(command)
        elif isinstance(command, c.Login):
            raise Refusal("already_logged_in", "this session is logged in: open another for another member")
        else:
            raise not_permitted(self._member.role, type(command))

    def _refuse_all(self, commands: list[c.Command], refusal: Refusal) -> None:
        self._rate_limit.note_answers(len(commands))
        self._refuse([rejection(command, refusal) for command in commands])

    def _submit(self, commands: list[c.Command]) -> bool:
        granted = self._rate_limit.take(len(commands))
        if granted == len(commands):
            return self._hand_over(commands)
        text = f"you may send {self._rate_limit.rate} commands a second: slow down"
        self._refuse_all(commands[granted:], Refusal("rate_limited", text))
        self._hand_over(commands[:granted])
        return True

    def _hand_over(self, commands: list[c.Command]) -> bool:
        if not commands or self._is_closed:
            return False
        self.has_traded = True
        units, member = self._router.units, self._member.id
        if len(units) == 1:  # the engine itself knows what is listed
            for unit in units.values():
                return unit.submit(member, self._session, commands)
        routed = self._by_unit(commands)
        full = [units[unit].submit(member, self._session, own) for unit, own in routed.items()]
        return any(full) or not routed

    def _by_unit(self, commands: list[c.Command]) -> dict[int, list[c.Command]]:
        routed: dict[int, list[c.Command]] = defaultdict(list)
        for command in commands:
            try:
                for unit in self._router.units_for(command):
                    routed[unit].append(command)
            except Refusal as refusal:
                self._refuse_all([command], refusal)
        return routed

"""Keeping the units agreed about the members, whatever one of them missed.

A member's settings are what unit 1 says, and a member that is killed in any unit is killed in all. The
gateways send each such change to every unit; this repairs what a crash, a new unit or a migration leaves.
"""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Final

import msgspec
from msgspec.structs import asdict

from outcry.cluster.connection.bus import Bus
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.records import UnitStatus, status_of
from outcry.cluster.placement import units_of
from outcry.protocol import commands as c
from outcry.protocol.settings import Market
from outcry.server.sequencer import Sequencer

log = logging.getLogger("outcry")

_ID: Final = "units-agree"
_POLL_SECONDS: Final = 2.0
_READ_SECONDS: Final = 1.0  # another unit's trouble must not hold this one up
_TRY_AGAIN_AFTER: Final = 60.0

Repair = tuple[str, c.SetMember | c.Kill]  # with its sender


def repairs(own: UnitStatus, others: dict[int, UnitStatus]) -> list[Repair]:
    """The engine takes these only from members, so they go in an operator's name."""
    members = {each.id: each for each in own.members}
    operators = [each.id for each in own.members if each.role == "operator"]
    found: list[Repair] = []
    for settings in others[1].members if 1 in others and operators else []:
        if members.get(settings.id) != settings:
            table = msgspec.json.decode(msgspec.json.encode(asdict(settings)))
            member = table.pop("id")
            members[member] = settings
            found.append((operators[0], c.SetMember(id=_ID, member=member, settings=table)))
    killed = {member for each in others.values() for member in each.killed}
    for member in sorted(killed.intersection(members).difference(own.killed)):
        found.append((operators[0] if operators else member, c.Kill(id=_ID, member=member)))
    return found


class MemberSync:
    def __init__(self, bus: Bus, unit: int, market: Market, sequencer: Sequencer) -> None:
        self._others = [Journal(bus, each) for each in units_of(market) if each != unit]
        self._sequencer = sequencer

    async def sync_now(self) -> None:
        """Before the unit takes any command."""
        self._submit(await self._find_repairs())

    async def keep_in_sync(self) -> None:
        """Repair only what two checks in a row show: a change may be on its way here."""
        before: set[bytes] = set()
        tried: list[Repair] = []
        tried_at = 0.0
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            now = await self._find_repairs()
            lasting = [each for each in now if msgspec.json.encode(each) in before]
            before = set(map(msgspec.json.encode, now))
            if lasting != tried or time.monotonic() - tried_at > _TRY_AGAIN_AFTER:
                self._submit(lasting)
                tried, tried_at = lasting, time.monotonic()

    async def _find_repairs(self) -> list[Repair]:
        others: dict[int, UnitStatus] = {}

        async def read(journal: Journal) -> None:
            with suppress(TimeoutError):
                if status := await asyncio.wait_for(journal.status(), _READ_SECONDS):
                    others[journal.unit] = status

        await asyncio.gather(*map(read, self._others))
        return repairs(status_of(self._sequencer.recorder.engine.state), others) if others else []

    def _submit(self, due: list[Repair]) -> None:
        for sender, command in due:
            what = {"command": c.name_of(type(command)), "member": command.member}
            log.info("following another unit", extra=what)
            self._sequencer.submit(sender, 0, [command])

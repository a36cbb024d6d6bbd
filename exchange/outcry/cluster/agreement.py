"""Keeping the units agreed about the members, whatever one of them missed.

A member's settings are what unit 1 says, and a member that is killed in any unit is killed in all. The
gateways send each such change to every unit; this mends what a crash, a new unit or a migration leaves.
"""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Final

import msgspec
from msgspec.structs import asdict

from outcry.cluster.bus import Bus
from outcry.cluster.journal import Journal
from outcry.cluster.placement import units_of
from outcry.cluster.records import Standing, standing_of
from outcry.protocol import commands as c
from outcry.protocol.settings import Market
from outcry.server.sequencer import Sequencer

log = logging.getLogger("outcry")

_ID: Final = "units-agree"
_LOOK_EVERY: Final = 2.0
_LOOK_SECONDS: Final = 1.0  # another unit's trouble must not hold this one up
_TRY_AGAIN_AFTER: Final = 60.0

Repair = tuple[str, c.SetMember | c.Kill]  # with its sender


def repairs(own: Standing, others: dict[int, Standing]) -> list[Repair]:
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


class Agreement:
    def __init__(self, bus: Bus, unit: int, market: Market, sequencer: Sequencer) -> None:
        self._others = [Journal(bus, each) for each in units_of(market) if each != unit]
        self._sequencer = sequencer

    async def reach(self) -> None:
        """Before the unit takes any command."""
        self._make(await self._look())

    async def keep(self) -> None:
        """Mend only what two looks in a row show: a change may be on its way here."""
        before: list[Repair] = []
        tried: list[Repair] = []
        tried_at = 0.0
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            now = await self._look()
            lasting, before = [each for each in now if each in before], now
            if lasting != tried or time.monotonic() - tried_at > _TRY_AGAIN_AFTER:
                self._make(lasting)
                tried, tried_at = lasting, time.monotonic()

    async def _look(self) -> list[Repair]:
        others: dict[int, Standing] = {}

        async def read(journal: Journal) -> None:
            with suppress(TimeoutError):
                if standing := await asyncio.wait_for(journal.standing(), _LOOK_SECONDS):
                    others[journal.unit] = standing

        await asyncio.gather(*map(read, self._others))
        return repairs(standing_of(self._sequencer.recorder.engine.floor), others)

    def _make(self, due: list[Repair]) -> None:
        for sender, command in due:
            what = {"command": c.name_of(type(command)), "member": command.member}
            log.info("following another unit", extra=what)
            self._sequencer.submit(sender, 0, [command])

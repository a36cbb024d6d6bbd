"""Routing when a unit may be down."""

from collections.abc import Mapping, Sequence

from outcry.cluster.gateway.link import Link, is_for_every_unit
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.server.router import Router


class ClusterRouter(Router):
    def __init__(self, links: Mapping[int, Link]) -> None:
        super().__init__()
        self._links = links

    def units_for(self, command: c.Command) -> Sequence[int]:
        """All take a command that is for all, or none does. One that lessens risk can wait for a unit."""
        down = [each for each in self._links.values() if each.is_down] if is_for_every_unit(command) else []
        can_wait = isinstance(command, c.Kill | c.CancelAll) and len(down) < len(self._links)
        if down and not can_wait:
            raise down[0].refusal()
        if isinstance(command, c.AddClass):
            unit = command.settings.get("unit", 1)
            if isinstance(unit, int) and unit not in self._links:
                raise Refusal(
                    "bad_setting", f"there is no unit {unit}: use {', '.join(map(str, self._links))}"
                )
        return super().units_for(command)

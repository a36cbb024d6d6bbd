"""The contestants' profits, summed over the units and ranked."""

import asyncio
import time
from typing import Final

import msgspec

from outcry.protocol import views as v
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import dollars, money
from outcry.server.http.routing import Call, Endpoint
from outcry.server.router import Router
from outcry.server.unit import ask_each

_REST: Final = 10  # times as long as a count took
_SHORTEST_REST: Final = 0.1  # seconds
_LONGEST_REST: Final = 5.0
_standings: Final = msgspec.json.Decoder(list[v.StandingView]).decode


class _Counts:
    """A count marks every contestant's positions, so the units rest after each, and callers share the next.

    However many poll, the engines do the same work, and nobody is given a count begun before they asked.
    """

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._began = self._rest_until = float("-inf")
        self._latest: v.Page[v.StandingView] = v.Page([], None)

    async def serve(self, call: Call) -> v.Page[v.StandingView]:
        if call.after and not (call.after.isdecimal() and len(call.after) < 10):
            raise Refusal("bad_field", "after must be the next of an earlier page")
        asked = time.monotonic()
        async with self._turn:
            if self._began <= asked:
                await asyncio.sleep(max(0.0, self._rest_until - time.monotonic()))
                began = time.monotonic()
                self._latest = await _count(call.router)
                ended = time.monotonic()
                self._began = began
                self._rest_until = ended + min(max(_REST * (ended - began), _SHORTEST_REST), _LONGEST_REST)
        start, items = int(call.after or 0), self._latest.items
        end = start + call.limit
        return v.Page(items[start:end], str(end) if end < len(items) else None, self._latest.missing)


async def _count(router: Router) -> v.Page[v.StandingView]:
    answers, down = await ask_each(router.units, v.Query("standings"))
    totals: dict[str, v.StandingView] = {}
    for part in (each for answer in answers for each in _standings(answer.items)):
        total = totals.setdefault(part.member, part)
        if total is not part:
            total.pnl = dollars(money(total.pnl) + money(part.pnl))
            total.killed |= part.killed
    ranked = sorted(totals.values(), key=lambda each: (-money(each.pnl), each.member))
    ranks: dict[str, int] = {}
    for place, each in enumerate(ranked, start=1):
        each.rank = ranks.setdefault(each.pnl, place)
    return v.Page(ranked, None, router.classes_in(down))


def standings_endpoint() -> Endpoint:
    return Endpoint("/v1/standings", "The contestants, best first", v.Page[v.StandingView], _Counts().serve)

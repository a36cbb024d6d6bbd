"""After a Logon: following the events that were missed, and settling the requests that they do not answer."""

import asyncio
from typing import Final

from outcry.protocol.views import Query
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.outgoing import Outgoing
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.trading.trading import Trading
from outcry.server.router import Router
from outcry.server.sessions.session import Session
from outcry.server.unit import ask

_GRACE_SECONDS: Final = 2.0  # for a client that sends a lost request again without being asked


class Recovery:
    def __init__(
        self, trading: Trading, memory: Memory, numbers: Numbers, outgoing: Outgoing, session: Session,
        router: Router,
    ) -> None:  # fmt: skip
        self._trading = trading
        self._memory = memory
        self._numbers = numbers
        self._outgoing = outgoing
        self._session = session
        self._router = router
        self._earlier = dict(memory.pending.rows)  # the requests from earlier connections

    async def catch_up(self) -> None:
        """Before anything is read. The first lost request's message is then the next that is expected."""
        await self._give_up_earlier()
        lost = [each.number for each in self._memory.lost.rows.values() if each.number]
        self._numbers.next_in = min([self._numbers.next_in, *lost])
        self._trading.requests.stop_waiting()
        self._session.spawn(self._settle_the_rest())

    async def _settle_the_rest(self) -> None:
        """What was not asked for again is refused: a quote, one from before a reset, or a late unit's."""
        while self._earlier or self._memory.lost.rows:
            await asyncio.sleep(_GRACE_SECONDS)
            await self._give_up_earlier()
            if self._numbers.next_in >= self._numbers.first_unread:
                self._trading.refuse_lost()

    async def _give_up_earlier(self) -> None:
        """A unit that is down may yet carry a request out, so those that it could have are kept."""
        down = await self._units_down() if self._earlier else set()
        await self._follow_missed_events()
        requests, pending, classes = self._trading.requests, self._memory.pending, self._router.classes
        earlier = {key: each for key, each in self._earlier.items() if pending.get(key) is each}
        units = {key: classes.get(requests.class_of(each)) for key, each in earlier.items()}
        lost = {key for key, unit in units.items() if not down or (unit is not None and unit not in down)}
        requests.give_up([key for key in earlier if key in lost])
        self._earlier = {key: each for key, each in earlier.items() if key not in lost}

    async def _units_down(self) -> set[int]:
        """Any answer will do, for it comes after those to the commands that got through."""
        units, question = dict(self._router.units), Query("snapshot", member=self._session.member.id)
        answers = await asyncio.gather(*(ask(unit, question) for unit in units.values()))
        problems = {unit: answer.problem for unit, answer in zip(units, answers, strict=True)}
        return {unit for unit, problem in problems.items() if problem and problem.reason == "unit_down"}

    async def _follow_missed_events(self) -> None:
        """Those that are queued once the replay has ended, and no later ones."""
        await self._session.subscriber.is_live.wait()
        events = self._outgoing.events
        events.put()
        last = events.waiting[-1]
        await self._outgoing.until(lambda: not any(each is last for each in events.waiting))

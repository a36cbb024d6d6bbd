"""Asking the units for snapshots, no faster than the client reads and within the member's share of time."""

import asyncio
from collections.abc import Callable
from functools import partial

from outcry.protocol.codec import decode_events
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Event
from outcry.protocol.views import Answer, Query
from outcry.server.fix.market_data.requests import Target
from outcry.server.outbox import caught_up
from outcry.server.router import Router
from outcry.server.sessions.session import Session


class Answered(Event):
    """A unit's answer waits in the outbox like this, so that it keeps its place among the updates."""

    take: Callable[[], None]


class Page:
    def __init__(self, answer: Answer) -> None:
        self.events: list[Event] = decode_events(answer.items)
        self.next = answer.next


class Pages:
    def __init__(self, session: Session, router: Router) -> None:
        self._session = session
        self._router = router

    def classes_in(self, target: Target) -> list[Target]:
        return [target] if target.class_ else [Target(class_) for class_ in sorted(self._router.classes)]

    async def wait_for_turn(self) -> None:
        await caught_up(self._session.outbox)
        await self._session.intake.share.rest()

    async def snapshot(
        self, channel: str, target: Target, after: str = "", use: Callable[[Page], None] | None = None
    ) -> Page:
        """`use` is called after every earlier update, and before any later one. Raises `Refusal`."""
        return await self._ask(Query("snapshot", *target, self._session.member.id, channel, after), use)

    async def sales(self, target: Target, limit: int) -> Page:
        """The latest come first."""
        return await self._ask(Query("sales", *target, self._session.member.id, limit=limit), None)

    async def _ask(self, query: Query, use: Callable[[Page], None] | None) -> Page:
        await self.wait_for_turn()
        page: asyncio.Future[Page] = asyncio.get_running_loop().create_future()

        def take(answer: Answer) -> None:
            if page.done():  # the session has ended
                return
            if answer.problem is not None:
                page.set_exception(Refusal(answer.problem.reason, answer.problem.text))
                return
            read = Page(answer)
            if use is not None:
                use(read)
            page.set_result(read)

        router, outbox = self._router, self._session.outbox
        unit = router.units[router.classes[router.class_of(query.class_, None)]]
        unit.ask(query, lambda answer: outbox.put(Answered(partial(take, answer))))
        return await page

"""The seam between a gateway and a unit, which may be in this process or across a network."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from msgspec import Struct

from outcry.journal.store import History
from outcry.protocol.commands import Command
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Event
from outcry.protocol.views import Answer, Directory, Query


class Delivery(Struct, array_like=True):
    """What one stored batch has for the outside: JSON arrays, by member, audience or topic."""

    unit: int
    streams: dict[str, bytes]
    seqs: dict[str, int]  # the last `seq` in each member's stream
    directory: Directory | None = None  # if it has changed
    killed: dict[str, bool] = {}  # for each member in `seqs`, whether its kill switch is engaged
    with_new_values: set[str] = set()  # the streams that a session of the first vocabulary needs translated


Structs = Mapping[str, Sequence[Event]]  # a delivery's streams before they were encoded


class Unit(History, Protocol):
    def submit(self, sender: str, session: int, commands: Sequence[Command]) -> bool:
        """Hand commands over, in order. If it returns True, await `room` before handing over more."""

    async def room(self, sender: str) -> None:
        """Wait until this member may hand over more."""

    def ask(self, query: Query, reply: Callable[[Answer], None]) -> None:
        """`reply` is called between two deliveries, with the state that the first of them left.

        It comes after the commands that the query's member has already handed over.
        """


async def ask(unit: Unit, query: Query) -> Answer:
    answer: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
    unit.ask(query, lambda reply: None if answer.done() else answer.set_result(reply))
    return await answer


async def ask_each(units: Mapping[int, Unit], query: Query) -> tuple[list[Answer], set[int]]:
    """The answers, and the units that are down. Raise if all are down, or for any other refusal."""
    numbers = list(units)
    answers = await asyncio.gather(*(ask(units[number], query) for number in numbers))
    problems = {number: each.problem for number, each in zip(numbers, answers, strict=True) if each.problem}
    for problem in problems.values():
        if problem.reason != "unit_down" or len(problems) == len(numbers):
            raise Refusal(problem.reason, problem.text)
    return [each for each in answers if each.problem is None], set(problems)

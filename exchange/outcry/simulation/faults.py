"""What happens when a user's bot raises an exception."""

import os
import traceback
from collections.abc import Callable
from types import TracebackType
from typing import Final

from msgspec import Struct

import outcry.clients.bots
import outcry.clients.national
from outcry.clients.bots import Bot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError

_DRIVERS: Final = (
    os.path.dirname(__file__),
    *outcry.clients.bots.__path__,
    *outcry.clients.national.__path__,
)
RAISED: Final = (Exception, SystemExit)

OnRefusal = Callable[[str, e.Rejected], None]


class Fault(Struct):
    """A bot raised `error`, so many `seconds` into the run, and was dropped from it."""

    seconds: float
    error: str
    traceback: str


def fault_of(error: BaseException, seconds: float) -> Fault:
    """The traceback begins in the bot's own code. An `OutcryError` says what to change, and needs none."""
    frames = None if type(error) is OutcryError else error.__traceback__
    while frames and frames.tb_next and _is_in_driver(frames):
        frames = frames.tb_next
    told = traceback.TracebackException(type(error), error, frames)
    texts = "".join(told.format_exception_only()), "".join(told.format())
    # A lone surrogate could be neither printed nor encoded.
    return Fault(seconds, *(text.encode(errors="backslashreplace").decode().rstrip() for text in texts))


def _is_in_driver(frames: TracebackType) -> bool:
    """Compiled code's own file name is the one that it was built under, so its module is asked."""
    return str(frames.tb_frame.f_globals.get("__file__")).startswith(_DRIVERS)


class Guarded(Bot):
    """Stands in for a bot. After that has raised once, it says and hears nothing more.

    `on_refusal` is told of each command that was refused before the engine, where no observer sees it.
    """

    def __init__(
        self, bot: Bot, on_fault: Callable[[str, BaseException], None], on_refusal: OnRefusal
    ) -> None:
        self.member = bot.member
        self._bot: Bot | None = bot
        self._on_fault = on_fault
        self._on_refusal = on_refusal

    @property
    def wake_at(self) -> int | None:
        return None if self._bot is None else self._bot.wake_at

    def receive(self, event: e.Event, now: int) -> list[c.Command]:
        if type(event) is e.Rejected and not event.seq:
            self._on_refusal(self.member, event)
        try:
            return [] if self._bot is None else self._bot.receive(event, now)
        except RAISED as error:
            return self._give_up(error)

    def wake(self, now: int) -> list[c.Command]:
        try:
            return [] if self._bot is None else self._bot.wake(now)
        except RAISED as error:
            return self._give_up(error)

    def _give_up(self, error: BaseException) -> list[c.Command]:
        self._bot = None
        self._on_fault(self.member, error)
        return []

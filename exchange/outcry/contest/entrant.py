"""A bot's stand-in at the exchange. It holds what is due to the bot, and checks what comes back."""

from collections import Counter
from typing import Any, Final

from msgspec.structs import replace

from outcry.clients.bots import Bot
from outcry.contest.allowance import Allowance
from outcry.contest.messages import Answer, Failure, Start, Turn
from outcry.contest.process import BotProcess, Lost
from outcry.markets.roster import LIMITS
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.codec import decode_command
from outcry.protocol.errors import OutcryError

_RATE: Final = LIMITS["rate_limit"]
_SECONDS_SAVED: Final = 5  # of that rate, for a burst
_QUOTES_AS_ONE_COMMAND: Final = 10

Sent = list[tuple[int, list[c.Command | e.Rejected]]]


class Entrant(Bot):
    """Once it has a `failure`, its process is gone."""

    def __init__(self, member: str, process: BotProcess) -> None:
        self.member = member
        self.refusals: Counter[str] = Counter()
        self.failure: Failure | None = None
        self.printed = ""
        self._process = process
        self._deliveries: list[tuple[int, Any]] = []
        self._commands = Allowance(_SECONDS_SAVED * _RATE, _RATE)
        self._due: int | None = None
        self._since = self._until = 0  # the turn in hand

    def await_start(self) -> None:
        try:
            self._process.await_start()
        except Lost as lost:
            raise OutcryError(f"a process for a bot could not be started: {lost}") from None

    def load(self, start: Start) -> None:
        self._ask(start)
        self.collect()

    def deliver(self, time: int, events: list[e.Event]) -> None:
        if self.failure is None:
            self._deliveries.append((time, events))
        for event in events:
            if type(event) is e.Rejected:
                self.refusals[event.reason] += 1

    def begin_turn(self, since: int, until: int) -> bool:
        """Say if it has anything to do. If so, `collect` must follow."""
        if not self._deliveries and (self._due is None or self._due >= until):
            return False
        self._since, self._until = since, until
        self._ask(Turn(until, self._deliveries))
        self._deliveries = []
        return True

    def collect(self) -> Sent:
        answer = self._answer()
        self._due, self.printed = answer.wake_at, answer.printed
        sent: Sent = []
        for time, items in answer.sent:
            time = self._within_turn(time)
            self._commands.advance(time)
            commands = []
            for item in items:
                commands.append(_as_market_makers(decode_command(bytes(item))))
                self._commands.left -= max(
                    1, len(getattr(commands[-1], "quotes", ())) / _QUOTES_AS_ONE_COMMAND
                )
                if self._commands.left < 0:
                    self._fail(f"it sent over {_RATE:,} commands a second")
                    return sent
            sent.append((time, commands))
        if answer.failure:
            self._fail(answer.failure.reason, answer.failure.traceback, answer.failure.time)
        return sent

    def end(self) -> None:
        """The run is over, so nothing that goes wrong now is held against it."""
        if self.failure is None:
            self._ask(Turn(None, []))
            self.printed = self._answer().printed
            self.failure = None

    def _ask(self, request: Start | Turn) -> None:
        try:
            self._process.ask(request)
        except Lost as lost:
            self._fail(str(lost))

    def _answer(self) -> Answer:
        try:
            return Answer() if self.failure else self._process.answer()
        except Lost as lost:
            return Answer(failure=Failure(str(lost)))

    def _within_turn(self, time: int) -> int:
        """Whatever it claims, it cannot act in the past."""
        self._since = max(self._since, min(time, self._until - 1))
        return self._since

    def _fail(self, reason: str, traceback: str = "", time: int = 0) -> None:
        self.failure = Failure(reason, traceback, self._within_turn(time))
        self._process.close()


def _as_market_makers(command: c.Command | e.Rejected) -> c.Command | e.Rejected:
    """A bot that was written for a broker may give an origin, which would be refused."""
    has_origin = isinstance(command, c.Order | c.Respond) and command.origin is not None
    return replace(command, origin=None) if has_origin else command

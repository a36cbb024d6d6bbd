"""A virtual exchange whose entrants take their turns together, a round trip's worth of time at once.

What the exchange does at time T reaches a bot at T + latency, and the bot's reply arrives at T + 2 latencies.
So the exchange can run that far ahead without waiting, and no bot learns or does anything sooner for it.
"""

from collections.abc import Sequence
from functools import partial

from outcry.clients.bots import Bot
from outcry.contest.entrant import Entrant
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.settings import Market
from outcry.simulation.virtual_exchange import Observer, Session, VirtualExchange


class ContestExchange(VirtualExchange):
    """The entrants must all have the same latency, and not zero."""

    def __init__(
        self, market: Market, bots: Sequence[Bot], start: int, observer: Observer, seed: int = 0
    ) -> None:
        super().__init__(market, bots, start, observer, seed)
        self._playing: dict[Session, Entrant] = {}
        self._heard_until = start + 1  # every command that arrives before then is scheduled

    def log_in(self, bot: Bot) -> Session:
        session = super().log_in(bot)
        if isinstance(bot, Entrant) and bot.failure is None:
            self._playing[session] = bot
        return session

    def send(self, session: Session, events: list[e.Event]) -> None:
        if isinstance(session.bot, Entrant):
            session.bot.deliver(self.now + session.latency, events)
        else:
            super().send(session, events)

    def run_until(self, end: int) -> None:
        while self._heard_until <= end:
            super().run_until(self._heard_until - 1)
            if not self._playing:
                break
            self._take_turns()
        super().run_until(end)

    def finish(self) -> None:
        self._playing.clear()
        super().finish()

    def _take_turns(self) -> None:
        latency = next(iter(self._playing)).latency
        since, until = self._heard_until - latency, self._heard_until + latency
        self._heard_until += 2 * latency
        busy = [(session, each) for session, each in self._playing.items() if each.begin_turn(since, until)]
        for session, entrant in busy:
            for time, commands in entrant.collect():
                self._for(session, time + latency, partial(self._take_all, session, commands))
            if entrant.failure is not None:
                del self._playing[session]
                self.at(entrant.failure.time + latency + 1, partial(self.hang_up, session))

    def _take_all(self, session: Session, commands: list[c.Command | e.Rejected]) -> None:
        for command in commands:
            self.take(session, command)

"""A bot that is a member of several exchanges."""

from collections.abc import Sequence
from typing import final

from outcry.clients.bots import Bot, Scenario
from outcry.clients.national.participant import Membership, Outgoing, usual_name
from outcry.protocol import fees
from outcry.protocol.events import Event
from outcry.protocol.terms import Liquidity, Origin


class MultiBot(Bot):
    """Override `on_start_at` and `on_event_at`.

    `exchanges` has a `Bot` for each, by name: read that exchange's `view` there, and send it orders.
    The first is this bot itself, so it also runs wherever there is only one exchange.
    """

    def __init__(self, member: str, scenario: Scenario) -> None:
        super().__init__(member, scenario)
        self.exchanges: dict[str, Bot] = {usual_name(0): self}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in ("on_start", "on_event"):
            if name in vars(cls):
                raise TypeError(f"{cls.__name__} is a MultiBot: override {name}_at, and not {name}")

    def on_start_at(self, exchange: str) -> None:
        """Called once for each exchange, when the bot is logged in there and knows its classes."""

    def on_event_at(self, exchange: str, event: Event) -> None:
        """Called for each later event from that exchange. Its view already shows it."""

    def fee(
        self, exchange: str, class_: str, liquidity: Liquidity = "removed", origin: Origin = "customer"
    ) -> int:
        """What that exchange charges for a contract, in cents. A rebate is negative."""
        settings = self.exchanges[exchange].view.classes[class_].settings
        return fees.fee(fees.schedule(settings.fees, settings.ticks), origin, liquidity, 1, False)

    @final
    def on_start(self) -> None:
        self.on_start_at(next(iter(self.exchanges)))

    @final
    def on_event(self, event: Event) -> None:
        self.on_event_at(next(iter(self.exchanges)), event)


class _Elsewhere(Bot):
    """A `MultiBot` at an exchange other than its first."""

    def __init__(self, owner: MultiBot, exchange: str) -> None:
        super().__init__(owner.member, owner.scenario)
        self.random = owner.random
        self._owner = owner
        self._exchange = exchange

    def on_start(self) -> None:
        self._owner.on_start_at(self._exchange)

    def on_event(self, event: Event) -> None:
        self._owner.on_event_at(self._exchange, event)


class Joined:
    """A `MultiBot` as a participant in the named exchanges."""

    def __init__(self, bot: MultiBot, exchanges: Sequence[str]) -> None:
        first, *others = exchanges
        bot.exchanges = {first: bot, **{name: _Elsewhere(bot, name) for name in others}}
        self._bots = {Membership(name, bot.member): each for name, each in bot.exchanges.items()}
        self.memberships = list(self._bots)

    @property
    def wake_at(self) -> int | None:
        return min((due for bot in self._bots.values() if (due := bot.wake_at) is not None), default=None)

    def receive(self, membership: Membership, event: Event, now: int) -> Outgoing:
        self._set_time(now)
        return [(membership, each) for each in self._bots[membership].receive(event, now)] + self.wake(now)

    def lose(self, membership: Membership, now: int) -> Outgoing:
        """Nothing should be routed to prices that are no longer being kept up."""
        bot = self._bots[membership]
        bot.ready = False
        bot.view.tops.clear()
        bot.view.depth.clear()
        return []

    def wake(self, now: int) -> Outgoing:
        """One exchange's timer may send to another, so commands are gathered until no timer has run."""
        self._set_time(now)
        outgoing: Outgoing = []
        while True:
            due = self.wake_at
            outgoing += [(key, each) for key, bot in self._bots.items() for each in bot.wake(now)]
            if due is None or due > now:
                return outgoing

    def _set_time(self, now: int) -> None:
        for bot in self._bots.values():
            bot.now = now

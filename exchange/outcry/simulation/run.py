"""One run of a market, from one seed."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Final, NamedTuple

from outcry.clients.bots import Bot, Scenario
from outcry.clients.bots.loading import convert_settings
from outcry.clients.bots.surface import ChainQuotes
from outcry.clients.world import scenarios
from outcry.clients.world.process import History
from outcry.clients.world.world import World
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market
from outcry.protocol.terms import SECOND
from outcry.simulation.faults import RAISED, Fault, Guarded, OnRefusal, fault_of
from outcry.simulation.histories import check_scenario
from outcry.simulation.participants import Guest, make_bots, opening_time, simulated_market, with_latencies
from outcry.simulation.virtual_exchange import Observer, VirtualExchange

_PROGRESS_STEP: Final = 5 * SECOND


class Setup(NamedTuple):
    market: Market
    quotes: ChainQuotes
    guests: Mapping[str, Guest]
    seconds: float
    scenario: scenarios.Name = "normal"
    histories: Mapping[str, History] = {}
    latencies: Mapping[str, object] = {}  # by member, in place of the market file's
    drops_faulty: bool = False  # whether the run goes on without a guest that raises


def check_setup(setup: Setup) -> Market:
    """Raise for whatever is wrong with it, and otherwise return the market as it is simulated."""
    check_scenario(setup.scenario, setup.market)
    for guest in setup.guests.values():
        convert_settings(guest.load(), guest.settings)
    return with_latencies(simulated_market(setup.market, setup.guests), setup.latencies)


class Run:
    exchange_type = VirtualExchange

    def __init__(self, setup: Setup, seed: int, observer: Observer, world: World | None = None) -> None:
        """`world` is one that it shares with other exchanges."""
        market = check_setup(setup)
        self.faults: dict[str, Fault] = {}
        self.guests: dict[str, Bot] = {}
        self.on_refusal: OnRefusal = lambda member, refusal: None
        self._setup = setup
        self._seed = seed
        self.start = start = opening_time(market)
        self.end = start + round(setup.seconds * SECOND)
        self.world = world or World(seed, setup.scenario, setup.histories, setup.seconds, start)
        bots = make_bots(market, Scenario(seed, setup.quotes), setup.guests, self._make_guest, self.world)
        self.exchange = self.exchange_type(market, bots, start, observer, seed)

    def mark(self, series: str) -> float | None:
        """The world's own value for it now, in cents."""
        return self.world.value(series, self.exchange.now)

    def play(self, on_progress: Callable[[float], object] = lambda seconds: None) -> None:
        """`on_progress` is given the simulated seconds since its last call."""
        while self.exchange.now < self.end:
            step = min(_PROGRESS_STEP, self.end - self.exchange.now)
            self.exchange.run_until(self.exchange.now + step)
            on_progress(step / SECOND)
        self.exchange.finish()

    def _make_guest(self, member: str, scenario: Scenario) -> Bot:
        guest = self._setup.guests[member]
        kind = guest.load()
        values = convert_settings(kind, guest.settings)
        try:
            bot = self.guests[member] = kind(member, scenario, **values)
            if not hasattr(bot, "member"):
                raise TypeError(f"{kind.__name__}.__init__ must call super().__init__(member, scenario)")
        except RAISED as error:
            if type(error) is OutcryError:  # it has refused its settings
                raise
            self._note_fault(member, error, 0)
            return Bot(member, scenario)
        return Guarded(bot, self.drop, lambda member, refusal: self.on_refusal(member, refusal))

    def _note_fault(self, member: str, error: BaseException, seconds: float) -> None:
        if not self._setup.drops_faulty:
            error.add_note(f"Raised by the bot of {member}, {seconds:.3f} s into seed {self._seed}.")
            raise error
        self.faults[member] = fault_of(error, seconds)

    def drop(self, member: str, error: BaseException) -> None:
        self._note_fault(member, error, (self.exchange.now - self.start) / SECOND)
        self.hang_up(member)

    def hang_up(self, member: str) -> None:
        """What it has already sent arrives first."""
        exchange, session = self.exchange, self.exchange.sessions[member]
        exchange.at(exchange.now + session.latency + 1, partial(exchange.hang_up, session))

"""One run of a market, from one seed."""

from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from outcry.clients.bots import Scenario
from outcry.clients.bots.surface import ChainQuotes
from outcry.clients.world import scenarios
from outcry.clients.world.process import History
from outcry.clients.world.world import World
from outcry.protocol.settings import Market
from outcry.protocol.terms import SECOND
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import Report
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


class Run:
    def __init__(self, setup: Setup, seed: int, observer: Observer) -> None:
        check_scenario(setup.scenario, setup.market)
        market = with_latencies(simulated_market(setup.market, setup.guests), setup.latencies)
        start = opening_time(market)
        self.end = start + round(setup.seconds * SECOND)
        self.world = World(seed, setup.scenario, setup.histories, setup.seconds, start)
        bots = make_bots(market, Scenario(seed, setup.quotes), setup.guests, self.world)
        self.exchange = VirtualExchange(market, bots, start, observer, seed)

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


def simulate(setup: Setup, seed: int, on_progress: Callable[[float], object]) -> Report:
    builder = ReportBuilder()
    run = Run(setup, seed, builder.add)
    run.play(on_progress)
    return builder.result(run.mark)

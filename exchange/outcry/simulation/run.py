"""One run of a market, from one seed."""

from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from outcry.clients.bots import Bot, Scenario
from outcry.clients.bots.pricing import ChainQuotes
from outcry.protocol.settings import Market
from outcry.protocol.terms import SECOND
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import Report
from outcry.simulation.participants import make_bots, opening_time, simulated_market
from outcry.simulation.virtual_exchange import VirtualExchange

_PROGRESS_STEP: Final = 5 * SECOND


class Setup(NamedTuple):
    market: Market
    quotes: ChainQuotes
    guests: Mapping[str, type[Bot]]
    guest_settings: Mapping[str, str]
    seconds: float
    on_progress: Callable[[float], object]  # given the simulated seconds since its last call


def simulate(setup: Setup, seed: int) -> Report:
    market, builder = simulated_market(setup.market, setup.guests), ReportBuilder()
    bots = make_bots(market, Scenario(seed, setup.quotes), setup.guests, setup.guest_settings)
    exchange = VirtualExchange(market, bots, opening_time(market), builder.add)
    end = exchange.now + round(setup.seconds * SECOND)
    while exchange.now < end:
        step = min(_PROGRESS_STEP, end - exchange.now)
        exchange.run_until(exchange.now + step)
        setup.on_progress(step / SECOND)
    exchange.finish()
    return builder.result()

"""One run of several exchanges, from one seed."""

import random
from collections.abc import Mapping
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from msgspec.structs import replace

from outcry.clients.bots import Bot, Scenario
from outcry.clients.link.link import Link
from outcry.clients.national.multi_bot import Joined, MultiBot
from outcry.clients.national.participant import Membership, seed_at
from outcry.clients.world.world import World
from outcry.engine.state.clock import NEVER
from outcry.journal.batch import Entry
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market
from outcry.protocol.terms import SECOND
from outcry.records.national.figures import ExchangeBuilder, NationalReport, national_report
from outcry.simulation.faults import Fault
from outcry.simulation.keeping import JournalKeeper
from outcry.simulation.national.network import Driver, Network, Port
from outcry.simulation.parallel import OnProgress
from outcry.simulation.participants import opening_time
from outcry.simulation.run import Run, Setup, check_setup
from outcry.simulation.virtual_exchange import Addressed, Observer

_PROGRESS_STEP: Final = 2 * SECOND


class NationalResult(NamedTuple):
    report: NationalReport
    faults: dict[str, dict[str, Fault]]  # by exchange, and then by member


def check_national(setup: Setup, markets: Mapping[str, Market]) -> dict[str, Market]:
    """As `check_setup` does for one. No bundled venue trades in the name of one of the exchanges."""
    if taken := [member for member in setup.guests if member in markets]:
        raise OutcryError(f"{taken[0]} is the link's member: have your bot trade as another")
    checked = {}
    for name, market in markets.items():
        latencies = {member: each for member, each in setup.latencies.items() if member != name}
        checked[name] = check_setup(setup._replace(market=market, latencies=latencies))
    if len({each.date for each in checked.values()}) > 1:
        days = ", ".join(f"{name} on {each.date}" for name, each in checked.items())
        raise OutcryError(f"the exchanges trade on different days ({days}): give their files one date")
    return {
        name: replace(
            each, members=tuple(replace(m, trader="none") if m.id in markets else m for m in each.members)
        )
        for name, each in checked.items()
    }


class _ExchangeRun(Run):
    """One exchange's part. A `MultiBot` is made by the first, and has a port at each."""

    def __init__(self, setup: Setup, seed: int, observer: Observer, world: World, is_first: bool) -> None:
        self.ports: dict[str, Port] = {}
        self._is_first = is_first
        super().__init__(setup, seed, observer, world)

    def _make_guest(self, member: str, scenario: Scenario) -> Bot:
        if not issubclass(self._setup.guests[member].load(), MultiBot):
            return super()._make_guest(member, scenario)
        if self._is_first:
            super()._make_guest(member, scenario)
        return self.ports.setdefault(member, Port(member))

    def admit(self, member: str) -> None:
        port = self.ports[member] = Port(member)
        self.exchange.at(self.start, partial(self.exchange.log_in, port))


class NationalRun:
    """`markets` are by exchange, and take the place of the setup's. A plain guest has a copy at each."""

    def __init__(
        self, setup: Setup, markets: Mapping[str, Market], seed: int, observers: Mapping[str, Observer]
    ) -> None:
        markets, names = check_national(setup, markets), list(markets)
        setup = setup._replace(latencies={})  # the markets have them now
        start = opening_time(markets[names[0]])
        world = World(seed, setup.scenario, setup.histories, setup.seconds, start)
        self.runs = {
            name: _ExchangeRun(
                setup._replace(market=market), seed_at(name, seed), observers[name], world, name == names[0]
            )
            for name, market in markets.items()
        }
        self.first = self.runs[names[0]]
        self.network = Network({name: run.exchange for name, run in self.runs.items()})
        link = Link(names)
        for name, member in link.memberships:
            self.runs[name].admit(member)
        ports = {Membership(name, id): port for name in names for id, port in self.runs[name].ports.items()}
        Driver(link, ports, self.network)
        self._guests = [
            Driver(Joined(bot, names), ports, self.network, partial(self._drop, member))
            for member, bot in self.first.guests.items()
            if isinstance(bot, MultiBot) and member not in self.first.faults
        ]

    def play(self, on_progress: OnProgress = lambda seconds: None) -> None:
        network = self.network
        while network.now < self.first.end:
            step = min(_PROGRESS_STEP, self.first.end - network.now)
            network.run_until(network.now + step)
            on_progress(step / SECOND)
        self._finish()

    def _finish(self) -> None:
        """There is no new business, but the link stays up until what is under way has been reported."""
        for guest in self._guests:
            guest.is_stopped = True
        for run in self.runs.values():
            for member, session in run.exchange.sessions.items():
                session.is_up = member in self.runs
        while (due := self.network.next_at) != NEVER:
            self.network.run_until(max(due, self.network.now))

    def _drop(self, member: str, error: BaseException) -> None:
        self.first.drop(member, error)
        for run in self.runs.values():
            if run is not self.first:
                run.hang_up(member)


def run_national(
    setup: Setup,
    markets: Mapping[str, Market],
    seed: int,
    on_progress: OnProgress = lambda seconds: None,
    data: Path | None = None,
) -> NationalResult:
    """Each exchange's journal is kept in a directory of its name under `data`."""
    builders = {name: ExchangeBuilder() for name in markets}
    keepers: dict[str, JournalKeeper] = {}

    def observe(name: str, entry: Entry, events: Addressed) -> None:
        builders[name].add(entry, events)
        if keepers:
            keepers[name].add(entry, events)

    with ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        random.seed(f"bots/{seed}")
        run = NationalRun(setup, markets, seed, {name: partial(observe, name) for name in markets})
        if data is not None:
            keepers |= {name: stack.enter_context(closing(JournalKeeper(data / name))) for name in markets}
        run.play(on_progress)
    faults = {name: each.faults for name, each in run.runs.items() if each.faults}
    return NationalResult(national_report(builders, run.first.mark), faults)

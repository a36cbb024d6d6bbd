"""A standby follows its unit's journal, and watches for the moment to take over."""

import asyncio
import datetime as dt
import logging
from typing import Final, NamedTuple

from nats.errors import Error as NatsError
from nats.errors import NoRespondersError
from prometheus_client import Gauge

from outcry.cluster.connection.bus import Bus
from outcry.cluster.engine.options import EngineOptions
from outcry.cluster.journal.store import StreamStore
from outcry.cluster.journal.stream import stored_units
from outcry.cluster.placement import check_placement, units_of
from outcry.engine.admin.adoption import Adoption
from outcry.journal.recorder import Recorder
from outcry.journal.recovery import catch_up, recover
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.record import Adopt
from outcry.protocol.settings import Market
from outcry.server.metrics import Metrics

log = logging.getLogger("outcry")

_FOLLOW_EVERY: Final = 0.1


class Takeover(NamedTuple):
    """What a new leader starts from."""

    store: StreamStore
    recorder: Recorder
    market: Market


class Standby:
    def __init__(self, bus: Bus, market: Market, options: EngineOptions, metrics: Metrics) -> None:
        self.has_seen_leader = False
        self._bus = bus
        self._market = market
        self._options = options
        self._first_found: Market | None = None  # the journal's market when this process started
        self._batch = Gauge("outcry_standby_batch", "The last batch replayed.", registry=metrics.registry)

    async def wait_for_takeover(self) -> Takeover:
        unit = self._options.unit
        if unit not in units_of(self._market) and unit not in await stored_units(self._bus):
            raise OutcryError(f"no class has unit = {unit} in the market file")
        store = await StreamStore.open(self._bus, unit)
        recorder = await recover(store, unit)
        if self._first_found is None:
            self._first_found = recorder.engine.state.market if recorder.number else self._market
        await self._follow(store, recorder)
        return Takeover(store, recorder, await self._market_to_adopt(recorder))

    async def _follow(self, store: StreamStore, recorder: Recorder) -> None:
        """Return once the leader has neither written nor answered for long enough."""
        suspicion, is_logged = 0.0, False
        while suspicion < 1:
            position, more = store.position, await self._probe()
            if not more:
                await asyncio.sleep(_FOLLOW_EVERY)
            await catch_up(recorder, store)
            self._batch.set(recorder.number)
            suspicion = suspicion + more if more and store.position == position else 0.0
            if not suspicion:
                self.has_seen_leader = True
                if not is_logged:
                    log.info("standing by", extra={"batch": recorder.number})
                    is_logged = True
                    if problem := await self._market_problem(recorder):
                        log.warning("market file could not be applied now", extra={"problem": problem})

    async def _probe(self) -> float:
        """How much nearer a takeover this brings us, from 0 to 1. No one try suffices: we may have slept."""
        half = self._options.takeover_after / 2
        try:
            await self._bus.client.request(self._bus.subject("leader", self._options.unit), b"", half)
        except NoRespondersError:  # dead, or else moving to another NATS server
            if not self.has_seen_leader:
                return 1.0
            await asyncio.sleep(_FOLLOW_EVERY)
            return _FOLLOW_EVERY / half
        except NatsError:
            return 0.5 if self._bus.client.is_connected else 0.0
        return 0.0

    async def _market_to_adopt(self, recorder: Recorder) -> Market:
        """A standby neither undoes a file adopted since it read its own, nor leaves the unit down over it."""
        state = recorder.engine.state
        if recorder.number and state.market != self._first_found:
            return state.market
        if not (problem := await self._market_problem(recorder)):
            return self._market
        if not (self.has_seen_leader and recorder.number):
            raise OutcryError(f"the market file cannot be applied: {problem}")
        log.error("market file not applied", extra={"problem": problem})
        return state.market

    async def _market_problem(self, recorder: Recorder) -> str | None:
        state = recorder.engine.state
        try:
            await check_placement(self._bus, state, self._market)
            if recorder.number and self._market != state.market:
                Adoption(state, Adopt(self._market, dt.date.today())).check()
        except Refusal as refusal:
            return refusal.text
        return None

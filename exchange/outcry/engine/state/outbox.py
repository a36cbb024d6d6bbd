"""The events that wait to be taken from the engine, each with its address."""

from typing import Any

from outcry.engine.state.clock import Clock
from outcry.protocol.events import EngineEvent


class Outbox:
    def __init__(self, unit: int, clock: Clock) -> None:
        self.unit = unit
        self.clock = clock
        self.addresses: list[str] = []
        self.events: list[EngineEvent] = []
        self._time = 0
        self._stamp: Any = 0  # the same as an object, or compiled code would make a new one for each event

    def send(self, address: str, event: EngineEvent) -> None:
        if self._time != self.clock.now:
            self._stamp = self._time = self.clock.now
        event.time = self._stamp
        self.addresses.append(address)
        self.events.append(event)

    def take(self) -> tuple[list[str], list[EngineEvent]]:
        taken = self.addresses, self.events
        self.addresses = []
        self.events = []
        return taken

"""The events that wait to be taken from the engine, each with its address."""

from outcry.engine.state.clock import Clock
from outcry.protocol.events import EngineEvent


class Outbox:
    def __init__(self, unit: int, clock: Clock) -> None:
        self.unit = unit
        self.clock = clock
        self.addresses: list[str] = []
        self.events: list[EngineEvent] = []

    def send(self, address: str, event: EngineEvent) -> None:
        event.time = self.clock.now
        self.addresses.append(address)
        self.events.append(event)

    def take(self) -> tuple[list[str], list[EngineEvent]]:
        taken = self.addresses, self.events
        self.addresses = []
        self.events = []
        return taken

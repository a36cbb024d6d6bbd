"""The operator's part in a crash: it halts every class that has a stock, and later reopens them."""

from functools import partial

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.model import Scenario
from outcry.clients.world.world import World
from outcry.protocol.commands import SetPhase
from outcry.protocol.terms import SECOND, Phase


class CircuitBreaker(Bot):
    def __init__(self, member: str, scenario: Scenario, world: World) -> None:
        super().__init__(member, scenario)
        self._world = world
        self._halted: list[str] = []

    def on_start(self) -> None:
        if crash := self._world.crash:
            start = self._world.start(self.now)
            self.at(start + round(crash.halts * SECOND), self._halt)
            self.at(start + round(crash.reopens * SECOND), partial(self._set_phase, "halted", "open"))

    def _halt(self) -> None:
        classes = self.view.classes
        self._halted = [
            name for name, each in classes.items() if each.settings.stock and each.phase == "open"
        ]
        self._set_phase("open", "halted")

    def _set_phase(self, expected: Phase, phase: Phase) -> None:
        for class_ in self._halted:
            if class_ in self.view.classes and self.view.classes[class_].phase == expected:
                self.send(SetPhase(id=self.new_id(), class_=class_, phase=phase))

"""A broker: it takes calls from retail customers and institutions, and sends their orders."""

import random
from collections.abc import Callable
from functools import partial
from typing import Annotated, Final

from msgspec import Meta

from outcry.clients.bots import flow
from outcry.clients.bots.institutions import OVERNIGHT, Institutions
from outcry.clients.bots.model import Scenario
from outcry.clients.bots.retail import Retail
from outcry.clients.bots.trader import Trader
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.terms import SECOND

Customer = Callable[[flow.Call, str, random.Random], None]
_OVERNIGHT_SECONDS: Final = 2.5  # from one overnight order to the next


class Broker(Trader):
    """`rate` is retail orders a second, and `institutions` is their calls a minute.

    Without `blocks` it sends plain retail orders only: no spreads, crosses or SizeQuotes.
    """

    RATE: Final = 2.0

    def __init__(
        self,
        member: str,
        scenario: Scenario,
        *,
        rate: Annotated[float, Meta(ge=0, le=10_000)] = RATE,
        blocks: bool = True,
        institutions: Annotated[float, Meta(ge=0, le=10_000)] = 4.0,
    ) -> None:
        super().__init__(member, scenario)
        self._blocks = blocks
        self._retail = Retail(self, crosses=blocks)
        self._institutions = Institutions(self)
        self._streams: dict[str, tuple[float, Customer]] = {
            "retail": (rate, self._retail.call),
            "institutions": (institutions / 60 if blocks else 0, self._institutions.call),
        }

    def take_up_class(self, class_: str) -> None:
        if self._blocks:
            self.watch_busiest(class_, flow.WATCHED)

    def on_start(self) -> None:
        if self.welcome.role not in ("broker", "floor_broker"):
            raise OutcryError(f"{self.member} cannot run a broker: its role is {self.welcome.role}")
        super().on_start()
        first = self.now // SECOND + 2  # the makers need a moment to quote
        self._plan(first)
        for place, kind in enumerate(OVERNIGHT if self._streams["institutions"][0] else ()):
            time = round((first + (place + self.random.random()) * _OVERNIGHT_SECONDS) * SECOND)
            call = flow.Call(time, self.random.getrandbits(48))
            self.at(time, partial(self._take, call, partial(self._institutions.call, kind=kind)))

    def on_event(self, event: e.Event) -> None:
        match event:
            case e.Top():
                pass
            case e.Accepted(command="cross") | e.Rejected(command="cross"):
                self._retail.on_answer(event)
            case e.SizeQuoteResult():
                increments = self.random.choice((0, 0, 1)) if event.price else 0
                self.send(c.SizeQuoteExecute(id=event.id, class_=event.class_, increments=increments))
            case e.Rejected(reason="bad_increments") if event.id:
                self.send(c.SizeQuoteExecute(id=event.id, class_=event.class_, increments=0))
            case _:
                super().on_event(event)

    def _plan(self, second: int) -> None:
        second = max(second, self.now // SECOND)  # customers do not wait out a lost connection
        for name, (rate, customer) in self._streams.items():
            for call in flow.calls(f"{self.scenario.seed}/{self.member}/{name}", second, rate):
                self.at(call.time, partial(self._take, call, customer))
        self.at((second + 1) * SECOND, lambda: self._plan(second + 1))

    def _take(self, call: flow.Call, customer: Customer) -> None:
        if not self.ready or self.view.killed or not self.view.classes or self.now > call.time + SECOND:
            return
        rng = random.Random(call.seed)
        class_ = rng.choice(sorted(self.view.classes))
        if self.view.classes[class_].phase != "closed" and self.model(class_).options:
            customer(call, class_, rng)

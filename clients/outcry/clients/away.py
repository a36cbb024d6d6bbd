"""A stand-in for another exchange: it quotes from public data, as a maker does, and answers Linkage.

Its prices differ from ours because it sees the stock late, leans against what we have routed to it, and has
customers of its own, whose orders are sometimes inside the makers' prices.
"""

import math
from collections import Counter
from typing import Annotated, Final

from msgspec import Meta

from outcry.clients.bots.model import Scenario
from outcry.clients.bots.quoting import QuotingBot, TwoSided
from outcry.clients.bots.surface import Option
from outcry.clients.bots.underlying import seeded_uniform
from outcry.protocol.commands import LinkageReport
from outcry.protocol.errors import OutcryError
from outcry.protocol.events import Event, LinkageOrder
from outcry.protocol.terms import SECOND, sign

Chance = Annotated[float, Meta(ge=0, le=1)]
_DELAYS: Final = (0.3, 1.0)  # seconds
_FULL_LEAN: Final = 100  # contracts
_GREATEST_LEAN: Final = 0.5  # of half the width
_WIDTH_PERIOD: Final = 30 * SECOND  # how long a customer's order stays, or stays away, in one series
_TIGHT: Final = 0.45  # of half the usual width
_WIDE: Final = 1.5
_SIZES: Final = (5, 10, 10, 20, 50)


class Venue(QuotingBot):
    """`better` is the chance that a side is quoted inside the usual market.

    A Linkage order is answered after `latency` seconds. `short`, `fade` and `silence` are the chances
    that it gets a part, nothing, or no report; otherwise it is filled.
    """

    BETTER: Final = 0.15
    LATENCY: Final = 0.05
    SHORT: Final = 0.1
    FADE: Final = 0.05
    SILENCE: Final = 0.02
    shortest_life = 1.5

    def __init__(
        self,
        member: str,
        scenario: Scenario,
        *,
        better: Annotated[float, Meta(ge=0, le=0.5)] = BETTER,
        latency: Annotated[float, Meta(ge=0, le=3600)] = LATENCY,
        short: Chance = SHORT,
        fade: Chance = FADE,
        silence: Chance = SILENCE,
        budget: Annotated[int, Meta(ge=1, le=10**6)] = 400,
    ) -> None:
        if round(short + fade + silence, 9) > 1:
            raise OutcryError("the chances of a short fill, a fade and silence may add up to 1 at most")
        super().__init__(member, scenario, budget)
        self._better = better
        self._latency = latency
        self._outcomes = {"short": short, "fade": fade, "silence": silence}
        self._outcomes["full"] = max(0.0, 1 - short - fade - silence)
        self._period_offset = self.random.randrange(_WIDTH_PERIOD)
        self._delay = self.random.uniform(*_DELAYS)
        self._moved_stocks: set[str] = set()
        self._sold: Counter[str] = Counter()

    def on_stock_moved(self, class_: str) -> None:
        if class_ not in self._moved_stocks:
            self._moved_stocks.add(class_)
            self.after(self._delay, lambda: self._catch_up(class_))

    def _catch_up(self, class_: str) -> None:
        self._moved_stocks.discard(class_)
        self.send_due_quotes(class_)

    def two_sided(self, option: Option, value: float, half_width: float) -> TwoSided:
        # Drawn from the time and not from `random`, so that what was routed here does not alter the quotes.
        period = (self.now + self._period_offset) // _WIDTH_PERIOD
        uniform = seeded_uniform(f"{self.scenario.seed}/{self.member}/{option.series}/{period}")
        value += _GREATEST_LEAN * option.half_width * math.tanh(self._sold[option.series] / _FULL_LEAN)
        bid = value - half_width * (_TIGHT if uniform < self._better else _WIDE)
        ask = value + half_width * (_TIGHT if uniform > 1 - self._better else _WIDE)
        return TwoSided(bid, ask, _SIZES[int(uniform * 10_000) % len(_SIZES)])

    def on_start(self) -> None:
        if self.welcome.role != "away":
            raise OutcryError(f"{self.member} cannot be an away venue: its role is {self.welcome.role}")
        super().on_start()

    def on_event(self, event: Event) -> None:
        super().on_event(event)
        if isinstance(event, LinkageOrder):
            self.after(self._latency, lambda: self._answer(event))

    def _answer(self, order: LinkageOrder) -> None:
        (outcome,) = self.random.choices(list(self._outcomes), list(self._outcomes.values()))
        if outcome == "silence":
            # Rule 5.4: the exchange drops the quote when the order times out, so show it again after that.
            listing = self.view.classes.get(order.class_)
            timeout = listing.settings.linkage_timeout if listing else 0
            self.after(timeout, lambda: self.requote(order.class_, order.series))
            return
        part = self.random.randrange(1, order.qty) if order.qty > 1 else 0
        qty = {"full": order.qty, "short": part, "fade": 0}[outcome]
        price = order.price if qty else None
        self._sold[order.series] += sign(order.side) * qty
        self.send(
            LinkageReport(id=self.new_id(), class_=order.class_, linkage=order.linkage, qty=qty, price=price)
        )
        self.requote(order.class_, order.series)

"""A market-maker that knows only what any member can see. Copy it to start one of your own.

It values options from the stock's price and from the volatility that recent sales imply, quotes around those
values, leans against what it holds, hedges in the stock, and answers the auctions that pay.
"""

import math
from typing import Annotated, Final

from msgspec import Meta

from outcry.clients.bots.model import Scenario
from outcry.clients.bots.quoting import QuotingBot, TwoSided
from outcry.clients.bots.responses import answer_auction
from outcry.clients.bots.risk import Risk, risk_of
from outcry.clients.bots.surface import Option, Outlook
from outcry.protocol import events as e
from outcry.protocol.commands import ResetRisk
from outcry.protocol.errors import OutcryError
from outcry.protocol.terms import SECOND, Leg, sign

_SERIES_LEAN: Final = 0.3  # of half the width, at most, so that makers who lean apart do not cross
_SIZES_TO_FULL_LEAN: Final = 5
_VOLATILITY_LEAN: Final = 0.004  # of the volatility, at most
_VEGA_TO_FULL_LEAN: Final = 1.0  # dollars a point, for each dollar of the stock and contract of its size
_UNHEDGED_SHARES: Final = 20  # that it lets stand, for each contract of its size
_LARGEST_HEDGE: Final = 10_000  # shares at a time
_SIZES_IN_RESPONSE: Final = 10  # so even the smallest maker has the ten contracts that rule 11.2 asks
_REVIEW: Final = 15.0  # seconds
_RISK_PAUSE: Final = 1.0


class Maker(QuotingBot):
    """`size` is its usual quote size, and `width` scales its quotes' width.

    `edge` is the profit that it wants from an auction, as a part of half the usual width. `latency` is how
    long it takes to respond, if the auction allows that long.
    """

    def __init__(
        self,
        member: str,
        scenario: Scenario,
        *,
        size: Annotated[int, Meta(ge=1, le=10_000)] = 20,
        edge: Annotated[float, Meta(ge=0, le=100)] = 0.7,
        latency: Annotated[float, Meta(ge=0, le=60)] = 0.1,
        budget: Annotated[int, Meta(ge=1, le=10**6)] = 400,
        width: Annotated[float, Meta(ge=0, le=100)] = 1.0,
        hedge: bool = True,
    ) -> None:
        super().__init__(member, scenario, budget)
        self._size = max(1, round(size * self.random.uniform(0.7, 1.5)))  # no two makers are quite alike
        self._width = width * self.random.uniform(1.0, 1.25)
        self._edge = edge
        self._latency = latency
        self._hedges = hedge
        self._risks: dict[str, Risk] = {}
        self._hedges_sent: dict[str, str] = {}  # by class, the id of one that is not yet answered
        self._paused_classes: set[str] = set()

    def on_start(self) -> None:
        if not self.welcome.appointments:
            raise OutcryError(
                f"{self.member} cannot make markets: it needs role market_maker and appointments"
            )
        super().on_start()
        self.subscribe("auctions")
        self.every(_REVIEW, self._review)

    def on_event(self, event: e.Event) -> None:
        super().on_event(event)
        match event:
            case e.Fill() if event.class_ in self._risks:
                self._risks[event.class_].add(self, event.class_, event.series, sign(event.side) * event.qty)
                if event.series != event.class_:  # one hedge covers all the fills that come together
                    self.after(0.05, lambda: self._hedge(event.class_))
            case e.Accepted() if self._hedges_sent.get(event.class_) == event.id:
                del self._hedges_sent[event.class_]
                self.after(0.1, lambda: self._hedge(event.class_))
            case e.AuctionNotice():
                delay = min(
                    self._latency * self.random.uniform(0.5, 1.5), (event.ends - self.now) / SECOND / 3
                )
                self.after(delay, lambda: self._consider(event))
            case e.QuotesPulled(reason="risk") | e.Rejected(command="quote", reason="risk_tripped"):
                if event.class_ not in self._paused_classes:
                    self._paused_classes.add(event.class_)
                    self.after(_RISK_PAUSE, lambda: self._reset_risk(event.class_))
            case e.QuotesPulled(reason="unappointed"):
                self._paused_classes.add(event.class_)
            case e.Welcome():
                self._paused_classes.clear()

    # Quoting

    def quotes_in(self, class_: str) -> bool:
        return (
            class_ in self.welcome.appointments
            and class_ not in self._paused_classes
            and not self.view.killed
        )

    def quoting_outlook(self, class_: str) -> Outlook:
        """Long of vega, it marks volatility down, so as to sell options sooner and buy them later."""
        stock, level, tilt, years_gone = super().quoting_outlook(class_)
        vega = self._risks[class_].vega if class_ in self._risks else 0.0
        load = vega / (_VEGA_TO_FULL_LEAN * stock / 100 * self._size)
        return Outlook(stock, level - _VOLATILITY_LEAN * math.tanh(load), tilt, years_gone)

    def two_sided(self, option: Option, value: float, half_width: float) -> TwoSided:
        middle, reach = value + self._lean(option), half_width * self._width
        return TwoSided(middle - reach, middle + reach, self._size)

    def _lean(self, option: Option) -> float:
        """The same, for what it holds in one series."""
        load = self.view.positions[option.series] / (_SIZES_TO_FULL_LEAN * self._size)
        return -_SERIES_LEAN * option.half_width * math.tanh(load)

    def _reset_risk(self, class_: str) -> None:
        self.send(ResetRisk(id=self.new_id(), class_=class_))
        self._paused_classes.discard(class_)

    # Risk

    def _review(self) -> None:
        """Deltas drift as the stock moves, so now and then it adds them up afresh."""
        self._hedges_sent.clear()  # any that is still here was refused, or lost with its session
        for class_, listing in self.view.classes.items():
            if listing.settings.stock:
                self._risks[class_] = risk_of(self, class_)
                self._hedge(class_)

    def _hedge(self, class_: str) -> None:
        """It takes only the stock's best price, and comes back for the rest, since size costs more."""
        delta, top = self._risks[class_].delta, self.view.tops.get(class_)
        price = top and (top.bid if delta > 0 else top.ask)
        is_due = self._hedges and abs(delta) > _UNHEDGED_SHARES * self._size
        if is_due and price and self.is_free_to_trade(class_) and class_ not in self._hedges_sent:
            shares = min(round(abs(delta)), _LARGEST_HEDGE)
            self._hedges_sent[class_] = self.order(
                class_, "sell" if delta > 0 else "buy", shares, price, "ioc"
            )

    # Auctions

    def _consider(self, notice: e.AuctionNotice) -> None:
        class_ = notice.class_
        is_running = (class_, notice.auction) in self.view.auctions and self.now < notice.ends
        if not (is_running and self.is_free_to_trade(class_) and self.quotes_in(class_)):
            return
        model, legs = self.model(class_), notice.legs or [Leg(notice.series or "", "buy")]
        if not model.knows(legs):
            return
        value = model.net_value(legs, self.now)
        if notice.series:
            value += self._lean(model.options[notice.series])
        # A package's legs partly hedge each other, so it needs less than their edges together.
        edge = self._edge * self.random.uniform(0.5, 2.0) * model.net_half_width(legs) / len(legs)
        qty = min(notice.qty, _SIZES_IN_RESPONSE * self._size)
        answer_auction(self, notice, math.floor(value - edge), math.ceil(value + edge), qty)

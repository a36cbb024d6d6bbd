"""Institutions: blocks, spreads and rolls. A large one is negotiated, or else worked a slice at a time."""

import random
from typing import Final, Literal

from outcry.clients import compose
from outcry.clients.bots import execution, flow
from outcry.clients.bots.trader import Trader
from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import Leg, Origin, Side, sign

Kind = Literal[
    "block", "reserve", "minimum", "spread", "with_stock", "roll", "complex_aim", "sam", "complex_sam", "qcc"
]

_KINDS: Final[dict[Kind, int]] = {
    "block": 18, "reserve": 8, "minimum": 6, "spread": 28, "with_stock": 9, "roll": 10, "complex_aim": 16,
    "sam": 3, "complex_sam": 1, "qcc": 1,
}  # fmt: skip
_IN_ONE_SERIES: Final = ("block", "reserve", "minimum", "sam")
_QCC_SIZE: Final = 1000  # rule 18.1
# What came in overnight is sent first, so even a short run has some of each.
OVERNIGHT: Final[tuple[Kind, ...]] = ("spread", "sam", "complex_aim", "roll", "with_stock")
_ORIGIN: Final[Origin] = "broker_dealer"
_SECONDS_TO_NEXT_SLICE: Final = (3.0, 10.0)


class Institutions:
    def __init__(self, bot: Trader) -> None:
        self._bot = bot

    def call(self, call: flow.Call, class_: str, rng: random.Random, kind: Kind | None = None) -> None:
        bot, rules = self._bot, self._bot.view.classes[class_].settings
        kind = kind or rng.choices(list(_KINDS), list(_KINDS.values()))[0]
        model, side, lot = bot.model(class_), flow.pick_side(rng), 5 * rng.randint(1, 5)
        legs: list[Leg] | None
        if kind in _IN_ONE_SERIES:
            legs = [Leg(flow.pick_option(rng, model, flow.WATCHED).series, "buy")]
        elif kind in ("with_stock", "qcc") and rules.stock:
            legs = flow.pick_with_stock(rng, model, class_)
        else:
            legs = flow.pick_spread(rng, model, is_roll=kind == "roll")
        if legs is None or not bot.is_free_to_trade(class_):
            return
        if kind in ("block", "roll", "spread", "with_stock"):
            slices = rng.randint(3, 10) if kind in ("block", "roll") else 1
            self._work(call.id, class_, legs, side, lot, slices, rng)
        elif kind in ("reserve", "minimum"):
            self._send_whole(call, class_, legs[0].series, side, lot, kind)
        elif kind == "qcc":
            if rules.qcc:
                execution.cross(bot, call.id, class_, "qcc", legs, side, _QCC_SIZE, _ORIGIN, rng)
        elif kind == "complex_aim":
            if rules.aim:
                execution.cross(bot, call.id, class_, "aim", legs, side, 2 * lot, _ORIGIN, rng)
        elif bot.welcome.role == "floor_broker":  # it takes large orders to the crowd, and solicits nobody
            if rules.size_quote:
                qty = rules.size_quote_min_size + 2 * lot
                bot.send(compose.size_quote(call.id, legs[0].series, side, qty, origin=_ORIGIN))
        elif rules.sam:
            execution.cross(bot, call.id, class_, "sam", legs, side, rules.sam_min_size + lot, _ORIGIN, rng)

    def _send_whole(
        self, call: flow.Call, class_: str, series: str, side: Side, lot: int, kind: Kind
    ) -> None:
        """A block that waits and shows only a lot of itself, or that takes at least two lots or nothing."""
        bot, fields = self._bot, {"display": lot} if kind == "reserve" else {"tif": "ioc", "min_qty": 2 * lot}
        price = execution.limit(bot, class_, series, side, -1 if kind == "reserve" else 3, call.time)
        bot.send(compose.order(call.id, series, side, 5 * lot, price, origin=_ORIGIN, **fields))
        bot.after(execution.PATIENCE[1], lambda: execution.follow_up(bot, class_, call.id, pays_up=False))

    def _work(
        self, id: str, class_: str, legs: list[Leg], side: Side, lot: int, slices: int, rng: random.Random
    ) -> None:
        """Each slice is left for a while at a price of its own. What a slice does not get is forgone."""
        bot, slice_id = self._bot, f"{id}/{slices}"
        reach, pause = rng.uniform(0.3, 2.5), rng.uniform(*_SECONDS_TO_NEXT_SLICE)
        if not bot.is_free_to_trade(class_) or not bot.model(class_).knows(legs):
            return
        if len(legs) == 1:
            price = execution.limit(bot, class_, legs[0].series, side, reach, bot.now)
            bot.send(compose.order(slice_id, legs[0].series, side, lot, price, origin=_ORIGIN))
        else:
            price = self._net_limit(class_, legs, side, reach)
            bot.send(compose.order(slice_id, legs, side, lot, price, origin=_ORIGIN))
        bot.after(pause, lambda: execution.follow_up(bot, class_, slice_id, pays_up=True))
        if slices > 1:
            bot.after(pause, lambda: self._work(id, class_, legs, side, lot, slices - 1, rng))

    def _net_limit(self, class_: str, legs: list[Leg], side: Side, reach: float) -> str:
        """It goes no further than the legs' NBBO, which also keeps it inside a price band (rule 14.4)."""
        step = cents(self._bot.view.classes[class_].settings.auction_increment)
        middle, half_width = execution.market(self._bot, class_, legs)
        return dollars(sign(side) * int((sign(side) * middle + min(reach, 1) * half_width) // step) * step)

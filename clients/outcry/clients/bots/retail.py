"""Retail customers: small orders from people who know nothing that the market does not."""

import random
from collections.abc import Mapping
from typing import Any, Final, NamedTuple

from outcry.clients import compose
from outcry.clients.bots import execution, flow
from outcry.clients.bots.bot import Bot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.terms import Leg


class _Style(NamedTuple):
    """`reach` is how far past the value its limit goes, in halves of the usual width. None: at the market."""

    share: int
    reach: tuple[float, float] | None
    fields: Mapping[str, Any] = {}
    is_marketable: bool = False  # as a day order, so that a broker may cross it instead
    is_stop: bool = False


_STYLES: Final = (
    _Style(34, None, is_marketable=True),
    _Style(37, (3.0, 8.0), is_marketable=True),
    _Style(6, (-0.2, 0.8)),  # inside the quote
    _Style(9, (-2.5, -0.8)),  # at or behind it
    _Style(3, (-2.5, -0.8), {"post_only": True, "origin": "professional"}),
    _Style(3, (6.0, 12.0), is_stop=True),
    _Style(6, (2.0, 5.0), {"tif": "ioc"}),
    _Style(2, (3.0, 8.0), {"tif": "fok"}),
)
_STYLE_WEIGHTS: Final = [style.share for style in _STYLES]
_STOP_REACH: Final = 1.0
_TO_ANOTHER_CUSTOMER: Final = 0.02  # of the marketable orders
_TO_AIM: Final = 0.55  # likewise
_PAY_UP: Final = 0.3  # of those who tire of waiting


class Retail:
    def __init__(self, bot: Bot, crosses: bool) -> None:
        self._bot = bot
        self._crosses = crosses
        self._in_place_of_cross: dict[str, c.Order] = {}  # by the id of a cross that is not yet answered

    def call(self, call: flow.Call, class_: str, rng: random.Random) -> None:
        bot, listing = self._bot, self._bot.view.classes[class_]
        series = flow.pick_option(rng, bot.model(class_)).series
        side, qty = flow.pick_side(rng), flow.pick_lot(rng)
        style = rng.choices(_STYLES, _STYLE_WEIGHTS)[0]
        price = style.reach and execution.limit(
            bot, class_, series, side, rng.uniform(*style.reach), call.time
        )
        stop = execution.limit(bot, class_, series, side, _STOP_REACH, call.time) if style.is_stop else None
        order = compose.order(call.id, series, side, qty, price, stop=stop, **style.fields)
        patience, pays_up, way = rng.uniform(*execution.PATIENCE), rng.random() < _PAY_UP, rng.random()
        mechanism: c.CrossMechanism = "customer" if way < _TO_ANOTHER_CUSTOMER else "aim"
        may_cross = self._crosses and listing.phase == "open" and (listing.settings.aim or mechanism != "aim")
        is_crossed = style.is_marketable and way < _TO_AIM and may_cross
        legs, id = [Leg(series, "buy")], f"{call.id}-cross"
        if is_crossed and execution.cross(bot, id, class_, mechanism, legs, side, qty, "customer", rng):
            self._in_place_of_cross[id] = order
        else:
            bot.send(order)
        if order.tif == "day":
            bot.after(
                patience, lambda: execution.follow_up(bot, class_, call.id, pays_up and not order.post_only)
            )

    def on_answer(self, answer: e.Accepted | e.Rejected) -> None:
        """The order of a cross that is refused goes to the book after all."""
        order = self._in_place_of_cross.pop(answer.id or "", None)
        if order is not None and isinstance(answer, e.Rejected):
            self._bot.send(order)

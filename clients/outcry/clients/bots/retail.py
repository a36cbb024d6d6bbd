"""Retail customers: small orders from people who know nothing that the market does not."""

import random
from typing import Final

from outcry.clients import compose
from outcry.clients.bots import execution, flow
from outcry.clients.bots.bot import Bot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.terms import Leg, TimeInForce

# How orders are priced: the share of each style, its time in force, and how far past the value its limit
# reaches, in halves of the usual width. No reach is a market order.
_STYLES: Final[tuple[tuple[int, TimeInForce, tuple[float, float] | None], ...]] = (
    (35, "day", None),
    (38, "day", (3.0, 8.0)),  # marketable
    (7, "day", (-0.2, 0.8)),  # inside the quote
    (12, "day", (-2.5, -0.8)),  # at or behind it
    (6, "ioc", (2.0, 5.0)),
    (2, "fok", (3.0, 8.0)),
)
_STYLE_WEIGHTS: Final = [share for share, _, _ in _STYLES]
_TO_AIM: Final = 0.55  # of the day orders that could trade at once
_PAY_UP: Final = 0.3  # of those who tire of waiting


class Retail:
    def __init__(self, bot: Bot, uses_aim: bool) -> None:
        self._bot = bot
        self._uses_aim = uses_aim
        self._in_place_of_cross: dict[str, c.Order] = {}  # by the id of a cross that is not yet answered

    def call(self, call: flow.Call, class_: str, rng: random.Random) -> None:
        bot, listing = self._bot, self._bot.view.classes[class_]
        series = flow.pick_option(rng, bot.model(class_)).series
        side, qty = flow.pick_side(rng), flow.pick_lot(rng)
        _, tif, reach = rng.choices(_STYLES, _STYLE_WEIGHTS)[0]
        price = reach and execution.limit(bot, class_, series, side, rng.uniform(*reach), call.time)
        order = compose.order(call.id, series, side, qty, price, tif=tif)
        patience, pays_up = rng.uniform(*execution.PATIENCE), rng.random() < _PAY_UP
        wants_aim = rng.random() < _TO_AIM and tif == "day" and (reach is None or reach[0] > 1)
        has_aim = self._uses_aim and listing.settings.aim and listing.phase == "open"
        legs, id = [Leg(series, "buy")], f"{call.id}-aim"
        if (
            wants_aim
            and has_aim
            and execution.cross(bot, id, class_, "aim", legs, side, qty, "customer", rng)
        ):
            self._in_place_of_cross[id] = order
        else:
            bot.send(order)
        if tif == "day":
            bot.after(patience, lambda: execution.follow_up(bot, class_, call.id, pays_up))

    def on_answer(self, answer: e.Accepted | e.Rejected) -> None:
        """The order of a cross that is refused goes to the book after all."""
        order = self._in_place_of_cross.pop(answer.id or "", None)
        if order is not None and isinstance(answer, e.Rejected):
            self._bot.send(order)

"""How a broker prices and works an order, whoever its customer is."""

import math
import random
from typing import Final

from outcry.clients import compose
from outcry.clients.bots.bot import Bot
from outcry.protocol import commands as c
from outcry.protocol.prices import cents, dollars, tick_down, tick_up
from outcry.protocol.terms import Leg, Origin, Side, sign

PATIENCE: Final = (5.0, 30.0)  # seconds
_PAYING_UP: Final = 2.5  # halves of the usual width


def limit(bot: Bot, class_: str, series: str, side: Side, reach: float, time: int) -> str:
    """A price that is `reach` halves of the usual width past the value, or as near as the tick allows."""
    model, ticks = bot.model(class_), bot.view.classes[class_].settings.ticks
    price = max(round(model.value(series, time) + sign(side) * reach * model.options[series].half_width), 1)
    lowest = tick_up(ticks, 1)
    return dollars(max(tick_down(ticks, price), lowest) if side == "buy" else tick_up(ticks, price))


def follow_up(bot: Bot, class_: str, id: str, pays_up: bool) -> None:
    """If the order is still open, pay up once, or cancel."""
    order = bot.view.orders.get((class_, id))
    if order is None:
        return
    if pays_up and class_ in bot.view.classes and order.status == "booked" and order.series and order.side:
        price = limit(bot, class_, order.series, order.side, _PAYING_UP, bot.now)
        qty = order.filled + order.leaves
        bot.send(c.Replace(id=id, class_=class_, qty=qty, price=price, request_id=bot.new_id()))
        bot.after(PATIENCE[0], lambda: follow_up(bot, class_, id, False))
    else:
        bot.cancel(order)


def market(bot: Bot, class_: str, legs: list[Leg]) -> tuple[float, float]:
    """The middle and half-width of the legs' NBBO. The model stands in for a leg that has none."""
    model = bot.model(class_)
    middle = half_width = 0.0
    for leg in legs:
        top = bot.view.tops.get(leg.series)
        if top and top.national_ask:
            bid, ask = cents(top.national_bid or 0), cents(top.national_ask)
            leg_middle, leg_half = (bid + ask) / 2, (ask - bid) / 2
        else:
            leg_middle = model.spot(bot.now) if leg.series == class_ else model.value(leg.series, bot.now)
            leg_half = model.half_width(leg.series)
        middle += sign(leg.side) * model.weight(leg, legs) * leg_middle
        half_width += model.weight(leg, legs) * leg_half
    return middle, half_width


def cross(
    bot: Bot, id: str, class_: str, mechanism: c.CrossMechanism, legs: list[Leg], side: Side, qty: int,
    origin: Origin, rng: random.Random,
) -> bool:  # fmt: skip
    """Rules 8.1, 9.1 and 18.3: priced inside the market, on the side of its middle that pays the contra.

    Says whether there was room to send it.
    """
    part, auto_match = rng.uniform(0.4, 0.9), rng.random() < 0.5
    tops = [bot.view.tops.get(leg.series) for leg in legs if leg.series != class_]
    step = cents(bot.view.classes[class_].settings.auction_increment)
    middle, half_width = market(bot, class_, legs)
    if half_width < step or any(top is None or top.bid == top.ask for top in tops):  # rule 7.3: no lock
        return False
    if mechanism == "customer":  # it has no side to favour
        part = 0
    steps = (middle + sign(side) * min(half_width * part, half_width - step)) / step
    price = step * (math.floor(steps) if side == "buy" else math.ceil(steps))
    instrument: compose.Instrument = legs
    if len(legs) == 1:
        instrument, price = legs[0].series, max(price, step)
    fields = {"origin": origin, "auto_match": auto_match and mechanism == "aim"}
    bot.send(compose.cross(id, mechanism, instrument, side, qty, dollars(price), **fields))
    return True

"""One sentence for each thing that a member can be told."""

import datetime as dt
from collections.abc import Container
from typing import Final

from msgspec import Struct
from msgspec.structs import fields

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.mechanisms import AUCTIONS, MECHANISMS
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND

_ENDINGS: Final = {reason: words for each in AUCTIONS.values() for reason, words in each.endings.items()} | {
    "timer": "its time ran out",
    "cancelled": "the order was cancelled",
    "halt": "the class was halted",
    "close": "the class closed",
    "restart": "the exchange restarted",
    "abandon": "the engine met a fault",
}
_CANCELS: Final = _ENDINGS | {
    "requested": "the member asked",
    "operator": "an operator cancelled it",
    "replaced": "it was replaced with no more than had filled",
    "ioc": "it is immediate-or-cancel, and no more could trade here at once without trading through",
    "fok": "it is fill-or-kill, and could not fill whole here at once",
    "post_only": "it is post-only, and it would have traded here or reached another exchange's price",
    "min_qty": "less than its minimum could trade here at once",
    "cross_running": "it is a principal order, and its member had a cross running in the series",
    "no_market": "there was no price to trade at",
    "price_band": "it would have traded outside the price band",
    "self_trade": "it would have traded with its own member",
    "crossing_exposure": "it would have met its member's agency order before that had been exposed",
    "auction_ended": "the auction ended without needing it",
    "customer_priority": "a public customer was booked at the price, and the cross may not go ahead of it",
    "outside_quote": "its price was outside our quote",
    "trade_through": "its price was worse than another exchange's",
    "no_leg_prices": "the legs had moved, and no leg prices made its net price",
    "past_limit": "the price was past its limit",
    "not_open": "the class was not open",
    "disconnect": "its session ended",
    "cancel_all": "of a cancel-all",
    "kill": "of the kill switch",
    "expired": "its series expired",
    "delisted": "delisted",
}
_CANCELS_BY_RULE: Final[dict[tuple[str, str | None], str]] = {
    ("ioc", "4.6"): "it is immediate-or-cancel, and the flash that it answered did not need them",
    ("crossing_exposure", "6.2"): (
        "its member's agency order reached it, and may trade only with a firm order that was already old "
        "when the agency order arrived"
    ),
}
_FLASHES: Final = {
    "better_away": "another exchange had a better price within its limit, which our crowd may match",
    "improves_quote": "it would improve our quote, so our crowd may fill it before it is booked",
}
_QUEUED: Final = dict.fromkeys(("2.1", "2.2", "2.5", "2.6"), "it was next in the queue") | {
    "2.4": "public customers fill first, oldest first"
}
_FILLS: Final = _QUEUED | {
    rule: why for each in MECHANISMS.values() for rule, why in each.fill_reasons.items()
}
_SHARED_FILLS: Final = _FILLS | dict.fromkeys(_QUEUED, "that was its share")
_STOCK_FILLS: Final = {
    **dict.fromkeys(("1.2", "2.1"), "it was next in the queue, which is by price and then by time"),
    **dict.fromkeys(("1.4", "3.1", "5.1"), "that was the best price that rested there"),
    "13.2": "that one price traded the most, with the least left over",
}
_LIQUIDITY: Final[dict[str | None, str]] = {
    "added": "for adding liquidity", "removed": "for removing liquidity", "auction": "at the auction rate",
    "routed": "for being routed",
}  # fmt: skip
_BOOKINGS: Final = {
    "3.5": "nothing within its limit was left to trade with, here or away",
    "4.6": "that is all that it has on the book, now that the flash is over",
    "5.1": "no exchange then had a price within its limit",
    "10.2": "neither the legs' books nor another package made its net price",
    "13.1": "the class was not open, so it waits for the opening",
    "17.2": "what it showed had traded, so it shows more, at the back of the queue",
    "17.3": "it would not have traded",
    "19.5": "its auction was cut short",
}
_ANSWERS: Final = {
    "release": "It was released from its desk (5.7).",
}
_ENVELOPE: Final = frozenset({"class_", "time", "unit", "seq", "id", "order_id", "request_id", "rule"})


def plain(code: str) -> str:
    return code.replace("_", " ")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves AIM as it is."""
    return text[:1].upper() + text[1:]


def ending(reason: str) -> str:
    """What follows "because"."""
    return _ENDINGS.get(reason) or f"of {plain(reason)}"


def details(message: Struct, left_out: Container[str]) -> str:
    """The fields that were given, by their names. It serves for whatever has no wording of its own."""
    given = [
        (each.name, value)
        for each in fields(message)
        if each.name not in left_out and (value := getattr(message, each.name)) not in (None, each.default)
    ]
    return ", ".join(plain(name) if value is True else f"{plain(name)} {value}" for name, value in given)


def _seconds(event: e.Flashed | e.Auctioned | e.SizeQuoteResult) -> str:
    return f"{(event.ends - event.time) / SECOND:g} s"


def clock(time: int) -> str:
    return f"{dt.datetime.fromtimestamp(time // SECOND, dt.UTC):%H:%M:%S} UTC"


def terms(order: e.Accepted | c.Order | c.Cross | c.SizeQuote) -> str:
    legs = getattr(order, "legs", None) or ()
    package = ", ".join(f"{leg.side} {amount(leg.ratio, leg.series)}" for leg in legs)
    what = order.series or (f"of ({package})" if legs else "of the package")  # a response names no legs
    price = "at the market" if order.price is None else f"at {'a net ' * bool(legs)}{order.price}"
    return f"{order.side} {amount(order.qty or 0, what)} {price}{_stop(order)}"


def _stop(order: object) -> str:
    stop = getattr(order, "stop", None)
    return "" if stop is None else f", with a stop at {stop}"


def amount(qty: int, series: str) -> str:
    return f"{shares(qty)} of {series}" if is_stock(series) else f"{qty} {series}"


def shares(qty: int) -> str:
    return f"{qty} share{'s' * (qty != 1)}"


def fill(event: e.Fill, was_shared: bool, because: str | None = None) -> str:
    trade = f"{'Bought' if event.side == 'buy' else 'Sold'} {amount(event.qty, event.series)}"
    place = MECHANISMS[event.via].place.format(venue=event.venue)
    is_plain_stock = is_stock(event.series) and not event.net
    reasons = _STOCK_FILLS if is_plain_stock else _SHARED_FILLS if was_shared else _FILLS
    because = because or reasons.get(event.rule)
    leg = f", as a leg at a net {event.net}" if event.net else ""
    left = f" {event.leaves} left." if event.leaves else ""
    return f"{trade} at {event.price} {place}{leg}{f': {because}' if because else ''}.{_fee(event)}{left}"


def _fee(event: e.Fill) -> str:
    if not event.fee or not event.fee.strip("-0."):
        return ""
    charge = f"earned a rebate of ${event.fee[1:]}" if event.fee[0] == "-" else f"paid a fee of ${event.fee}"
    return f" It {charge} {_LIQUIDITY[event.liquidity]}."


def in_a_stock(event: e.MemberEvent) -> tuple[str, str] | None:
    """The rule and the sentence. None if what is said of an option will do."""
    if isinstance(event, e.Booked) and event.rule in ("3.5", "5.1"):
        where = f"at {event.price}{_showing(event)}"
        return "3.5", f"{shares(event.qty)} booked {where}: nothing was left within its limit."
    if isinstance(event, e.Cancelled) and event.reason == "ioc":
        why = "it is immediate-or-cancel, and no more could trade at once"
        return "3.2", f"{shares(event.qty)} cancelled because {why}."
    return None


def booked(event: e.Booked, why: str | None = None) -> str:
    why, price = why or _BOOKINGS.get(event.rule or ""), event.price or "the market"
    return f"{event.qty} booked at {price}{_showing(event)}{f': {why}' if why else ''}."


def _showing(event: e.Booked) -> str:
    return "" if event.shown is None else f", with {event.shown} shown and {event.qty - event.shown} hidden"


def chosen_price(increments: int, has_response: bool) -> str:
    if not has_response and increments:
        return (
            f"The floor broker chose {increments} increment{'s' * (increments > 1)}. With no response, "
            "they count from the best price on any exchange (11.4, from revision 2)."
        )
    if not has_response:
        return "The floor broker chose to trade at the best price on any exchange."
    if increments == 0:
        return "The floor broker chose to trade at the best response."
    steps = "one increment" if increments == 1 else f"{increments} increments"
    return f"The floor broker chose to better the best response by {steps}."


def lent_on_arrival(event: e.Lent) -> str:
    return (
        f"{event.qty} became a response to flash {event.auction} at {event.price}, as a maker's order does."
    )


def sentence(event: e.MemberEvent) -> str:
    match event:
        case e.Rejected():
            what = plain(event.command or "command")
            return f"A later {what} with this id was refused as {event.reason}: {event.text}."
        case e.Flashed():
            price = f" at {event.price}" if event.price else ""
            why = _FLASHES.get(event.reason) or plain(event.reason)
            return f"{event.qty} flashed{price} for up to {_seconds(event)}: {why}."
        case e.Auctioned():
            return (
                f"{event.qty} went to complex order auction {event.auction} for up to {_seconds(event)}, "
                f"from a starting price of {event.price}: the better of its limit and our own price."
            )
        case e.Replaced(stop=str()):
            terms = f"{event.qty} open at {event.price or 'the market'}{_stop(event)}"
            return f"Replaced: {terms}. Only less size keeps its place among the stops."
        case e.Replaced():
            return f"Replaced: {event.qty} open at {event.price}. A new price or more size loses its place."
        case e.Routed():
            return f"{event.qty} routed to {event.venue} as {event.kind} at {event.price}, the best price."
        case e.RouteReturned():
            why = "did not answer in time" if event.reason == "timeout" else "did not fill them"
            return f"{event.qty} came back: the other exchange {why}, so our copy of its quote is dropped."
        case e.Held():
            who = "at PAR, for an operator" if event.desk == "par" else "in the booth, for its own firm"
            return f"{event.qty} held {who}: another exchange had a better price."
        case e.Cancelled():
            cause = _CANCELS_BY_RULE.get((event.reason, event.rule)) or _CANCELS.get(event.reason)
            return f"{event.qty} cancelled because {cause or ending(event.reason)}."
        case e.CancelPending():
            return f"A cancel came while {event.qty} were routed or lent. It takes them if they come back."
        case e.Lent():
            return (
                f"{event.qty} {event.series} left the book to answer flash {event.auction} at {event.price}."
            )
        case e.Returned():
            unused = f"{event.qty} that flash {event.auction} did not need"
            return f"{unused} came back, with any time priority it had."
        case e.QuoteAdjusted():
            return f"Its {'bid' if event.side == 'buy' else 'offer'} in {event.series}: {event.text}."
        case e.SizeQuoteResult():
            best = (
                f"The best response was {event.qty} at {event.price}"
                if event.price
                else "Nobody responded against it"
            )
            return f"{best}. The floor broker had {_seconds(event)} to choose a price."
        case e.Accepted():
            return _ANSWERS.get(event.command, f"A {plain(event.command)} command was accepted.")
    what, said = capitalised(plain(str(event.__struct_config__.tag))), details(event, _ENVELOPE)
    return f"{what}: {said}." if said else f"{what}."

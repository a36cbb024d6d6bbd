"""The values that fields have gained since version 0.1.0, and what a program that knows none is sent.

That version's library drops a message with a value that it does not know, even a fill. So a login says which
*vocabulary* it knows. One that knows only the first gets a stand-in, and the value itself in `exact_FIELD`.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, Final

import msgspec

from outcry.protocol import events as e
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Leg

FIRST_VOCABULARY: Final = 1
VOCABULARY: Final = 2

_VIAS: Final = {"qcc": "sam", "customer": "aim", "coa": "complex"}
# A COA is answered as an AIM in a package is: unseen, in the auction increment, at its price or better.
_MECHANISMS: Final = _VIAS | {"coa": "aim"}
_ORIGINS: Final = {"professional": "broker_dealer"}
STAND_INS: Final = {"via": _VIAS, "mechanism": _MECHANISMS, "origin": _ORIGINS}  # by field
_ORIGINS_SETTING: Final = "complex_aim_origins"
_NOTICE: Final = e.AuctionNotice.__struct_config__.tag
_REPLACED: Final = e.Replaced.__struct_config__.tag

_messages: Final = msgspec.json.Decoder(list[dict[str, Any]]).decode


def stock_in(legs: Iterable[Leg] | None) -> str | None:
    """The stock among a package's legs, if it has one."""
    return next((leg.series for leg in legs if is_stock(leg.series)), None) if legs else None


def _accepts_anything_new(event: e.Accepted) -> bool:
    mechanism, legs, contras = event.mechanism, event.legs, event.contras
    return (
        event.origin in _ORIGINS
        or (mechanism is not None and mechanism in _MECHANISMS)
        or (legs is not None and stock_in(legs) is not None)
        or (contras is not None and any(contra.origin in _ORIGINS for contra in contras))
    )


# For the kinds of event that are not common enough for `has_new_values` to name.
_IS_NEW: Final[dict[type[e.Event], Callable[[Any], object]]] = {
    e.AuctionNotice: lambda notice: notice.mechanism in _MECHANISMS or stock_in(notice.legs),
    e.AuctionEnded: lambda ending: ending.mechanism in _MECHANISMS,
    e.Replaced: lambda replaced: replaced.price is None,
    e.ClassStatus: lambda status: _lists_new_origin(status.settings),
}


def has_new_values(events: list[Any]) -> bool:
    """Whether `translate` would change these events. Every event passes here, so it does little."""
    fill, sale, accepted, booked = e.Fill, e.LastSale, e.Accepted, e.Booked
    for event in events:
        kind = type(event)
        if kind is fill or kind is sale:
            via: str = event.via
            if via != "book" and via in _VIAS:
                return True
        elif kind is accepted:
            if _accepts_anything_new(event):
                return True
        elif kind is not booked and kind in _IS_NEW and _IS_NEW[kind](event):
            return True
    return False


@lru_cache(maxsize=1)  # the sessions that share a stream ask for it one after another
def translate(array: bytes) -> bytes:
    """A JSON array of events, or of an HTTP route's rows, in the first vocabulary.

    A package with a stock cannot be written in it, so the notice of its auction is left out. Its prices
    need no care: they go only to a subscription that names the stock.
    """
    messages = _messages(array)
    kept = [each for each in messages if not (each.get("type") == _NOTICE and _has_stock(each))]
    for message in kept:
        _put_stand_ins(message)
    return msgspec.json.encode(kept)


def _put_stand_ins(message: dict[str, Any]) -> None:
    def swap(field: str, stand_in: object) -> None:
        message[f"exact_{field}"], message[field] = message[field], stand_in

    for field, stand_ins in STAND_INS.items():
        if message.get(field) in stand_ins:
            swap(field, stand_ins[message[field]])
    for contra in message.get("contras") or ():
        _put_stand_ins(contra)
    if message.get("type") == _REPLACED and message["price"] is None:
        swap("price", message["stop"])
    if _has_stock(message):
        swap("legs", [leg for leg in message["legs"] if not is_stock(leg["series"])])
    if (settings := message.get("settings")) and _lists_new_origin(settings):
        # Left out, since a stand-in would say that orders of its own origin are eligible.
        origins = [each for each in settings[_ORIGINS_SETTING] if each not in _ORIGINS]
        swap("settings", settings | {_ORIGINS_SETTING: origins})


def _has_stock(message: Mapping[str, Any]) -> bool:
    return any(is_stock(leg["series"]) for leg in message.get("legs") or ())


def _lists_new_origin(settings: Mapping[str, Any]) -> bool:
    return not _ORIGINS.keys().isdisjoint(settings.get(_ORIGINS_SETTING) or ())

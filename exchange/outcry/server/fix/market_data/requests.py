"""What a MarketDataRequest (V) asks for."""

from typing import Final, NamedTuple

from msgspec import Struct

from outcry.protocol.errors import Refusal, shown
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Channel
from outcry.server.fix.instruments import names_class, series_in
from outcry.server.fix.wire.message import FIX44, Fields, Message
from outcry.server.fix.wire.writing import written
from outcry.server.router import Router

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
ANY_SYMBOL: Final = ("*", "[N/A]")
_LONGEST_ID: Final = 64
_AUCTIONS: Final = "AUCTIONS"

# MDReqRejReason (281), by a refusal's reason. FIX 4.2 stops at 8.
_REASONS: Final = {
    "bad_series": "0", "unknown_series": "0", "unknown_class": "0", "duplicate_id": "1", "too_slow": "2",
    "too_many_subscriptions": "2", "not_permitted": "3", "unsupported_depth": "5", "unsupported_update": "6",
    "unsupported_book": "7", "unsupported_entry": "8", "unsupported_session": "9", "unsupported_scope": "A",
    "unsupported_flag": "B", "unsupported_delete": "C",
}  # fmt: skip
# By tag: the one value that is served, if there is any, and the refusal of the others.
_FIXED: Final = {
    266: ("Y", "unsupported_book", "orders are not shown one by one"),
    286: (None, "unsupported_flag", "there are no opening or closing prices"),
    546: ("1", "unsupported_scope", "only this exchange's prices are sent"),
    547: ("N", "unsupported_delete", "every delete is sent"),
    812: (None, "unsupported", "the queue is not the client's to set"),
    815: ("0", "unsupported", "the queue is not the client's to set"),
}


class Target(NamedTuple):
    """A series or a stock. Without `series` it is a class's options, and without either, every class."""

    class_: str | None = None
    series: str | None = None


class Request(Struct, frozen=True):
    id: str
    targets: tuple[Target, ...]
    channels: tuple[Channel, ...]
    entry_types: frozenset[str]
    streams: bool
    refreshes: bool  # each change is sent as the whole book (265=0)


def read_request(message: Message, router: Router) -> Request:
    values, symbols = message.values, message.groups.get(146, [])
    check_id(message, 262)
    for tag, (served, reason, text) in _FIXED.items():
        if values.get(tag, served) != served:
            raise Refusal(reason, f"{text}: leave {tag} out")
    streams, refreshes = values[263] == "1", int(values.get(265, "1")) == 0
    types = frozenset(entry.values[269] for entry in message.groups.get(267, ()))
    if _wants_auctions(message):
        if streams and refreshes:
            raise Refusal("unsupported_update", "auction notices are incremental: send 265=1")
        channels: tuple[Channel, ...] = ("auctions",)
        targets = [_auctions_in(each, router) for each in symbols] or [Target()]
    else:
        channels, targets = _channels(types, int(values[264])), [_target(each, router) for each in symbols]
    if not targets:
        raise Refusal("bad_series", "name a series, a class or a stock in group 146")
    return Request(values[262], _without_repeats(targets), channels, types, streams, refreshes)


def check_id(message: Message, tag: int) -> None:
    """An id is repeated in every answer, and there may be thousands of those."""
    if len(message.values[tag]) > _LONGEST_ID:
        raise Refusal("bad_field", f"tag {tag} has {_LONGEST_ID} characters at most")


def rejection(version: str, ident: str, refusal: Refusal) -> str:
    """The body of a MarketDataRequestReject (Y)."""
    code = _REASONS.get(refusal.reason, "")
    known = code if version == FIX44 or code <= "8" else None
    return written((262, ident), (281, known), (58, f"{refusal.reason}: {refusal.text}"))


def _wants_auctions(message: Message) -> bool:
    """FIX 4.4 has a group for 336, and 4.2 has it beside each symbol."""
    entries = message.groups.get(386 if message.version == FIX44 else 146, ())
    named = {entry.values.get(336) for entry in entries}
    if named not in (set(), {None}, {_AUCTIONS}) or any(625 in entry.values for entry in entries):
        raise Refusal("unsupported_session", f"336 is {_AUCTIONS} for the whole request, or is left out")
    return _AUCTIONS in named


def _channels(types: frozenset[str], depth: int) -> tuple[Channel, ...]:
    if not types or not types <= {BID, OFFER, TRADE}:
        raise Refusal("unsupported_entry", "269 is 0 (bids), 1 (offers) or 2 (trades)")
    if depth not in (0, 1):
        raise Refusal("unsupported_depth", f"264 is 1 (the best prices) or 0 (all), not {shown(depth)}")
    book: tuple[Channel, ...] = () if types == {TRADE} else ("top",) if depth else ("depth",)
    return (*book, "last_sale") if TRADE in types else book


def _target(symbol: Fields, router: Router) -> Target:
    if symbol.groups.get(555) or symbol.groups.get(711):
        raise Refusal("unsupported", "name a series, a class or a stock in 55, with no legs or underlyings")
    if names_class(symbol):
        return Target(router.class_of(symbol.values[55], None))
    series = series_in(symbol)
    return Target(router.class_of(series if is_stock(series) else None, series), series)


def _auctions_in(symbol: Fields, router: Router) -> Target:
    """A stock has no auctions, so its ticker stands for the class."""
    if symbol.values.get(55) in ANY_SYMBOL:
        return Target()
    target = _target(symbol, router)
    return Target(target.class_) if target.series == target.class_ else target


def _without_repeats(targets: list[Target]) -> tuple[Target, ...]:
    """So that no request is told of one change twice."""
    named = dict.fromkeys(targets)
    if Target() in named:
        return (Target(),)
    return tuple(
        each for each in named if each.series in (None, each.class_) or Target(each.class_) not in named
    )

"""The trading messages as commands. An instruction that the exchange cannot follow is refused."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Final, TypeVar

from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import AuctionNotice
from outcry.protocol.limits import MAX_ID_LENGTH, MAX_QTY
from outcry.protocol.prices import cents
from outcry.protocol.terms import Leg, Origin
from outcry.server.fix.instruments import INSTRUMENT, LEG, named_by, series_in
from outcry.server.fix.trading.codes import (
    CAPACITIES,
    CROSS_TYPES,
    CUSTOMER_OR_FIRM,
    ORDER_TYPE_CODES,
    ORDER_TYPES,
    SIDE_CODES,
    SIDES,
    TIMES_IN_FORCE,
)
from outcry.server.fix.trading.rows import Order
from outcry.server.fix.wire.message import Fields, Message
from outcry.server.router import Router

T = TypeVar("T")

_ENVELOPE: Final = {
    8, 9, 35, 49, 56, 115, 128, 90, 91, 34, 50, 142, 57, 143, 116, 144, 129, 145, 43, 97, 52, 122, 212, 213,
    347, 369, 370, 627, 93, 89, 10,
}  # fmt: skip
# These describe an order, its owner or its instrument, and ask for nothing.
_REMARKS: Final = {
    1, 12, 13, 15, 21, 22, 48, 58, 60, 75, 76, 77, 100, 106, 107, 109, 203, 207, 229, 231, 354, 355, 376, 439,
    440, 453, 460, 526, 581, 582, 586, 660, 711, 762,
}  # fmt: skip
_COMMON: Final = {*_ENVELOPE, *_REMARKS, *INSTRUMENT.every}
_ORIGIN: Final = {204, 528, 529}
_PRICED: Final = {*_COMMON, *_ORIGIN, 11, 54, 38, 40, 44, 59, 555, 377}
_ORDER: Final = frozenset({*_PRICED, 99, 111, 110, 18})
# Currency (15) is the one remark that can be refused for its value.
_PLAIN_ORDER: Final = {*_ENVELOPE, *_REMARKS, *_ORIGIN, 11, 55, 54, 38, 40, 44, 59} - {15}
_REPLACE: Final = _ORDER | {41, 37}
_RESPONSE: Final = frozenset({*_PRICED, 117, 583})
_CROSS: Final = frozenset({*_COMMON, 548, 549, 550, 552, 555, 40, 44, 59, 18})
_CROSS_SIDE: Final = frozenset({*_REMARKS, *_ORIGIN, 54, 11, 38, 377})
_LEG: Final = frozenset({*LEG.every, 623, 624, 564, 565, 556, 602, 603, 607, 614, 616, 620, 654, 539})
_MASS_CANCEL: Final = frozenset({*_COMMON, 11, 530, 311, 310})
_MASS_QUOTE: Final = frozenset({*_COMMON, 117, 296, 293, 294, 301, 537})
_QUOTE_SET: Final = frozenset({302, 311, 310, 305, 307, 308, 309, 304, 893, 295})
_QUOTE_ENTRY: Final = frozenset({*_REMARKS, *INSTRUMENT.every, 299, 132, 133, 134, 135})

_KEPT: Final = [1, 299, 548]  # the session remembers these, so each has a limit

# What a replace may repeat but not change: a tag, and the term of the order that it sets.
_FIXED_TERMS: Final = (
    (54, "side"), (55, "series"), (555, "legs"), (59, "tif"), (111, "display"), (110, "min_qty"),
    (18, "post_only"), (18, "sweep"), (377, "solicited"),
)  # fmt: skip


class Reader:
    """Each method raises `Refusal`. The bounds of sizes and ids are left to the commands' own checks."""

    def __init__(
        self, router: Router, is_maker: bool, notice_of: Callable[[str, int], AuctionNotice | None]
    ) -> None:
        self._notice_of = notice_of
        self._router = router
        self._is_maker = is_maker
        self._plain_tags: frozenset[int] | None = None  # those of the last plain order

    def plain_order(self, message: Message) -> c.Order | None:
        """The commonest kind: a market or limit order, by its symbol, with no instruction but 59.

        It is within the command's bounds. None if there is any doubt, which `order` can then settle.
        """
        values, tags = message.values, message.tags
        if message.type != "D" or tags is None or not (tags is self._plain_tags or tags <= _PLAIN_ORDER):
            return None
        self._plain_tags = tags
        id, side, qty, price = values[11], SIDES.get(values[54]), values.get(38, ""), values.get(44)
        tif = TIMES_IN_FORCE.get(values.get(59, "0"))
        if side is None or tif is None or 55 not in values or values[40] != ("1" if price is None else "2"):
            return None
        size = int(qty) if qty.isdigit() else 0
        if not 0 < size <= MAX_QTY or max(len(id), len(values.get(1, ""))) > MAX_ID_LENGTH:
            return None
        try:
            series, origin = named_by(values[55]), self._origin(values)
        except Refusal:
            return None
        return c.Order(id=id, series=series, side=side, qty=size, price=price, origin=origin, tif=tif)

    def order(self, message: Message) -> c.Order:
        _check_tags(message, _ORDER)
        return self._terms(message)

    def response(self, message: Message) -> c.Respond:
        _check_tags(message, _RESPONSE)
        terms, notice = self._terms(message), message.values[117]
        class_, _, number = notice.rpartition("-")
        if not (class_ and number.isascii() and number.isdigit() and len(number) < 16):
            raise Refusal(
                "bad_field", f"117={shown(notice)} is no auction: give its notice's 278, like XYZ-7"
            )
        if terms.price is None or terms.tif not in ("day", "ioc") or terms.solicited:
            raise Refusal("unsupported", "a response is a plain limit order, and ends with its auction")
        self._check_class(class_, terms.legs[0].series if terms.legs else terms.series)
        if (auction := self._notice_of(class_, int(number))) is not None and not _is_same(terms, auction):
            what = auction.series or "a package: repeat its legs as the notice has them"
            raise Refusal("bad_series", f"auction {notice} is in {what}")
        return c.Respond(
            id=terms.id, class_=class_, auction=int(number), qty=terms.qty, price=terms.price,
            origin=terms.origin, for_order=message.values.get(583), side=terms.side,
        )  # fmt: skip

    def cancel(self, message: Message, order: Order) -> c.Cancel:
        values = message.values
        is_same = order.series is None or series_in(message) == order.series
        if not is_same or values[54] != SIDE_CODES[order.side]:
            raise Refusal("bad_field", f"55 and 54 must be the order's own: it is a {_described(order)}")
        return c.Cancel(id=order.id, class_=order.class_, request_id=values[11])

    def replace(self, message: Message, order: Order) -> c.Replace:
        """A tag that is left out keeps its value."""
        _check_tags(message, _REPLACE)
        given = message.values.keys()
        kept = {38: order.qty, 44: order.price, 99: order.stop}
        values = {tag: str(value) for tag, value in kept.items() if value is not None} | message.values
        if values[40] != ORDER_TYPE_CODES[order.price is not None, order.stop is not None]:
            raise _unchangeable(40)
        asked = self._terms(Message(values, message.groups, message.version, message.type), order.legs)
        for tag, term in _FIXED_TERMS:
            if tag in given and getattr(asked, term) != getattr(order, term):
                raise _unchangeable(tag)
        if asked.stop is not None and cents(asked.stop) != cents(order.stop):
            raise _unchangeable(99)
        if asked.origin not in (None, order.origin):
            raise _unchangeable(min(given & _ORIGIN))
        return c.Replace(
            id=order.id, class_=order.class_, qty=asked.qty, price=asked.price, request_id=asked.id
        )

    def cross(self, message: Message) -> c.Cross:
        _check_tags(message, _CROSS)
        values, sides = message.values, message.groups[552]
        mechanism = _choice(values, 549, CROSS_TYPES)
        side = _choice(values, 550, SIDES)
        for each in sides:
            _check_tags(each, _CROSS_SIDE)
        if sorted(each.values[54] for each in sides) != ["1", "2"]:
            raise Refusal("bad_field", "a cross has two sides in 552: a buy (54=1) and a sell (54=2)")
        agency, contra = agency_first(message)
        if _whole(agency.values, 38) != _whole(contra.values, 38):
            raise Refusal("bad_field", "both sides of a cross have the same quantity (38)")
        if values[40] != "2" or 44 not in values or values.get(59, "0") != "0":
            raise Refusal("unsupported", "a cross is a limit order for the day: send 40=2 and 44")
        legs = _legs(message)
        return c.Cross(
            id=agency.values[11], mechanism=mechanism, series=None if legs else series_in(message), legs=legs,
            side=side, qty=_whole(agency.values, 38), price=values[44], origin=self._origin(agency.values),
            contra_id=contra.values[11], contra_origin=self._origin(contra.values) or "customer",
            auto_match=bool(_instructions(values, "3")),
        )  # fmt: skip

    def mass_cancel(self, message: Message) -> c.CancelAll:
        _check_tags(message, _MASS_CANCEL)
        values = message.values
        scope = _choice(values, 530, {"1": "series", "2": "class", "7": "all"})
        if scope == "class" and 311 not in values:
            raise Refusal("bad_field", "530=2 cancels one class: name it in 311")
        if (scope == "all" and 311 in values) or (scope != "series" and values.get(55, "[N/A]") != "[N/A]"):
            raise Refusal("bad_field", f"530={values[530]} would cancel more than you have named")
        series = series_in(message) if scope == "series" else None
        return c.CancelAll(id=values[11], class_=values.get(311), series=series)

    def quote(self, message: Message) -> tuple[c.Quote, dict[str, str]]:
        """With it comes the QuoteEntryID for each series."""
        _check_tags(message, _MASS_QUOTE)
        values, sets = message.values, message.groups[296]
        if values.get(537, "1") != "1":
            raise Refusal("unsupported", "every quote is firm: send 537=1, or leave it out")
        classes = {each.values.get(311) for each in sets}
        if len(classes) != 1 or (class_ := classes.pop()) is None:
            raise Refusal("bad_field", "a mass quote is for one class: name it in each set's 311")
        quotes, entry_ids = [], {}
        for quote_set in sets:
            _check_tags(quote_set, _QUOTE_SET)
            for entry in quote_set.groups[295]:
                quotes.append(_quote_entry(entry, values))
                entry_ids[quotes[-1].series] = entry.values[299]
        return c.Quote(id=values[117], class_=class_, quotes=quotes), entry_ids

    def class_of(self, symbol: str) -> str:
        try:
            return self._router.class_of(None, symbol)
        except Refusal:
            return ""

    def _terms(self, message: Message, known_legs: list[Leg] | None = None) -> c.Order:
        values = message.values
        has_limit, has_stop = _choice(values, 40, ORDER_TYPES)
        for tag, is_needed in ((44, has_limit), (99, has_stop)):
            if is_needed != (tag in values):
                raise Refusal(
                    "bad_field", f"40={values[40]} {'needs' if is_needed else 'takes no'} tag {tag}"
                )
        legs = _legs(message) or known_legs
        order = c.Order(
            id=values[11], series=None if legs else series_in(message), legs=legs,
            side=_choice(values, 54, SIDES), qty=_whole(values, 38), price=values.get(44),
            origin=self._origin(values), solicited=values.get(377) == "Y", stop=values.get(99),
        )  # fmt: skip
        if 59 in values:
            order.tif = _choice(values, 59, TIMES_IN_FORCE)
        if 111 in values:
            order.display = _whole(values, 111)
        if 110 in values:
            order.min_qty = _whole(values, 110)
        if 18 in values:
            instructions = _instructions(values, "6", "f")
            order.post_only, order.sweep = "6" in instructions, "f" in instructions
        return order

    def _origin(self, values: dict[int, str]) -> Origin | None:
        origin: Origin | None = None
        if 204 in values:
            origin = _choice(values, 204, CUSTOMER_OR_FIRM)
        elif 528 in values:
            origin = _choice(values, 528, CAPACITIES)
        if 529 in values:
            if values[529] != "5" or not (origin == "broker_dealer" or self._is_maker):
                raise Refusal("unsupported", "the only OrderRestrictions (529) taken is 5, with 528=W")
            origin = "away_market_maker" if origin == "broker_dealer" else origin
        return None if self._is_maker and origin == "firm" else origin

    def _check_class(self, class_: str, series: str | None) -> None:
        if self._router.class_of(None, series) != class_:
            raise Refusal("wrong_class", f"{series} is not in class {shown(class_)}, which 117 names")


def agency_first(cross: Message) -> list[Fields]:
    return sorted(cross.groups.get(552, ()), key=lambda side: side.values[54] != cross.values[550])


def _is_same(response: c.Order, auction: AuctionNotice) -> bool:
    """The engine is told only the auction's number. FIX 4.2 has no legs, and names a package by its class."""
    if auction.legs and not response.legs:
        return response.series == auction.class_
    legs, wanted = response.legs or [], auction.legs or []
    return (
        response.series == auction.series and len(legs) == len(wanted) and all(leg in legs for leg in wanted)
    )


def _check_tags(fields: Fields, taken: frozenset[int]) -> None:
    if not taken.issuperset(fields.values):
        tag = min(fields.values.keys() - taken)
        raise Refusal("unsupported", f"tag {tag} is not supported here: leave it out")
    for tag in _KEPT:
        if tag in fields.values and len(fields.values[tag]) > MAX_ID_LENGTH:
            raise Refusal("bad_field", f"tag {tag} has {MAX_ID_LENGTH} characters at most")
    if fields.values.get(15, "USD") != "USD":
        raise Refusal("unsupported", "prices are in dollars: send 15=USD, or leave it out")


def _choice(values: dict[int, str], tag: int, choices: Mapping[str, T]) -> T:
    if (value := values.get(tag)) not in choices:
        raise Refusal("unsupported", f"{tag}={value or ''} is not supported: use {', '.join(choices)}")
    return choices[value or ""]


def _instructions(values: dict[int, str], *taken: str) -> list[str]:
    given = values.get(18, "").split()
    for each in given:
        if each not in taken:
            raise Refusal("unsupported", f"18={each} is not supported here: use {', '.join(taken)}")
    return given


def _whole(values: dict[int, str], tag: int) -> int:
    if tag not in values:
        raise Refusal("bad_field", f"tag {tag} is missing: give the quantity")
    if "." not in values[tag]:
        return int(values[tag])
    number = Decimal(values[tag])
    if number != (whole := int(number)):
        raise Refusal("bad_field", f"{tag}={values[tag]} is not a whole number")
    return whole


def _legs(message: Message) -> list[Leg] | None:
    entries = message.groups.get(555)
    if not entries and message.type != "AB":
        return None
    if not entries or not 2 <= len(entries) <= 4:
        raise Refusal("bad_legs", "a package has two to four legs in 555")
    for each in entries:
        _check_tags(each, _LEG)
    return [
        Leg(
            series_in(each, LEG),
            _choice(each.values, 624, SIDES),
            _whole({623: "1"} | each.values, 623),
        )
        for each in entries
    ]


def _quote_entry(entry: Fields, defaults: dict[int, str]) -> c.QuoteEntry:
    _check_tags(entry, _QUOTE_ENTRY)
    values = entry.values

    def size(price_tag: int, tag: int, default_tag: int) -> int | None:
        if tag in values:
            return _whole(values, tag)
        return _whole(defaults, default_tag) if price_tag in values and default_tag in defaults else None

    bid_qty, ask_qty = size(132, 134, 293), size(133, 135, 294)
    return c.QuoteEntry(series_in(entry), values.get(132), bid_qty, values.get(133), ask_qty)


def _unchangeable(tag: int) -> Refusal:
    return Refusal("not_replaceable", f"only 38 and 44 may change, and tag {tag} differs from the order's")


def _described(order: Order) -> str:
    return f"{order.side} of {order.series or 'a package'}"

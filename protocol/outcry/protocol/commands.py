"""What a member sends. `class_` is `class` on the wire."""

import datetime as dt
from typing import Annotated, Final, Literal

from msgspec import Meta, Struct, field

from outcry.protocol.limits import (
    MAX_ALERT_LENGTH,
    MAX_CONTRAS,
    MAX_LEGS,
    MAX_QUOTES_IN_MESSAGE,
    MAX_VOCABULARY,
)
from outcry.protocol.terms import (
    Channel,
    Id,
    Leg,
    Name,
    Number,
    Origin,
    Phase,
    Price,
    Qty,
    QtyOrZero,
    Side,
    TimeInForce,
)

Legs = Annotated[list[Leg], Meta(min_length=2, max_length=MAX_LEGS)]
_Value = str | int | float | bool
Settings = dict[str, _Value | list[str | int] | dict[str, _Value | dict[str, _Value]] | None]
CrossMechanism = Literal["aim", "sam", "qcc", "customer"]

# Who takes the other side when a user of the library or the console does not say.
USUAL_CONTRA_ORIGIN: Final[dict[str, Origin]] = {
    "aim": "firm", "sam": "broker_dealer", "size_quote": "firm", "qcc": "broker_dealer",
    "customer": "customer",
}  # fmt: skip


class Part(Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """Unknown fields are refused: a misspelt `price` must not make a market order."""


class Command(Part, tag_field="type"):
    pass


# The session


class Login(Command, kw_only=True, tag="login"):
    member: Name
    key: Annotated[str, Meta(max_length=256)]
    resume: dict[int, Number] | None = None
    epoch: Id | None = None
    cancel_on_disconnect: bool = False
    vocabulary: Annotated[int, Meta(ge=1, le=MAX_VOCABULARY)] = 1  # the latest that the client knows

    def __repr__(self) -> str:
        return f"Login(member={self.member!r})"  # the key must never reach a log


class Subscribe(Command, kw_only=True, tag="subscribe"):
    channel: Channel
    class_: Name | None = field(default=None, name="class")
    series: Name | None = None


class Unsubscribe(Command, kw_only=True, tag="unsubscribe"):
    channel: Channel
    class_: Name | None = field(default=None, name="class")
    series: Name | None = None


# Orders and quotes


class Order(Command, kw_only=True, tag="order"):
    id: Id
    series: Name | None = None
    legs: Legs | None = None
    side: Side
    qty: Qty
    price: Price | None = None
    origin: Origin | None = None
    tif: TimeInForce = "day"
    solicited: bool = False
    booth: bool = False
    class_: Name | None = field(default=None, name="class")
    stop: Price | None = None
    display: Qty | None = None
    post_only: bool = False
    min_qty: Qty | None = None
    sweep: bool = False


class Cancel(Command, kw_only=True, tag="cancel"):
    id: Id
    class_: Name = field(name="class")
    request_id: Id | None = None
    member: Name | None = None


class Replace(Command, kw_only=True, tag="replace"):
    """Only a waiting stop order takes a `stop`, or can do without a `price`."""

    id: Id
    class_: Name = field(name="class")
    qty: QtyOrZero
    price: Price | None = None
    request_id: Id | None = None
    stop: Price | None = None


class CancelAll(Command, kw_only=True, tag="cancel_all"):
    """Cancel the member's orders and pull its quotes: in one series, one class, or everywhere."""

    id: Id
    class_: Name | None = field(default=None, name="class")
    series: Name | None = None
    member: Name | None = None


class QuoteEntry(Part):
    series: Name
    bid: Price | None = None
    bid_qty: QtyOrZero | None = None
    ask: Price | None = None
    ask_qty: QtyOrZero | None = None


class Quote(Command, kw_only=True, tag="quote"):
    id: Id
    class_: Name = field(name="class")
    quotes: Annotated[list[QuoteEntry], Meta(max_length=MAX_QUOTES_IN_MESSAGE)]


class ResetRisk(Command, kw_only=True, tag="reset_risk"):
    """Let a market-maker quote again after its risk monitor has tripped."""

    id: Id
    class_: Name = field(name="class")


class Kill(Command, kw_only=True, tag="kill"):
    """Cancel all that a member has, and refuse its new business until an operator reinstates it."""

    id: Id
    member: Name | None = None


# Auctions


class Respond(Command, kw_only=True, tag="respond"):
    id: Id
    class_: Name = field(name="class")
    auction: Number
    qty: Qty
    price: Price
    origin: Origin | None = None
    for_order: Id | None = None
    side: Side | None = None
    improve: bool = False


class Cross(Command, kw_only=True, tag="cross"):
    id: Id
    mechanism: CrossMechanism
    series: Name | None = None
    legs: Legs | None = None
    side: Side
    qty: Qty
    price: Price
    origin: Origin | None = None
    contra_id: Id
    contra_origin: Origin
    auto_match: bool = False
    class_: Name | None = field(default=None, name="class")


class Contra(Part):
    id: Id
    qty: Qty
    origin: Origin


class SizeQuote(Command, kw_only=True, tag="size_quote"):
    id: Id
    series: Name
    side: Side
    qty: Qty
    price: Price | None = None
    origin: Origin | None = None
    contras: Annotated[list[Contra], Meta(max_length=MAX_CONTRAS)]
    class_: Name | None = field(default=None, name="class")


class SizeQuoteExecute(Command, kw_only=True, tag="size_quote_execute"):
    id: Id
    class_: Name = field(name="class")
    increments: Annotated[int, Meta(ge=0, le=2)]


# Linkage and the desks


class LinkageReport(Command, kw_only=True, tag="linkage_report"):
    id: Id
    class_: Name = field(name="class")
    linkage: Number
    qty: QtyOrZero
    price: Price | None = None


class RaiseAlert(Command, kw_only=True, tag="raise_alert"):
    """From a venue to the operators. Its `id` is taken for the day, as a `request_id` is."""

    id: Id
    class_: Name = field(name="class")
    text: Annotated[str, Meta(min_length=1, max_length=MAX_ALERT_LENGTH)]


class Release(Command, kw_only=True, tag="release"):
    id: Id
    class_: Name = field(name="class")
    member: Name | None = None


# The operator


class ListSeries(Command, kw_only=True, tag="list_series"):
    id: Id
    class_: Name = field(name="class")
    series: Name


class SetPhase(Command, kw_only=True, tag="set_phase"):
    """Leaving `closed` starts a new day: `date`, or else the next weekday. `close` is the underlying's."""

    id: Id
    class_: Name = field(name="class")
    phase: Phase
    date: dt.date | None = None
    close: Price | None = None


class AddClass(Command, kw_only=True, tag="add_class"):
    """`settings` are the keys of a `[[classes]]` table in the market file, less `symbol` and `chain`."""

    id: Id
    class_: Name = field(name="class")
    settings: Settings


class SetClass(Command, kw_only=True, tag="set_class"):
    """Change the given settings; `null` puts one back to its default."""

    id: Id
    class_: Name = field(name="class")
    settings: Settings


class SetMember(Command, kw_only=True, tag="set_member"):
    """Add a member or change it. `settings` are the keys of a `[[members]]` table, less `id`."""

    id: Id
    member: Name
    settings: Settings


class Reinstate(Command, kw_only=True, tag="reinstate"):
    id: Id
    member: Name


SessionCommand = Login | Subscribe | Unsubscribe
MemberCommand = (
    Order | Cancel | Replace | CancelAll | Quote | ResetRisk | Kill
    | Respond | Cross | SizeQuote | SizeQuoteExecute | LinkageReport | RaiseAlert | Release
    | ListSeries | SetPhase | AddClass | SetClass | SetMember | Reinstate
)  # fmt: skip


def name_of(kind: type[Command]) -> str:
    """A command's `type` on the wire."""
    return str(kind.__struct_config__.tag)

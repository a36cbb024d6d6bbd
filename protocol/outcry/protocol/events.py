"""What the exchange sends. Prices are text with two decimals; `rule` is a number in docs/rules.md."""

import datetime as dt
from typing import Any, Literal

from msgspec import Struct, field

from outcry.protocol.terms import (
    Channel,
    Desk,
    Leg,
    Liquidity,
    Mechanism,
    Origin,
    Phase,
    Role,
    Side,
    TimeInForce,
    Via,
)


class Event(Struct, tag_field="type", omit_defaults=True, gc=False):
    pass


# The session


class Welcome(Event, tag="welcome"):
    """`units` gives the member's last `seq` in each unit; live events follow from there."""

    member: str
    role: Role
    epoch: str
    units: dict[int, int]
    appointments: list[str]
    time: int
    killed: bool = False


class Resumed(Event, tag="resumed"):
    unit: int
    seq: int


class SnapshotEnd(Event, tag="snapshot_end"):
    """Answers a `subscribe`, whose fields it repeats."""

    channel: Channel
    class_: str | None = field(default=None, name="class")
    series: str | None = None


class Unsubscribed(Event, tag="unsubscribed"):
    channel: Channel
    class_: str | None = field(default=None, name="class")
    series: str | None = None


class UnitRestarted(Event, tag="unit_restarted"):
    """The unit has restarted under this session (rule 13.5). Fresh snapshots of its classes follow."""

    unit: int


class Missed(Event, tag="missed"):
    """A slow reader was not sent `count` last sales or auction notices."""

    channel: Channel
    count: int


class EngineEvent(Event, kw_only=True):
    """`time` is in microseconds since 1970."""

    class_: str = field(default="", name="class")
    time: int = -1


# A member's own business: sequenced, stored, and sent to all its sessions


class MemberEvent(EngineEvent, kw_only=True):
    unit: int = 0
    seq: int = 0


class ContraOrder(Struct):
    id: str
    order_id: int
    qty: int
    origin: Origin


class Accepted(MemberEvent, tag="accepted"):
    """For an order, cross, request or response it repeats the terms, and gives the market that it met."""

    id: str
    command: str
    order_id: int | None = None
    series: str | None = None
    side: Side | None = None
    qty: int | None = None
    price: str | None = None
    origin: Origin = "customer"
    tif: TimeInForce = "day"
    bid: str | None = None
    ask: str | None = None
    away_bid: str | None = None
    away_ask: str | None = None
    legs: list[Leg] | None = None
    auction: int | None = None
    for_order: str | None = None
    contras: list[ContraOrder] | None = None
    request_id: str | None = None
    mechanism: Mechanism | None = None  # of the auction that the command starts, which runs until `ends`
    ends: int | None = None
    stop: str | None = None
    display: int | None = None
    post_only: bool = False
    min_qty: int | None = None
    sweep: bool = False


class Rejected(MemberEvent, tag="rejected"):
    """It has no `seq` if the command was refused before it reached the engine."""

    reason: str
    text: str
    command: str | None = None
    id: str | None = None
    request_id: str | None = None
    rule: str | None = None


class OrderEvent(MemberEvent):
    id: str
    order_id: int
    qty: int


class Booked(OrderEvent, tag="booked"):
    """`qty` is all that the order now has on the book. Of a reserve order, others see only `shown`."""

    price: str | None
    rule: str | None = None
    shown: int | None = None


class Elected(OrderEvent, tag="elected"):
    """The market has reached the order's `stop`, and the order now arrives. It meets these prices."""

    stop: str
    rule: str
    bid: str | None = None
    ask: str | None = None
    away_bid: str | None = None
    away_ask: str | None = None


class Replaced(OrderEvent, tag="replaced"):
    """`qty` is what is open. If the price changed, the order then arrives anew.

    One with `stop` is a stop order that goes on waiting. Only that can lack a `price`.
    """

    price: str | None
    request_id: str | None = None
    stop: str | None = None


class Cancelled(OrderEvent, tag="cancelled"):
    leaves: int
    reason: str
    rule: str | None = None
    request_id: str | None = None


class CancelPending(OrderEvent, tag="cancel_pending"):
    """Answers a cancel when all that is open is routed or lent. What comes back is cancelled."""

    request_id: str | None = None


class Held(OrderEvent, tag="held"):
    desk: Desk
    rule: str


class Flashed(OrderEvent, tag="flashed"):
    auction: int
    price: str | None
    ends: int
    reason: Literal["better_away", "improves_quote"]
    rule: str


class Auctioned(OrderEvent, tag="auctioned"):
    """A package is in a complex order auction, whose starting price is `price`."""

    auction: int
    price: str
    ends: int
    rule: str


class Routed(OrderEvent, tag="routed"):
    linkage: int
    venue: str
    kind: Literal["P/A", "P"]
    price: str
    rule: str


class RouteReturned(OrderEvent, tag="route_returned"):
    linkage: int
    reason: Literal["short_fill", "timeout"]
    rule: str


class Lent(MemberEvent, tag="lent"):
    """Rule 4.6: size of a quote (no `order_id`) or order is off the book, as a response to a flash."""

    id: str
    series: str
    side: Side
    qty: int
    price: str
    auction: int
    order_id: int | None = None


class Returned(MemberEvent, tag="returned"):
    """Rule 4.6: lent size that was not allocated goes back to the book."""

    id: str
    series: str
    side: Side
    qty: int
    auction: int
    order_id: int | None = None


class Fill(MemberEvent, tag="fill"):
    """A quote's fill has no `order_id`. For a leg, `filled`, `leaves` and `net` are the package's."""

    id: str
    order_id: int | None
    series: str
    side: Side
    qty: int
    price: str
    filled: int
    leaves: int
    trade: int
    via: Via
    rule: str
    auction: int | None = None
    venue: str | None = None
    net: str | None = None
    liquidity: Liquidity | None = None  # these two are None only in a fill that version 0.1.0 stored
    fee: str | None = None


class Expired(MemberEvent, tag="expired"):
    """A position of `qty`, negative if short, is gone. The member gains `shares` and `cash`, or loses them.

    `price` is the underlying's, against which the option was judged. A position that is delisted before it
    expires is `closed_out`, and there `price` is its own mark.
    """

    series: str
    qty: int
    outcome: Literal["exercised", "assigned", "lapsed", "closed_out"]
    shares: int
    cash: str
    price: str | None = None
    rule: str | None = None


class QuoteAdjusted(MemberEvent, tag="quote_adjusted"):
    """One side now stands at `price` for `qty`; with `qty` 0 it was pulled or refused."""

    id: str
    series: str
    side: Side
    qty: int
    reason: str
    text: str
    price: str | None = None
    rule: str | None = None


class QuotesPulled(MemberEvent, tag="quotes_pulled"):
    """The member's quotes in the class (or `series`) are gone; on a disconnect, that session's only."""

    reason: str
    sides: int
    series: str | None = None


class SizeQuoteResult(MemberEvent, tag="size_quote_result"):
    id: str
    order_id: int
    auction: int
    qty: int
    ends: int
    price: str | None = None


class LinkageOrder(MemberEvent, tag="linkage_order"):
    linkage: int
    kind: Literal["P/A", "P"]
    series: str
    side: Side
    qty: int
    price: str


class KillSwitch(MemberEvent, tag="kill_switch"):
    """`text` says why, if the exchange engaged it by itself."""

    engaged: bool
    text: str | None = None


class Alert(MemberEvent, tag="alert"):
    """Something that operators should look at."""

    kind: Literal["early_ends", "size_quote", "risk", "kill", "decertification"]
    text: str
    member: str | None = None
    rule: str | None = None


# Notices, for those entitled to them


class AuctionNotice(EngineEvent, tag="auction"):
    auction: int
    mechanism: Mechanism
    qty: int
    ends: int
    series: str | None = None
    legs: list[Leg] | None = None
    side: Side | None = None
    price: str | None = None


class AuctionEnded(EngineEvent, tag="auction_ended"):
    """`traded` is what the order traded in the auction itself."""

    auction: int
    mechanism: Mechanism
    reason: str
    traded: int
    rule: str
    series: str | None = None


class Account(EngineEvent, tag="account"):
    """The snapshot of the `account` channel: the member's standing in a class, after its event `as_of`.

    `cash` is net of `fees`. A long list of positions comes in several events, each with the same sums.
    """

    unit: int
    as_of: int
    cash: str
    fees: str
    positions: dict[str, int]


# Market data


class LastSale(EngineEvent, tag="last_sale"):
    """`side` is that of whoever took a price from the book. Other kinds of sale have none."""

    series: str
    qty: int
    price: str
    trade: int
    via: Via
    side: Side | None = None


class Top(EngineEvent, tag="top"):
    series: str
    bid: str | None
    bid_qty: int
    ask: str | None
    ask_qty: int
    national_bid: str | None
    national_ask: str | None


class ExpectedOpen(EngineEvent, tag="expected_open"):
    """On the `top` channel before an opening: what would trade if the series opened now."""

    series: str
    price: str | None
    qty: int


class Depth(EngineEvent, tag="depth"):
    series: str
    side: Side
    price: str
    qty: int


class ComplexTop(EngineEvent, tag="complex_top"):
    """The best resting net prices for buying and selling `legs` as written here."""

    legs: list[Leg]
    bid: str | None
    bid_qty: int
    ask: str | None
    ask_qty: int


class ClassStatus(EngineEvent, tag="class_status"):
    """On the `classes` channel, whenever a class's phase, date or settings change.

    `settings` is a whole `[[classes]]` table of the market file, with `series` left empty.
    """

    phase: Phase
    date: dt.date
    settings: dict[str, Any]


class Listed(EngineEvent, tag="listed"):
    series: list[str]


class Delisted(EngineEvent, tag="delisted"):
    series: list[str]


WireEvent = (
    Welcome | Resumed | SnapshotEnd | Unsubscribed | UnitRestarted | Missed
    | Accepted | Rejected | Booked | Elected | Replaced | Cancelled | CancelPending | Held | Flashed | Routed
    | RouteReturned | Lent | Returned | Fill | QuoteAdjusted | QuotesPulled | SizeQuoteResult
    | Expired | LinkageOrder | KillSwitch | Alert | Account | AuctionNotice | AuctionEnded
    | Auctioned | LastSale | Top | ExpectedOpen | Depth | ComplexTop | ClassStatus | Listed | Delisted
)  # fmt: skip

"""What the read-only HTTP routes return, and the questions that a gateway puts to a unit."""

import datetime as dt
from typing import Any, Generic, Literal, TypeVar

from msgspec import Struct, field

from outcry.protocol.settings import MemberSettings
from outcry.protocol.terms import Desk, Leg, Origin, Phase, Role, Side, TimeInForce

T = TypeVar("T")


class Page(Struct, Generic[T], omit_defaults=True):
    """Pass `next` as `after` for the following page; it is null on the last.

    `missing` names the classes that are left out because their unit is down.
    """

    items: list[T]
    next: str | None
    missing: list[str] = []


class Problem(Struct):
    reason: str
    text: str


class ClassView(Struct):
    symbol: str
    phase: Phase
    date: dt.date
    series: int
    settings: dict[str, Any]


class LevelView(Struct):
    """`price` is null for market orders that wait for an opening."""

    side: Side
    price: str | None
    qty: int
    customer_qty: int


class VolumeView(Struct):
    """The contracts traded here today, counting the class's sales up to the one numbered `trade`."""

    series: str
    qty: int
    trade: int


class OrderView(Struct, kw_only=True):
    """Of the open quantity, `leaves`, some is `booked`, some `held` at `desk`, and the rest in flight."""

    member: str
    id: str
    order_id: int
    class_: str = field(name="class")
    series: str | None
    legs: list[Leg] | None
    side: Side
    price: str | None
    origin: Origin
    tif: TimeInForce
    filled: int
    leaves: int
    booked: int
    held: int
    desk: Desk | None
    auction: int | None
    stop: str | None = None
    display: int | None = None
    post_only: bool = False
    min_qty: int | None = None
    sweep: bool = False
    waiting: bool = False  # it is a stop order that has not been elected


class PositionView(Struct):
    series: str
    qty: int


class MarkedPosition(Struct):
    """The greeks are the whole position's: `delta` and `gamma` in shares, `vega` and `theta` in dollars.

    They and `volatility` are null where the underlying has no price.
    """

    series: str
    qty: int
    mark: str
    volatility: float | None
    delta: float | None
    gamma: float | None
    vega: float | None
    theta: float | None


class AccountView(Struct, omit_defaults=True):
    """`cash` is net of `fees`, and `pnl` is `cash` plus the positions at their marks."""

    cash: str
    fees: str
    pnl: str
    positions: list[MarkedPosition]
    missing: list[str] = []  # as in a `Page`


class StandingView(Struct):
    """A contestant. Those with the same `pnl` have the same `rank`."""

    member: str
    name: str
    pnl: str
    killed: bool
    rank: int = 0


class MemberView(Struct):
    """`settings` leaves out the key's hash."""

    id: str
    role: Role
    killed: bool
    settings: dict[str, Any]


class Query(Struct, omit_defaults=True):
    """`snapshot` is a page of market data on `channel`; the other views are the HTTP routes'."""

    view: Literal[
        "snapshot", "classes", "series", "book", "sales", "orders", "held", "positions", "members", "alerts",
        "account", "standings", "volumes",
    ]  # fmt: skip
    class_: str | None = None
    series: str | None = None
    member: str | None = None
    channel: str = ""
    after: str = ""
    limit: int = 0


class Answer(Struct, omit_defaults=True):
    """`items` is a JSON array. Each item has a cursor, and cursors sort, so that units' answers merge."""

    items: bytes = b"[]"
    cursors: list[str] = []
    next: str | None = None
    problem: Problem | None = None


class Directory(Struct):
    """What a gateway must know of a unit. `run` changes whenever the unit's engine starts afresh."""

    unit: int
    epoch: str
    run: int
    members: list[MemberSettings]
    seqs: dict[str, int]
    roots: dict[str, str]  # root -> class
    killed: set[str] = set()

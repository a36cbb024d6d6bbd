"""Snapshot format 1: all that an engine knows between two commands.

Stored snapshots must open in every later version. So a field is only ever added, at the end of its struct and
with a default. Orders are referred to by their place in their class's `orders`.
"""

import datetime as dt

from msgspec import Struct

from outcry.protocol.events import Alert, LastSale
from outcry.protocol.settings import ClassSettings, Market, MemberSettings
from outcry.protocol.terms import Desk, Origin, Phase, TimeInForce

Deadline = tuple[int, int]  # when it is due, and its number


class OrderState(Struct, array_like=True, gc=False):
    member: str
    id: str
    order_id: int
    book: str
    half_sign: int
    sign: int
    rank: int
    price: str | None
    origin: Origin
    tif: TimeInForce
    solicited: bool
    booth: bool
    session: int
    filled: int
    leaves: int
    free: int
    size: int
    out: int
    cancelling: str | None
    priority: int
    since: int
    is_turner: bool
    is_booked: bool
    is_current: bool  # still its member's open order or standing quote
    auction: int | None
    quoted: int = 0


class AwayState(Struct, array_like=True, gc=False):
    series: str
    sign: int
    venue: str
    rank: int
    qty: int
    priority: int
    session: int


class SeatState(Struct):
    member: str
    taken_ids: dict[int, list[str]]  # by length: pages of ids, in order and end to end
    taken_requests: dict[int, list[str]]
    positions: dict[str, int]
    risk_fills: list[tuple[int, int, int]]
    risk_tripped: bool
    early_ends: int
    withdrawn_size_quotes: list[tuple[str, int, int]]
    has_principal: bool


class RouteState(Struct):
    number: int
    order: int
    venue: str
    rank: int
    qty: int
    deadline: Deadline


class FlashState(Struct, tag="hal"):
    exposed: int
    uncommitted: bool
    prints: list[tuple[int, int, int]]
    lenders: list[tuple[int, int]]
    initial_rank: int
    initial_makers: list[str]
    allocation_period: float | None = None


class AimState(Struct, tag="aim"):
    contra: int
    auto_match: bool


class SamState(Struct, tag="sam"):
    contra: int


class SizeQuoteState(Struct, tag="size_quote"):
    contras: list[int]
    improvers: list[int]
    has_result: bool


class AuctionState(Struct):
    number: int
    order: int
    entitled: list[str]
    responses: list[int]
    traded: int
    deadline: Deadline
    mechanism: FlashState | AimState | SamState | SizeQuoteState


class PitState(Struct):
    settings: ClassSettings
    date: dt.date
    phase: Phase
    has_begun: bool
    opened_at: int
    numbers: tuple[int, int, int]  # the last auction, Linkage order and trade
    series: list[str]
    packages: list[list[tuple[str, int]]]
    seats: list[SeatState]
    orders: list[OrderState]
    away: list[AwayState]
    held: list[tuple[int, Desk, int]]
    routes: list[RouteState]
    auctions: list[AuctionState]
    locks: list[tuple[str, Deadline]]
    sales: list[LastSale]


class MemberState(Struct):
    settings: MemberSettings
    seq: int
    killed: bool
    removed: bool


class EngineState(Struct):
    unit: int
    now: int
    timers_set: int
    last_order_id: int
    last_priority: int
    market: Market
    members: list[MemberState]
    pits: list[PitState]
    retired: dict[str, tuple[int, int, int]]
    cancel_on_disconnect: set[int]
    alerts: list[Alert]

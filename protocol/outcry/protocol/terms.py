"""The trade's words that commands, events and settings share."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Final, Literal, TypeAlias

from msgspec import Meta, Struct

from outcry.protocol.limits import MAX_ID_LENGTH, MAX_QTY
from outcry.protocol.mechanisms import Mechanism as Mechanism
from outcry.protocol.mechanisms import Via as Via

Side = Literal["buy", "sell"]
Origin = Literal["customer", "broker_dealer", "firm", "market_maker", "away_market_maker", "professional"]
TimeInForce = Literal["day", "gtc", "ioc", "fok"]
Role = Literal["market_maker", "broker", "floor_broker", "away", "operator", "observer"]
Phase = Literal["pre_open", "open", "halted", "closed"]
Desk = Literal["par", "booth"]
Channel = Literal["classes", "top", "depth", "last_sale", "complex", "auctions", "account"]
Liquidity = Literal["added", "removed", "auction", "routed"]

SECOND: Final = 1_000_000

Id = Annotated[str, Meta(min_length=1, max_length=MAX_ID_LENGTH)]
Name = Annotated[str, Meta(min_length=1, max_length=32)]
Qty = Annotated[int, Meta(ge=1, le=MAX_QTY)]
QtyOrZero = Annotated[int, Meta(ge=0, le=MAX_QTY)]
Number = Annotated[int, Meta(ge=0, le=2**53)]

if TYPE_CHECKING:
    Price: TypeAlias = str | int | Decimal
else:
    Price = str | int  # the codec turns a JSON number with a fraction into its text


class Leg(Struct, frozen=True, forbid_unknown_fields=True):
    series: Name
    side: Side
    ratio: Qty = 1  # contracts, or shares of a stock


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"


def sign(side: Side) -> int:
    return 1 if side == "buy" else -1

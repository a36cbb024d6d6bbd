"""Who traded with whom, and what kind of trader each is."""

from collections.abc import Iterator, Mapping
from typing import Final, NamedTuple

from msgspec.structs import replace

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.terms import Liquidity, Origin, opposite
from outcry.records.scorecard.figures import Counterparty

_BY_TRADER: Final[dict[object, Counterparty]] = {"informed": "informed", "fast": "fast", "stock": "stock"}
_BY_ORIGIN: Final[dict[Origin, Counterparty]] = {
    "customer": "retail",
    "broker_dealer": "institution",
    "professional": "institution",
    "firm": "firm",
    "market_maker": "market_maker",
    "away_market_maker": "market_maker",
}


class Party(NamedTuple):
    member: str
    fill: e.Fill


class Kinds:
    def __init__(self, roles: Mapping[str, str]) -> None:
        self._roles = roles
        self._traders: dict[str, Counterparty | None] = {}

    def on_member_status(self, member: str, command: record.StoredCommand) -> None:
        """The event lacks the member's `trader`, so that is read from its cause."""
        if isinstance(command, record.Adopt):
            traders = {each.id: each.trader for each in command.market.members}
            self._traders[member] = _BY_TRADER.get(traders.get(member))
        elif isinstance(command, c.SetMember) and "trader" in command.settings:
            self._traders[member] = _BY_TRADER.get(command.settings["trader"])

    def of(self, member: str, origin: Origin) -> Counterparty:
        return self._traders.get(member) or (
            "venue" if self._roles.get(member) == "away" else _BY_ORIGIN[origin]
        )


def venues_side(venue: str, fill: e.Fill) -> Party:
    """Rule 16.1: it has no event."""
    return Party(
        venue, replace(fill, id="", order_id=None, side=opposite(fill.side), liquidity="added", fee=None)
    )


def liquidity_of(fill: e.Fill, trade: list[Party]) -> Liquidity:
    """Version 0.1.0 did not store it, but put the taker's fill first."""
    if fill.liquidity is not None:
        return fill.liquidity
    if fill.venue:
        return "routed"
    if fill.auction or fill.via == "opening":
        return "auction"
    return "removed" if fill is trade[0].fill else "added"


def pairs(trade: list[Party]) -> Iterator[tuple[Party, Party, int]]:
    """Each buyer and seller with their quantity. Where both sides have several, they are paired in order."""
    sellers = (each for each in trade if each.fill.side == "sell")
    seller, unsold = None, 0
    for buyer in trade:
        wanted = buyer.fill.qty if buyer.fill.side == "buy" else 0
        while wanted:
            if unsold == 0:
                seller = next(sellers, None)
                unsold = seller.fill.qty if seller else 0
            if seller is None:
                return
            qty = min(wanted, unsold)
            yield buyer, seller, qty
            wanted, unsold = wanted - qty, unsold - qty

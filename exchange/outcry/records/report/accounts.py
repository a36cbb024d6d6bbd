"""Members' positions, cash and fees, kept from stored events. Money is in whole cents."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from outcry.protocol import events as e
from outcry.protocol.contracts import multiplier
from outcry.protocol.prices import cents
from outcry.protocol.settings import ClassSettings, read_class
from outcry.protocol.symbols import is_stock


def money(text: str | None) -> int:
    """A sum that the exchange wrote, which unlike a price has no limit."""
    return int(text.replace(".", "")) if text else 0


@dataclass(slots=True)
class Account:
    """One member's, in one class."""

    cash: int = 0  # net of fees
    fees: int = 0
    positions: dict[str, int] = field(default_factory=dict)  # none is zero
    contracts: int = 0  # traded, as are `shares`
    shares: int = 0

    def add(self, series: str, qty: int) -> None:
        if held := self.positions.pop(series, 0) + qty:
            self.positions[series] = held


class ClassAccounts:
    """Every member's account in one class."""

    def __init__(self, symbol: str) -> None:
        self.settings = ClassSettings(symbol=symbol)
        self.members: defaultdict[str, Account] = defaultdict(Account)

    def on_status(self, status: e.ClassStatus) -> None:
        self.settings = read_class(status.settings)

    def on_fill(self, member: str, fill: e.Fill) -> None:
        account, fee = self.members[member], money(fill.fee)
        bought = fill.qty if fill.side == "buy" else -fill.qty
        cost = bought * cents(fill.price) * multiplier(self.settings, fill.series)
        account.add(fill.series, bought)
        account.cash -= cost + fee
        account.fees += fee
        if is_stock(fill.series):
            account.shares += fill.qty
        else:
            account.contracts += fill.qty
        if fill.venue:  # the other side of a Linkage fill has no event
            venue = self.members[fill.venue]
            venue.add(fill.series, -bought)
            venue.cash += cost

    def on_expired(self, member: str, expired: e.Expired) -> None:
        account = self.members[member]
        account.add(expired.series, -expired.qty)
        account.add(self.settings.symbol, expired.shares)
        account.cash += money(expired.cash)

    def profit(self, member: str, mark: Callable[[str], int]) -> int:
        """Cash, plus each position at its mark."""
        account = self.members.get(member) or Account()
        return account.cash + sum(
            qty * mark(series) * multiplier(self.settings, series)
            for series, qty in account.positions.items()
        )

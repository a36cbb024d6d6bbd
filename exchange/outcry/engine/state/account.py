"""Section 16: a member's account in one class. Its orders and quotes report to it."""

from outcry.engine.book.ranks import signed
from outcry.engine.state.members import Member
from outcry.engine.state.shared import Shared
from outcry.protocol.events import MemberEvent
from outcry.protocol.fees import Schedule


class Account:
    def __init__(self, member: Member, class_: str, shared: Shared, fee_rates: Schedule) -> None:
        self.member = member
        self.class_ = class_
        self.shared = shared
        self.fee_rates = fee_rates
        self.balance = member.balance_in(class_)
        self.positions: dict[str, int] = {}  # none is 0
        self.contracts = 0  # all that it is long, and all that it is short
        self.worth_at_start = self.balance.cash  # of the day, for rule 14.7

    def tell(self, event: MemberEvent) -> None:
        event.class_ = self.class_
        self.member.tell(event)

    def buy(self, series: str, qty: int, cost: int) -> None:
        """`cost` is in cents, for each one. A sale has a negative `qty`."""
        self.balance.cash -= signed(abs(qty) * cost, qty)
        old = self.positions.get(series, 0)
        new = old + qty
        if new:
            self.positions[series] = new
        elif old:
            del self.positions[series]
        if series != self.class_:
            self.contracts += abs(new) - abs(old)

    def drop(self, series: str) -> int:
        """End a position with no payment, and say what it was."""
        qty = self.positions.get(series, 0)
        self.buy(series, -qty, 0)
        return qty

    def charge(self, fee: int) -> None:
        self.balance.cash -= fee
        self.balance.fees += fee

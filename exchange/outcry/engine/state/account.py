"""A member's account in one class. Its orders and quotes report to it."""

from outcry.engine.state.members import Member
from outcry.engine.state.shared import Shared
from outcry.protocol.events import MemberEvent


class Account:
    def __init__(self, member: Member, class_: str, shared: Shared) -> None:
        self.member = member
        self.class_ = class_
        self.shared = shared
        self.positions: dict[str, int] = {}

    def tell(self, event: MemberEvent) -> None:
        event.class_ = self.class_
        self.member.tell(event)

    def add_position(self, series: str, qty: int) -> None:
        self.positions[series] = self.positions.get(series, 0) + qty

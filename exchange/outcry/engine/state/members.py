"""The members of the exchange, as every class in a unit knows them."""

from collections import deque
from collections.abc import Iterator
from typing import Any, Final, NotRequired, TypedDict

import msgspec
from msgspec.structs import replace
from sortedcontainers import SortedList

from outcry.engine.state.outbox import Outbox
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Alert, MemberEvent
from outcry.protocol.roles import RIGHTS
from outcry.protocol.settings import MemberSettings

_ALERTS_KEPT: Final = 1000


class SavedBalance(TypedDict):
    cash: int
    fees: int


class Balance:
    """A member's money in one class, in cents. `cash` is net of `fees`."""

    __slots__ = ("cash", "fees")

    def __init__(self, cash: int = 0, fees: int = 0) -> None:
        self.cash = cash
        self.fees = fees


class SavedMember(TypedDict):
    settings: Any
    seq: int
    killed: bool
    removed: bool
    balances: NotRequired[dict[str, SavedBalance]]


class Member:
    def __init__(self, settings: MemberSettings, outbox: Outbox) -> None:
        self.id = settings.id
        self.seq = 0  # of the last event that it was told
        self.killed = False
        self.removed = False  # kept, so that its `seq` goes on if it is ever added again
        self.balances: dict[str, Balance] = {}  # by class. They are kept here to outlast a class's removal.
        self._outbox = outbox
        self.configure(settings)

    def configure(self, settings: MemberSettings) -> None:
        self.settings = settings
        self.role: str = settings.role
        self.is_maker = settings.role == "market_maker"
        self.is_venue = settings.role == "away"
        self.may_send: set[type] = set(RIGHTS[settings.role].sends)
        self.max_open_orders: int = settings.max_open_orders
        quotes = self.is_maker or self.is_venue
        self.self_trade: str = settings.self_trade or ("cancel_resting" if quotes else "allow")
        self.prevents_self_trade = self.self_trade != "allow"
        self.max_position: int = settings.max_position or 0  # 0 for none
        self.is_monitored = settings.risk_contracts is not None or settings.risk_percent is not None

    def balance_in(self, class_: str) -> Balance:
        return self.balances.setdefault(class_, Balance())

    def tell(self, event: MemberEvent) -> None:
        self.seq += 1
        event.seq = self.seq
        event.unit = self._outbox.unit
        self._outbox.send(self.id, event)

    def save(self) -> SavedMember:
        return {
            "settings": msgspec.to_builtins(self.settings),
            "seq": self.seq,
            "killed": self.killed,
            "removed": self.removed,
            "balances": {
                class_: {"cash": each.cash, "fees": each.fees} for class_, each in self.balances.items()
            },
        }


class SavedMembers(TypedDict):
    members: list[SavedMember]
    alerts: list[Any]


class Members:
    def __init__(self, outbox: Outbox) -> None:
        self.by_id: dict[str, Member] = {}  # oldest first, the removed included
        self.alerts: deque[Alert] = deque(maxlen=_ALERTS_KEPT)
        self.loss_limits: dict[str, int] = {}  # in cents, for the members that have one
        self._outbox = outbox
        self._ids: SortedList[str] = SortedList()
        # These are emptied whenever a member changes.
        self._makers: dict[str, list[str]] = {}  # by class
        self._quoters: dict[str, list[str]] = {}  # likewise
        self._by_role: dict[str, list[Member]] = {}

    def configure(self, settings: MemberSettings) -> Member:
        """Add a member, change it, or bring it back."""
        member = self.by_id.get(settings.id)
        if member is None:
            member = self.by_id[settings.id] = Member(settings, self._outbox)
            self._ids.add(member.id)
        member.configure(settings)
        member.removed = False
        if settings.max_loss is None:
            self.loss_limits.pop(member.id, None)
        else:
            self.loss_limits[member.id] = settings.max_loss * 100
        self._forget_lists()
        return member

    def remove(self, member: Member) -> None:
        member.removed = True
        self.loss_limits.pop(member.id, None)
        self._forget_lists()

    def _forget_lists(self) -> None:
        self._makers.clear()
        self._quoters.clear()
        self._by_role.clear()

    def active(self) -> list[Member]:
        return [member for member in self.by_id.values() if not member.removed]

    def with_role(self, role: str) -> list[Member]:
        """The list is shared: do not change it."""
        if role not in self._by_role:
            self._by_role[role] = [member for member in self.active() if member.role == role]
        return self._by_role[role]

    def from_id(self, id: str) -> Iterator[Member]:
        """The active members in the order of their ids, as far as they are read."""
        for each in self._ids.irange(id):
            if not self.by_id[each].removed:
                yield self.by_id[each]

    def makers(self, class_: str) -> list[str]:
        """The market-makers appointed to a class. The list is shared: do not change it."""
        if class_ not in self._makers:
            self._makers[class_] = [each.id for each in self.active() if class_ in each.settings.appointments]
        return self._makers[class_]

    def quoters(self, class_: str) -> list[str]:
        """Those, and the venues. This list is shared too."""
        if class_ not in self._quoters:
            self._quoters[class_] = self.makers(class_) + [each.id for each in self.with_role("away")]
        return self._quoters[class_]

    def find(self, id: str) -> Member:
        member = self.by_id.get(id)
        if member is None or member.removed:
            raise Refusal("unknown_member", f"there is no member {shown(id)}")
        return member

    def acted_for(self, sender: Member, named: str | None) -> Member:
        """The member whose business a command is about: its sender, unless an operator names another."""
        if sender.role == "operator":
            if named is None:
                raise Refusal("bad_field", "an operator must say whose business this is: add member")
            return self.find(named)
        if named is not None and named != sender.id:
            raise Refusal("not_permitted", "only an operator may act for another member: leave member out")
        return sender

    def alert_operators(self, alert: Alert) -> None:
        alert.time = self._outbox.clock.now
        self.alerts.append(alert)
        for operator in self.with_role("operator"):
            operator.tell(replace(alert))

    def save(self) -> SavedMembers:
        members = [member.save() for member in self.by_id.values()]
        return {"members": members, "alerts": msgspec.to_builtins(list(self.alerts))}

    def load(self, saved: SavedMembers) -> None:
        for each in saved["members"]:
            member = self.configure(msgspec.convert(each["settings"], MemberSettings))
            member.seq = each["seq"]
            member.killed = each["killed"]
            if each["removed"]:
                self.remove(member)
            for class_, balance in each.get("balances", {}).items():
                member.balances[class_] = Balance(balance["cash"], balance["fees"])
        self.alerts.extend([msgspec.convert(each, Alert) for each in saved["alerts"]])

"""Section 16: members' positions, cash and fees, kept from stored events. Money is in whole cents."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.contracts import multiplier
from outcry.protocol.prices import cents, money
from outcry.protocol.settings import ClassSettings, read_class
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import sign
from outcry.records.report.figures import AccountSummary
from outcry.records.report.marks import ClassMarks

Marks = Callable[[str], float | None]  # the value of a series, or a stock, in cents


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
    def __init__(self, symbol: str) -> None:
        self.settings = ClassSettings(symbol=symbol)
        self.members: defaultdict[str, Account] = defaultdict(Account)
        self.marks = ClassMarks()
        self.date = dt.date.min
        self.is_closed = False
        self.delisted: set[str] = set()

    def mark(self, series: str, marks: Marks | None = None) -> int:
        """What `marks` gives, to the nearest cent, or else the market's mark."""
        given = marks(series) if marks else None
        return self.marks.value(series) if given is None else round(given)

    def profit(self, member: str, marks: Marks | None = None) -> int:
        account = self.members.get(member) or Account()
        return account.cash + sum(
            qty * self.mark(series, marks) * multiplier(self.settings, series)
            for series, qty in account.positions.items()
        )

    def trade(self, member: str, series: str, bought: int, price: int) -> None:
        account = self.members[member]
        account.cash -= bought * price * multiplier(self.settings, series)
        if is_stock(series):
            account.shares += abs(bought)
        else:
            account.contracts += abs(bought)
        if series not in self.delisted:  # before revision 3, a Linkage order could outlive its series
            account.add(series, bought)


class Accounts:
    """Give `add` every command of a journal, or of several units' journals, with its events."""

    def __init__(self) -> None:
        self.classes: dict[str, ClassAccounts] = {}
        self.roles: dict[str, str] = {}  # each member's latest
        self._entry = Entry(0, "", 0, 0, record.Wake())  # the one in hand
        self._events: Sequence[tuple[str, e.EngineEvent]] = ()
        self._handlers: dict[type, Callable[[ClassAccounts, str, Any], None]] = {
            e.Fill: self._on_fill,
            e.Expired: self._on_expired,
            e.ClassStatus: self._on_class_status,
            e.Delisted: self._on_delisted,
            e.Listed: lambda own, _, event: own.delisted.difference_update(event.series),
            e.LastSale: lambda own, _, sale: own.marks.on_last_sale(sale),
            e.Accepted: self._on_accepted,
            record.Quoting: lambda own, _, event: own.marks.on_quoting(self._entry.sender, event),
            record.Quoted: lambda own, _, event: own.marks.on_quoted(self._entry.sender, event),
            e.Lent: lambda own, _, event: own.marks.on_lent(event),
            e.QuoteAdjusted: lambda own, to, event: own.marks.on_adjusted(to, event),
            e.QuotesPulled: lambda own, to, event: own.marks.on_pulled(to, event, self._entry.session),
            e.LinkageOrder: lambda own, to, event: own.marks.on_sent(to, event, own.settings.trade_and_ship),
            e.RouteReturned: lambda own, _, event: own.marks.on_came_back(event.linkage),
        }

    def add(self, entry: Entry, events: Sequence[tuple[str, e.EngineEvent]]) -> None:
        self._entry, self._events, handlers = entry, events, self._handlers
        for to, event in events:
            handler = handlers.get(type(event))
            if handler is not None and (symbol := event.class_):
                handler(self.of_class(symbol), to, event)
            elif type(event) is record.MemberStatus and event.role is not None:
                self.roles[event.member] = event.role

    def of_class(self, symbol: str) -> ClassAccounts:
        return self.classes.get(symbol) or self.classes.setdefault(symbol, ClassAccounts(symbol))

    def summary(self, member: str, marks: Marks | None = None) -> AccountSummary:
        held = [each.members[member] for each in self.classes.values() if member in each.members]
        return AccountSummary(
            pnl=self.profit(member, marks) / 100,
            cash=sum(each.cash for each in held) / 100,
            fees=sum(each.fees for each in held) / 100,
            contracts=sum(each.contracts for each in held),
            shares=sum(each.shares for each in held),
        )

    def summaries(self, marks: Marks | None = None) -> dict[str, AccountSummary]:
        return {member: self.summary(member, marks) for member in self.roles}

    def profit(self, member: str, marks: Marks | None = None) -> int:
        """Its account's `pnl`: cash, plus each position at its mark."""
        return sum(each.profit(member, marks) for each in self.classes.values())

    def _on_accepted(self, own: ClassAccounts, member: str, _: e.Accepted) -> None:
        entry = self._entry
        if type(entry.command) is c.Quote:
            ticks = None if self.roles.get(member) == "away" else own.settings.ticks
            own.marks.on_message(entry, entry.command, self._events, ticks)

    def _on_fill(self, own: ClassAccounts, member: str, fill: e.Fill) -> None:
        account, fee, price = own.members[member], money(fill.fee), cents(fill.price)
        bought, command = fill.qty * sign(fill.side), self._entry.command
        own.trade(member, fill.series, bought, price)
        account.cash -= fee
        account.fees += fee
        if fill.venue and type(command) is c.LinkageReport:  # the venue's side has no event
            own.trade(fill.venue, fill.series, -bought, price)
            own.marks.on_filled_away(command.linkage, fill)
        elif fill.order_id is None and fill.leaves == 0:
            own.marks.on_last_fill(member, fill)

    def _on_expired(self, own: ClassAccounts, member: str, expired: e.Expired) -> None:
        account, stock = own.members[member], own.settings.symbol
        account.add(expired.series, -expired.qty)
        account.cash += money(expired.cash)
        if expired.shares:
            account.add(stock, expired.shares)
            own.marks.start_at(stock, cents(expired.price))

    def _on_delisted(self, own: ClassAccounts, _: str, event: e.Delisted) -> None:
        """Before revision 3, positions went with no payment and no event."""
        own.delisted.update(event.series)
        own.marks.forget(event.series)
        for account in own.members.values():
            account.positions = {k: qty for k, qty in account.positions.items() if k not in own.delisted}

    def _on_class_status(self, own: ClassAccounts, _: str, status: e.ClassStatus) -> None:
        command, was_closed = self._entry.command, own.is_closed
        own.settings, own.is_closed = read_class(status.settings), status.phase == "closed"
        own.date = status.date
        if not own.settings.stock:
            own.marks.forget([status.class_])
        elif own.is_closed and not was_closed and type(command) is c.SetPhase and command.close is not None:
            own.marks.start_afresh(status.class_, cents(command.close))

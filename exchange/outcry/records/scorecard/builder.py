"""Takes commands with their events, in order, and keeps only open orders, positions and running sums."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import Any

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.addresses import recipients
from outcry.protocol.contracts import multiplier
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND, sign
from outcry.records.report.accounts import Accounts, ClassAccounts
from outcry.records.report.builder import ReportBuilder
from outcry.records.scorecard.counterparties import Kinds, Party, liquidity_of, pairs, venues_side
from outcry.records.scorecard.figures import QUOTE_SIDE, Scorecard
from outcry.records.scorecard.markouts import Group
from outcry.records.scorecard.member import MemberSums
from outcry.records.scorecard.orders import OpenOrders
from outcry.records.scorecard.presence import time_of_look
from outcry.records.scorecard.values import Truth, Valuer


class ScorecardBuilder:
    """Scores `members`, or else everyone. With `truth`, its values take the place of the exchange's marks.

    If there is a `report`, `add` feeds that too, and the two share the work of keeping accounts.
    """

    def __init__(
        self,
        members: Collection[str] | None = None,
        truth: Truth | None = None,
        report: ReportBuilder | None = None,
    ) -> None:
        self.accounts = report.accounts if report else Accounts()
        self._keep_accounts = report.add if report else self.accounts.add
        self._truth = truth
        self._valuer = Valuer(truth)
        self._scores_all = members is None
        self._members = {member: MemberSums(member, self._valuer) for member in members or ()}
        self._orders = OpenOrders()
        self._kinds = Kinds(self.accounts.roles)
        self._volume = self._end = 0
        self._due = math.inf  # the next sample or markout
        self._next_look = 0  # at the NBBO
        # Of the command in hand:
        self._command: record.StoredCommand = record.Wake()
        self._trades: dict[tuple[str, int], list[Party]] = {}
        self._finished: list[int] = []  # orders, whose origins are needed until the trades are paired
        self._handlers: dict[type, Callable[[str, Any], object]] = {
            e.Accepted: self._on_accepted,
            e.Booked: self._on_booked,
            e.Replaced: lambda _, event: self._orders.replace(event),
            record.Lifted: lambda _, event: self._orders.lift(event.order_ids),
            e.Cancelled: self._on_cancelled,
            e.Fill: self._on_fill,
            e.LastSale: self._on_last_sale,
            e.Expired: self._on_expired,
            e.Delisted: self._on_delisted,
            e.AuctionNotice: self._on_notice,
            e.Lent: self._on_response,
            e.AuctionEnded: self._on_auction_ended,
            e.Rejected: self._on_rejected,
            e.QuoteAdjusted: self._on_quote_adjusted,
            record.MemberStatus: self._on_member_status,
        }

    def add(self, entry: Entry, events: Sequence[tuple[str, e.EngineEvent]]) -> None:
        """The accounts get the command last, so that all is valued at the marks that it met."""
        now, handlers = entry.time, self._handlers
        if self._due < now:
            for each in self._members.values():
                each.catch_up(now)
            self._due = min(each.due for each in self._members.values())
        if self._next_look < now:
            self._look_at_nbbo(now)
        self._end = max(self._end, now)
        self._command = entry.command
        if (sums := self._members.get(entry.sender)) and isinstance(entry.command, c.MemberCommand):
            sums.conduct.commands += 1
        for to, event in events:
            if handler := handlers.get(type(event)):
                handler(to, event)
        if self._trades:
            self._pair_trades()
        while self._finished:
            self._orders.finish(self._finished.pop())
        self._keep_accounts(entry, events)

    def add_refusal(self, member: str, refusal: e.Rejected) -> None:
        """For a command that was refused before it reached the engine, which no journal holds."""
        if sums := self._members.get(member):
            sums.conduct.commands += 1
            self._on_rejected(member, refusal)

    def result(self, end: int | None = None, data: str = "DIR") -> dict[str, Scorecard]:
        """The scorecards so far. More can be added afterwards.

        `end` is the time of the truth's last values, if that is after the last command. `data` is where the
        `explain` commands will find the journal.
        """
        time, truth, roles = end or self._end, self._truth, self.accounts.roles
        marks = (lambda series: truth.value(series, time)) if truth else None
        return {
            member: sums.result(
                self.accounts.summary(member, marks),
                roles.get(member) == "market_maker",
                self._volume,
                time,
                data,
            )
            for member, sums in self._members.items()
        }

    def _look_at_nbbo(self, now: int) -> None:
        second = now // SECOND + (time_of_look(now // SECOND) < now)
        for each in self._members.values():
            each.presence.look(self._orders, second - self._next_look // SECOND)
        self._next_look = time_of_look(second)

    def _class(self, event: e.EngineEvent) -> ClassAccounts:
        return self.accounts.of_class(event.class_)

    def _on_member_status(self, _: str, status: record.MemberStatus) -> None:
        self._kinds.on_member_status(status.member, self._command)
        if self._scores_all and status.member not in self._members:
            self._members[status.member] = MemberSums(status.member, self._valuer)

    # Orders and quotes

    def _on_accepted(self, member: str, event: e.Accepted) -> None:
        self._orders.accept(member, event)
        if event.command == "respond":
            self._on_response(member, event)
        elif type(self._command) is c.Quote and (sums := self._members.get(member)):
            entries = self._command.quotes
            sums.conduct.quote_sides += sum([bool(each.bid_qty) + bool(each.ask_qty) for each in entries])
            symbols = [each.series.replace(" ", "") for each in entries]
            sums.presence.series.update(dict.fromkeys(symbols, self._class(event)))

    def _on_booked(self, member: str, event: e.Booked) -> None:
        if (series := self._orders.book(event)) and (sums := self._members.get(member)):
            sums.presence.series[series] = self._class(event)

    def _on_cancelled(self, _: str, event: e.Cancelled) -> None:
        if event.leaves == 0:
            self._finished.append(event.order_id)

    def _on_rejected(self, member: str, event: e.Rejected) -> None:
        if sums := self._members.get(member):
            sums.conduct.on_refusal(event.reason, event.command or "", event.text)

    def _on_quote_adjusted(self, member: str, event: e.QuoteAdjusted) -> None:
        if event.qty == 0 and (sums := self._members.get(member)):
            sums.conduct.on_refusal(event.reason, QUOTE_SIDE, event.text)

    # Auctions

    def _on_notice(self, audience: str, notice: e.AuctionNotice) -> None:
        crowd = recipients(audience)
        for sums in filter(None, map(self._members.get, crowd)):
            sums.conduct.on_notice(notice, crowd)

    def _on_response(self, member: str, event: e.Accepted | e.Lent) -> None:
        if sums := self._members.get(member):
            sums.conduct.on_response(event.class_, event.auction)

    def _on_auction_ended(self, _: str, event: e.AuctionEnded) -> None:
        for sums in self._members.values():
            sums.conduct.on_ended(event)

    # Trades

    def _on_last_sale(self, _: str, sale: e.LastSale) -> None:
        if not is_stock(sale.series):
            self._volume += sale.qty

    def _on_fill(self, member: str, fill: e.Fill) -> None:
        parties = [Party(member, fill)]
        if fill.venue:
            parties.append(venues_side(fill.venue, fill))
        if fill.leaves == 0 and fill.order_id is not None:
            self._finished.append(fill.order_id)
        self._trades.setdefault((fill.class_, fill.trade), []).extend(parties)
        for party in parties:
            if sums := self._members.get(party.member):
                sums.profit.trade(self._class(fill), party.fill)
                if not sums.history.samples:
                    sums.history.start(fill.time)
        if fill.auction is not None:
            shares = sign(fill.side) * fill.qty * multiplier(self._class(fill).settings, fill.series)
            edge = shares * (self._mark_at(fill) - cents(fill.price))
            for each in self._members.values():
                each.conduct.on_auction_fill(member, fill, edge, is_own=each.member == member)

    def _mark_at(self, fill: e.Fill) -> int:
        """As `Profit.trade` has it."""
        own = self._class(fill)
        if fill.series in own.delisted:
            return 0
        return self._valuer.mark(own, fill.series, fill.time, default=cents(fill.price))

    def _pair_trades(self) -> None:
        for trade in self._trades.values():
            if any(each.member in self._members for each in trade):
                for buyer, seller, qty in pairs(trade):
                    self._mark_out(buyer, seller, qty, trade)
                    self._mark_out(seller, buyer, qty, trade)
        self._trades.clear()

    def _mark_out(self, party: Party, other: Party, qty: int, trade: list[Party]) -> None:
        if (sums := self._members.get(party.member)) is None:
            return
        fill, kind = party.fill, self._kinds.of(other.member, self._orders.origin(other.fill.order_id))
        group = Group(is_stock(fill.series), fill.via, kind, liquidity_of(fill, trade))
        sums.markouts.add(self._class(fill), fill, qty, self._mark_at(fill), group)
        self._due = min(self._due, sums.due)
        if not (group.is_stock or fill.venue) and (other.member != party.member or fill.side == "buy"):
            sums.volume += qty

    def _on_expired(self, member: str, event: e.Expired) -> None:
        if sums := self._members.get(member):
            sums.profit.expire(self._class(event), event)

    def _on_delisted(self, _: str, event: e.Delisted) -> None:
        """Before revision 3, positions went with no payment and no event."""
        for sums in self._members.values():
            for series in event.series:
                sums.profit.settle(series, event.time)

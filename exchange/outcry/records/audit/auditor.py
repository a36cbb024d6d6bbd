"""One pass over a journal, handing each event to the part of the audit that follows it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final

from outcry.journal.batch import Batch, Entry, JournalError, Step, steps
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.revisions import FIRST, LATEST
from outcry.records.audit.checks import (
    alerts,
    all_or_none,
    balances,
    coa,
    crosses,
    flash_times,
    position_limit,
)
from outcry.records.audit.findings import Findings, ImpossibleEvent, Log
from outcry.records.audit.snapshots import Snapshot
from outcry.records.audit.state.market import Market
from outcry.records.audit.tracking import accounts, auctions, classes, linkage, orders, quotes, stops, trades

_HANDLERS: Final[dict[type, Callable[[Market, str, Any], None]]] = {
    e.Accepted: orders.on_accepted,
    e.Rejected: crosses.on_rejected,
    e.Booked: orders.on_booked,
    e.Elected: orders.on_elected,
    e.Held: orders.on_held,
    e.Replaced: orders.on_replaced,
    e.Cancelled: orders.on_cancelled,
    e.Routed: linkage.on_routed,
    e.LinkageOrder: linkage.on_linkage_order,
    e.RouteReturned: linkage.on_route_returned,
    record.Lifted: orders.on_lifted,
    record.Quoting: quotes.on_quoting,
    record.Quoted: quotes.on_quoted,
    e.QuoteAdjusted: quotes.on_quote_adjusted,
    e.QuotesPulled: quotes.on_quotes_pulled,
    e.AuctionNotice: auctions.on_notice,
    e.Flashed: auctions.on_flashed,
    e.Auctioned: auctions.on_auctioned,
    e.Lent: auctions.on_lent,
    e.Returned: auctions.on_returned,
    record.Printed: auctions.on_printed,
    e.SizeQuoteResult: auctions.on_size_quote_result,
    e.AuctionEnded: auctions.on_auction_ended,
    record.Allocation: trades.on_allocation,
    e.LastSale: trades.on_last_sale,
    e.Expired: accounts.on_expired,
    e.ClassStatus: classes.on_class_status,
    e.Listed: classes.on_listed,
    e.Delisted: classes.on_delisted,
    record.MemberStatus: classes.on_member_status,
}


def audit(batches: Iterable[Batch], snapshots: Iterable[Snapshot | JournalError] = ()) -> Findings:
    """Check one unit's journal, from its first batch. Raises JournalError if it cannot be read whole."""
    auditor, taken = _Auditor(), list(snapshots)
    by_batch = {each.batch: each for each in taken if isinstance(each, Snapshot)}
    for batch in batches:
        auditor.read(batch)
        if batch.number in by_batch:
            balances.check_snapshot(auditor.market, by_batch.pop(batch.number))
    faults = [str(each) for each in taken if isinstance(each, JournalError)]
    faults += [f"a snapshot was taken after batch {each}, which the journal lacks" for each in by_batch]
    for fault in faults:
        auditor.log.alert("snapshot", None, fault)
    return auditor.finish()


class _Auditor:
    def __init__(self) -> None:
        self.log = Log()
        self.market = Market(self.log)
        self.seqs: dict[str, int] = {}

    def read(self, batch: Batch) -> None:
        log, findings = self.log, self.log.findings
        _refuse_gap(log.batch, batch.number)
        log.batch = batch.number
        findings.batches += 1
        for step in _whole_steps(batch):
            findings.commands += 1
            findings.events += len(step.events)
            self._keep_rules(step.entry)
            self._follow(step)
            self._close_command()

    def finish(self) -> Findings:
        findings = self.log.findings
        for option_class in self.market.classes.values():
            alerts.end_day(self.log, option_class)
        balances.check_sums(self.market)
        findings.alerts.sort(key=lambda alert: alert.batch)
        findings.examined["time"] = findings.commands + findings.events
        return findings

    def _keep_rules(self, entry: Entry) -> None:
        market, command, revisions = self.market, entry.command, self.log.findings.revisions
        if type(command) is record.Rules:
            _refuse_unknown(command.revision, self.log.batch)
            if command.revision != market.revision:
                market.revision, market.revised_at = command.revision, entry.time
        elif type(command) is record.Adopt:
            market.holidays = frozenset(command.market.hours.holidays if command.market.hours else ())
        if market.revision not in revisions:
            revisions.append(market.revision)

    def _follow(self, step: Step) -> None:
        log, market = self.log, self.market
        market.entry, market.events = step
        fills: list[tuple[str, e.Fill]] = []
        for market.position, (to, event) in enumerate(step.events):
            if fills and not (type(event) is e.Fill and _is_same_trade(event, fills[0][1])):
                self._apply(trades.settle, fills)
                fills = []
            if event.time != log.time:
                stops.line_up(market)  # a deadline is done
                self._move_clock(event.time)
            if isinstance(event, e.MemberEvent):
                self._count(to, event.seq)
            if type(event) is e.Fill:
                fills.append((to, event))
                self._apply(accounts.on_fill, to, event)
            elif handler := _HANDLERS.get(type(event)):
                self._apply(handler, to, event)
        if fills:
            self._apply(trades.settle, fills)
        self._move_clock(step.entry.time)  # a deadline's events are earlier than the entry that fired it

    def _apply(self, handler: Callable[..., None], *what: object) -> None:
        try:
            handler(self.market, *what)
        except ImpossibleEvent as problem:
            self.log.violation("conservation", None, str(problem))
        except Refusal as refusal:  # a price or a setting that the exchange could not have written
            self.log.violation("market", refusal.rule, refusal.text)

    def _move_clock(self, time: int) -> None:
        back, self.log.time = self.log.time - time, time
        if back > 0:
            self.log.violation("time", None, f"time went back by {back:,} microseconds")

    def _count(self, member: str, seq: int) -> None:
        self.log.examined["seq"] += 1
        last = self.seqs.get(member, 0)
        if seq != last + 1:
            self.log.violation("seq", None, f"{member}'s seq went from {last} to {seq}")
        self.seqs[member] = seq

    def _close_command(self) -> None:
        market = self.market
        if market.sale is not None:
            trades.report_stray_sale(market)
        if market.message is not None and market.message.worked:
            self.log.violation("conservation", "1.4", "a side of a quote was worked, and never finished")
        if market.executions:
            all_or_none.report_lone_legs(market)
        if market.ended or market.notice:
            auctions.close_command(market)
        if market.changed:
            orders.balance(market)
        if market.at_limit:
            position_limit.check_pulled(market)
        if type(market.entry.command) is record.Adopt:
            classes.after_adopting(market, market.entry.command)
        flash_times.check_overdue(market)
        if market.with_stops:
            stops.close_command(market)
        if market.coas:
            coa.check_overdue(market)
        if market.cross:
            market.cross = []
        if market.crosses:
            self._apply(crosses.check_running)
        if isinstance(command := market.entry.command, record.Restart) and command.abandon:
            self.log.alert("engine_fault", None, "the engine failed, and was restarted with no allocations")
        market.arrived = market.returned = market.message = market.turner = None


def _refuse_unknown(revision: int, batch: int) -> None:
    if not FIRST <= revision <= LATEST:
        raise JournalError(
            f"from batch {batch} the journal ran under revision {revision} of the rules, and the latest that "
            f"this version knows is {LATEST}: audit it with the version of Outcry that wrote it, or later"
        )


def _refuse_gap(last: int, number: int) -> None:
    if last == 0 and number > 1:
        raise JournalError(
            f"the journal starts at batch {number}, and an audit needs it from the first: "
            "put the archived files back in its archive folder"
        )
    if number != last + 1:
        raise JournalError(
            f"the journal goes from batch {last} to batch {number}: put back any archived file that was "
            "taken away, or restore a backup"
        )


def _whole_steps(batch: Batch) -> Iterator[Step]:
    """No event may escape the audit by belonging to no command."""
    damaged = JournalError(f"batch {batch.number} is damaged: its commands and events do not match up")
    count = 0
    try:
        for step in steps(batch):
            count += len(step.events)
            yield step
    except (KeyError, RuntimeError):  # a stream is missing, or runs out
        raise damaged from None
    if count != len(batch.order):
        raise damaged


def _is_same_trade(fill: e.Fill, other: e.Fill) -> bool:
    """Each class numbers its own trades, and one deadline's fills can follow another's."""
    return fill.trade == other.trade and fill.class_ == other.class_

"""Takes commands with their events, in order, and keeps only open orders and running sums."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Final

from msgspec.structs import replace

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import CONTRACT_SIZE, cents
from outcry.records.citations import Fact, cited
from outcry.records.report.figures import ClassReport, Maker, Report
from outcry.records.report.orders import TrackedOrder
from outcry.records.report.sums import FillTimes, OutcomeSums, Position, QualitySums, Volumes

_PLACED: Final = (e.Booked, e.Flashed, e.Routed, e.Held)


@dataclass
class _ClassSums:
    volumes: Counter[str] = field(default_factory=Counter)
    outcomes: OutcomeSums = field(default_factory=OutcomeSums)
    overall: QualitySums = field(default_factory=QualitySums)
    mechanisms: defaultdict[str, QualitySums] = field(default_factory=lambda: defaultdict(QualitySums))
    makers: defaultdict[str, Position] = field(default_factory=lambda: defaultdict(Position))


class ReportBuilder:
    """`on_done` is given each order as it ends, contra sides and responses too."""

    def __init__(self, on_done: Callable[[TrackedOrder], None] | None = None) -> None:
        self._on_done = on_done
        self._start = self._end = 0
        self._open: dict[int, TrackedOrder] = {}  # by order_id, which no two units share
        self._classes: defaultdict[str, _ClassSums] = defaultdict(_ClassSums)
        self._customers = QualitySums()
        self._customer_outcomes = OutcomeSums()
        self._fill_times = FillTimes()
        self._volumes = Volumes()
        self._prints: set[tuple[str, int]] = set()  # class and trade of flashes' sales that await fills
        self._makers: set[str] = set()
        self._quotes: dict[str, c.QuoteEntry] = {}
        self._last_prices: dict[str, int] = {}

    def add(self, entry: Entry, events: Iterable[tuple[str, e.EngineEvent]]) -> None:
        if type(entry.command) is record.Rules:
            return  # it is no part of the time that was traded
        self._start, self._end = min(self._start or entry.time, entry.time), max(self._end, entry.time)
        is_accepted, refused = False, set()
        # `type` is tested where it can be, as `isinstance` is slow to say no.
        for to, event in events:
            if type(event) is e.Fill:
                self._fill(to, event)
            elif type(event) is e.Accepted:
                is_accepted = True
                if event.order_id is not None:
                    self._accept(to, event)
            elif isinstance(event, e.OrderEvent) and event.order_id in self._open:
                self._follow(self._open[event.order_id], event)
            elif type(event) is e.Lent and event.order_id and type(entry.command) is not c.Respond:
                self._open[event.order_id].is_measured = False  # rule 4.6: a maker's order is a response
            elif type(event) is e.LastSale:
                self._classes[event.class_].volumes[event.via] += event.qty
                self._volumes.add(event)
            elif type(event) is record.Printed:
                self._prints.add((event.class_, event.trade))
            elif type(event) is e.QuoteAdjusted and to == entry.sender and event.qty == 0:
                refused.add(event.series.replace(" ", ""))
            elif type(event) is record.MemberStatus and event.role is not None:
                (self._makers.add if event.role == "market_maker" else self._makers.discard)(event.member)
        if is_accepted and type(entry.command) is c.Quote:
            for each in entry.command.quotes:
                if each.ask_qty and (series := each.series.replace(" ", "")) not in refused:
                    self._quotes[series] = each

    def _accept(self, member: str, event: e.Accepted) -> None:
        """No measure counts a contra side or a response. One for a booked order fills as that order."""
        if event.command != "respond" or (self._on_done and event.for_order is None):
            self._open[event.order_id or 0] = TrackedOrder(member, event)
        for contra in event.contras or () if self._on_done else ():
            terms = replace(
                event, id=contra.id, order_id=contra.order_id, qty=contra.qty, origin=contra.origin
            )
            terms.command, terms.side = "contra", "sell" if event.side == "buy" else "buy"
            self._open[contra.order_id] = TrackedOrder(member, terms)

    def _follow(self, order: TrackedOrder, event: e.OrderEvent) -> None:
        if type(event) in _PLACED:
            order.reach_market(event.time)
        if isinstance(event, e.Booked):
            order.booked = max(order.booked, event.qty)
            order.is_measured &= cited(event) is not Fact.BOOKED_FOR_THE_OPENING
        elif isinstance(event, e.Flashed):
            order.flashed = max(order.flashed, event.qty)
        elif isinstance(event, e.Routed | e.RouteReturned):
            order.sent_away += event.qty if isinstance(event, e.Routed) else -event.qty
            order.routed = max(order.routed, order.sent_away)
        elif isinstance(event, e.Replaced):
            order.qty = max(order.qty, order.filled + event.qty)
            order.is_measured &= event.price == order.accepted.price  # else it meets a market that we lack
        elif isinstance(event, e.Cancelled) and event.leaves == 0:
            self._finish(event.order_id, "cancelled")

    def _fill(self, member: str, fill: e.Fill) -> None:
        sums, price = self._classes[fill.class_], cents(fill.price)
        self._last_prices[fill.series] = price
        if member in self._makers:
            sums.makers[member].add(fill, price)
        is_step_up = fill.via == "hal" and (fill.class_, fill.trade) in self._prints
        if is_step_up:  # a print's first fill is the flashed order's, and the responses' follow
            self._prints.remove((fill.class_, fill.trade))
        order = self._open.get(fill.order_id or 0)
        if order is None:
            return
        order.cost += (fill.filled - order.filled) * cents(fill.net or fill.price)
        order.filled = fill.filled
        order.reach_market(fill.time)
        if is_step_up:
            order.stepped_up += fill.qty
        if order.is_measured:
            sums.overall.add(order, fill, price)
            sums.mechanisms[fill.via].add(order, fill, price)
            if order.is_customers:
                self._customers.add(order, fill, price)
                self._fill_times.add(fill.time - order.accepted.time, fill.qty)
        if fill.leaves == 0:
            self._finish(fill.order_id or 0, "filled")

    def _finish(self, order_id: int, status: str) -> None:
        order = self._open.pop(order_id)
        order.status = status
        if order.is_plain:
            self._classes[order.accepted.class_].outcomes.add(order)
        if order.is_customers:
            self._customer_outcomes.add(order)
        if self._on_done is not None:
            self._on_done(order)

    def open_orders(self) -> list[TrackedOrder]:
        return list(self._open.values())

    def result(self) -> Report:
        """The figures so far, open orders included. More can be added afterwards."""
        customers = copy(self._customer_outcomes)
        outcomes = defaultdict(
            OutcomeSums, {name: copy(each.outcomes) for name, each in self._classes.items()}
        )
        for order in self._open.values():
            if order.is_plain:
                outcomes[order.accepted.class_].add(order)
            if order.is_customers:
                customers.add(order)
        return Report(
            start=self._start,
            end=self._end,
            customers=self._customers.result(),
            customer_outcomes=customers.result(),
            classes=[self._class(symbol, outcomes[symbol]) for symbol in sorted(outcomes)],
            customer_fill_times=self._fill_times.result(),
            timeline=self._volumes.result(),
        )

    def _class(self, symbol: str, outcomes: OutcomeSums) -> ClassReport:
        sums = self._classes[symbol]
        total = sum(each.contracts for each in sums.makers.values())
        return ClassReport(
            class_=symbol,
            volume=sums.volumes.total(),
            volumes=dict(sorted(sums.volumes.items())),
            outcomes=outcomes.result(),
            overall=sums.overall.result(),
            mechanisms={via: each.result() for via, each in sorted(sums.mechanisms.items())},
            makers=[
                Maker(member, each.contracts, round(each.contracts / total, 6), self._profit(each))
                for member, each in sorted(sums.makers.items())
            ],
        )

    def _profit(self, position: Position) -> float:
        twice_held = sum(qty * self._twice_mark(series) for series, qty in position.held.items())
        return (2 * position.cash + twice_held) * CONTRACT_SIZE / 200

    def _twice_mark(self, series: str) -> int:
        """Twice, since a midpoint may fall on half a cent."""
        quote = self._quotes.get(series)
        if quote is None:
            return 2 * self._last_prices[series]
        return (cents(quote.bid) if quote.bid_qty else 0) + cents(quote.ask)

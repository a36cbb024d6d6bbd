"""Takes commands with their events, in order, and keeps only open orders and running sums."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Final

from msgspec.structs import replace
from mypy_extensions import mypyc_attr

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock
from outcry.records.citations import Fact, cited
from outcry.records.report.accounts import Accounts, Marks
from outcry.records.report.figures import ClassReport, Maker, Report
from outcry.records.report.orders import TrackedOrder, WholeOrder
from outcry.records.report.sums import FillTimes, OutcomeSums, QualitySums, Volumes, ratio

_ORDER_EVENTS: Final = (e.Booked, e.Elected, e.Flashed, e.Routed, e.RouteReturned, e.Replaced, e.Cancelled)


@dataclass
class _ClassSums:
    volumes: Counter[str] = field(default_factory=Counter)
    stock_volume: int = 0
    outcomes: OutcomeSums = field(default_factory=OutcomeSums)
    overall: QualitySums = field(default_factory=QualitySums)
    mechanisms: defaultdict[str, QualitySums] = field(default_factory=lambda: defaultdict(QualitySums))
    makers: set[str] = field(default_factory=set)  # who traded as one


@mypyc_attr(allow_interpreted_subclasses=True)
class ReportBuilder:
    """`on_done` is given each order as it ends, contra sides and responses too."""

    def __init__(self, on_done: Callable[[WholeOrder], object] | None = None) -> None:
        self.accounts = Accounts()
        self._on_done = on_done
        self._command: record.StoredCommand = record.Wake()  # the one in hand
        self._start = self._end = 0
        self._open: dict[int, TrackedOrder] = {}  # by order_id, which no two units share
        self._classes: defaultdict[str, _ClassSums] = defaultdict(_ClassSums)
        self._customers = QualitySums()
        self._customer_outcomes = OutcomeSums()
        self._fill_times = FillTimes()
        self._volumes = Volumes()
        self._prints: set[tuple[str, int]] = set()  # class and trade of flashes' sales that await fills
        self._handlers: dict[type, Callable[[str, Any], None]] = {
            **dict.fromkeys(_ORDER_EVENTS, self._on_order_event),
            e.Accepted: self._on_accepted,
            e.Fill: self._on_fill,
            e.Lent: self._on_lent,
            e.LastSale: self._on_last_sale,
            record.Printed: self._on_printed,
        }

    def add(self, entry: Entry, events: Iterable[tuple[str, e.EngineEvent]]) -> None:
        command, time, handlers = entry.command, entry.time, self._handlers
        if type(command) is record.Rules:
            return  # it is no part of the time that was traded
        if time < self._start or not self._start:
            self._start = time
        if time > self._end:
            self._end = time
        self._command = command
        told = events if type(events) is list else list(events)
        self.accounts.add(entry, told)
        for to, event in told:
            if handler := handlers.get(type(event)):
                handler(to, event)

    def _on_accepted(self, member: str, event: e.Accepted) -> None:
        if event.order_id is None:
            return
        if self._on_done is None:  # no measure counts shares, a contra side or a response
            if event.command != "respond" and not (event.series and is_stock(event.series)):
                self._open[event.order_id] = TrackedOrder(event)
        elif event.for_order is None:  # a response for a booked order fills as that order
            self._open[event.order_id] = WholeOrder(member, event)
            for contra in event.contras or ():
                terms = replace(
                    event, id=contra.id, order_id=contra.order_id, qty=contra.qty, origin=contra.origin
                )
                terms.command, terms.side = "contra", "sell" if event.side == "buy" else "buy"
                self._open[contra.order_id] = WholeOrder(member, terms)

    def _on_lent(self, _: str, event: e.Lent) -> None:
        if event.order_id and not (type(self._command) is c.Respond and self._command.for_order == event.id):
            self._open[event.order_id].is_measured = False  # rule 4.6: a maker's order is a response

    def _on_last_sale(self, _: str, sale: e.LastSale) -> None:
        sums = self._classes[sale.class_]
        if is_stock(sale.series):
            sums.stock_volume += sale.qty
        else:
            sums.volumes[sale.via] += sale.qty
            self._volumes.add(sale)

    def _on_printed(self, _: str, event: record.Printed) -> None:
        self._prints.add((event.class_, event.trade))

    def _on_order_event(self, _: str, event: e.OrderEvent) -> None:
        order = self._open.get(event.order_id)
        if order is None:
            return
        if isinstance(event, e.Booked):
            order.booked = max(order.booked, event.qty)
            order.is_measured &= cited(event) is not Fact.BOOKED_FOR_THE_OPENING
        elif isinstance(event, e.Elected):
            order.meet(event)
        elif isinstance(event, e.Flashed):
            order.flashed = max(order.flashed, event.qty)
        elif isinstance(event, e.Routed | e.RouteReturned):
            order.sent_away += event.qty if isinstance(event, e.Routed) else -event.qty
            order.routed = max(order.routed, order.sent_away)
        elif isinstance(event, e.Replaced):
            order.qty = max(order.qty, order.filled + event.qty)
            order.is_measured &= event.price == order.price  # else it meets a market that we lack
            order.price = event.price
        elif isinstance(event, e.Cancelled) and event.leaves == 0:
            self._finish(event.order_id, "cancelled")

    def _on_fill(self, member: str, fill: e.Fill) -> None:
        sums, price = self._classes[fill.class_], cents(fill.price)
        if self.accounts.roles.get(member) == "market_maker":
            sums.makers.add(member)
        is_step_up = fill.via == "hal" and (fill.class_, fill.trade) in self._prints
        if is_step_up:  # a print's first fill is the flashed order's, and the responses' follow
            self._prints.remove((fill.class_, fill.trade))
        order = self._open.get(fill.order_id or 0)
        if order is None:
            return
        order.cost += (fill.filled - order.filled) * cents(fill.net or fill.price)
        order.filled = fill.filled
        if is_step_up:
            order.stepped_up += fill.qty
        if order.is_measured:
            sums.overall.add(order, fill, price)
            sums.mechanisms[fill.via].add(order, fill, price)
            if order.is_customers:
                self._customers.add(order, fill, price)
                self._fill_times.add(fill.time - order.time, fill.qty)
        if fill.leaves == 0:
            self._finish(fill.order_id or 0, "filled")

    def _finish(self, order_id: int, status: str) -> None:
        order = self._open.pop(order_id)
        order.status = status
        if order.is_plain:
            self._classes[order.class_].outcomes.add(order)
        if order.is_customers:
            self._customer_outcomes.add(order)
        if self._on_done is not None and isinstance(order, WholeOrder):
            self._on_done(order)

    def open_orders(self) -> list[WholeOrder]:
        """Only if there is an `on_done`."""
        return [each for each in self._open.values() if isinstance(each, WholeOrder)]

    def result(self, marks: Marks | None = None) -> Report:
        """The figures so far, open orders included. More can be added afterwards.

        Where `marks` gives a value, positions are marked at that, to the nearest cent.
        """
        customers = copy(self._customer_outcomes)
        outcomes = defaultdict(
            OutcomeSums, {name: copy(each.outcomes) for name, each in self._classes.items()}
        )
        for order in self._open.values():
            if order.is_plain:
                outcomes[order.class_].add(order)
            if order.is_customers:
                customers.add(order)
        return Report(
            start=self._start,
            end=self._end,
            customers=self._customers.result(),
            customer_outcomes=customers.result(),
            classes=[self._class(symbol, outcomes[symbol], marks) for symbol in sorted(outcomes)],
            customer_fill_times=self._fill_times.result(),
            timeline=self._volumes.result(),
            accounts=self.accounts.summaries(marks),
        )

    def _class(self, symbol: str, outcomes: OutcomeSums, marks: Marks | None) -> ClassReport:
        sums = self._classes[symbol]
        return ClassReport(
            class_=symbol,
            volume=sums.volumes.total(),
            volumes=dict(sorted(sums.volumes.items())),
            stock_volume=sums.stock_volume,
            outcomes=outcomes.result(),
            overall=sums.overall.result(),
            mechanisms={via: each.result() for via, each in sorted(sums.mechanisms.items())},
            makers=self._makers_in(symbol, marks),
        )

    def _makers_in(self, symbol: str, marks: Marks | None) -> list[Maker]:
        accounts = self.accounts.of_class(symbol)
        makers = {member: accounts.members[member] for member in sorted(self._classes[symbol].makers)}
        total = sum(each.contracts for each in makers.values())
        return [
            Maker(
                member,
                each.contracts,
                share=ratio(each.contracts, total) or 0.0,
                profit=accounts.profit(member, marks) / 100,
                fees=each.fees / 100,
                stock_volume=each.shares,
            )
            for member, each in makers.items()
        ]

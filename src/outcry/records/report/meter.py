"""Takes commands with their events, in order, and keeps only open orders and running sums."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import CONTRACT_SIZE, cents
from outcry.protocol.terms import SECOND
from outcry.records.report.figures import ClassReport, Maker, Outcomes, Quality, Report


def _ratio(part: float, whole: float) -> float | None:
    return round(part / whole, 6) if whole else None


@dataclass
class _QualitySums:
    contracts: int = 0
    improvement: int = 0
    micros: int = 0
    effective: int = 0
    quoted: int = 0

    def result(self) -> Quality:
        each = self.contracts
        return Quality(
            each,
            _ratio(self.improvement, each),
            _ratio(self.effective, self.quoted),
            _ratio(self.micros / SECOND, each),
        )


def _outcomes(sums: Counter[str]) -> Outcomes:
    shares = (
        _ratio(sums[key], sums["contracts"])
        for key in ("filled", "flashed", "stepped_up", "routed", "booked")
    )
    return Outcomes(sums["orders"], sums["contracts"], *shares)


@dataclass
class _Position:
    contracts: int = 0
    cash: int = 0
    held: Counter[str] = field(default_factory=Counter)


@dataclass
class _ClassSums:
    volume: int = 0
    outcomes: Counter[str] = field(default_factory=Counter)
    overall: _QualitySums = field(default_factory=_QualitySums)
    mechanisms: defaultdict[str, _QualitySums] = field(default_factory=lambda: defaultdict(_QualitySums))
    makers: defaultdict[str, _Position] = field(default_factory=lambda: defaultdict(_Position))


class Tracked:
    """An order, cross or request, from its acceptance until it is done."""

    def __init__(self, member: str, accepted: e.Accepted) -> None:
        self.member = member
        self.accepted = accepted
        self.sign = 1 if accepted.side == "buy" else -1
        self.bid = max((cents(each) for each in (accepted.bid, accepted.away_bid) if each), default=None)
        self.ask = min((cents(each) for each in (accepted.ask, accepted.away_ask) if each), default=None)
        self.far = self.ask if self.sign > 0 else self.bid
        self.is_plain = accepted.command == "order" and accepted.series is not None
        limit = None if accepted.price is None or not self.is_plain else cents(accepted.price)
        self.is_marketable = self.far is not None and (limit is None or self.sign * (limit - self.far) >= 0)
        self.qty = accepted.qty or 0  # the most that it has ever been for
        self.filled = self.cost = 0
        self.went: Counter[str] = Counter()
        self.status = "open"


class Meter:
    """`on_done` is given each order as it ends, and by `result` those still open."""

    def __init__(self, on_done: Callable[[Tracked], None] | None = None) -> None:
        self._on_done = on_done
        self._start = self._end = 0
        self._open: dict[int, Tracked] = {}
        self._classes: defaultdict[str, _ClassSums] = defaultdict(_ClassSums)
        self._customers = _QualitySums()
        self._customer_outcomes: Counter[str] = Counter()
        self._makers: set[str] = set()
        self._quotes: dict[str, c.QuoteEntry] = {}
        self._last_prices: dict[str, str] = {}

    def add(self, entry: Entry, events: Iterable[tuple[str, e.EngineEvent]]) -> None:
        self._start, self._end = min(self._start or entry.time, entry.time), max(self._end, entry.time)
        for to, event in events:
            if isinstance(event, e.Fill):
                self._fill(to, event)
            elif isinstance(event, e.Accepted):
                self._accept(to, event, entry.command)
            elif isinstance(event, e.OrderEvent) and event.order_id in self._open:
                self._follow(self._open[event.order_id], event)
            elif isinstance(event, e.LastSale):
                self._classes[event.class_].volume += event.qty
            elif isinstance(event, record.MemberStatus) and event.role == "market_maker":
                self._makers.add(event.member)

    def _accept(self, member: str, event: e.Accepted, command: c.Command) -> None:
        if event.order_id is not None and event.command != "respond":
            self._open[event.order_id] = Tracked(member, event)
        elif isinstance(command, c.Quote):
            self._quotes.update({each.series: each for each in command.quotes if each.ask is not None})

    def _follow(self, order: Tracked, event: e.OrderEvent) -> None:
        if isinstance(event, e.Replaced):
            order.qty = max(order.qty, order.filled + event.qty)
        elif isinstance(event, e.Flashed | e.Booked):
            key = "flashed" if isinstance(event, e.Flashed) else "booked"
            order.went[key] = max(order.went[key], event.qty)
        elif isinstance(event, e.Routed | e.RouteReturned):  # what is sent again counts once
            order.went["away"] += event.qty if isinstance(event, e.Routed) else -event.qty
            order.went["routed"] = max(order.went["routed"], order.went["away"])
        elif isinstance(event, e.Cancelled) and event.leaves == 0:
            self._finish(event.order_id, "cancelled")

    def _fill(self, member: str, fill: e.Fill) -> None:
        sums, price, sign = self._classes[fill.class_], cents(fill.price), 1 if fill.side == "buy" else -1
        self._last_prices[fill.series] = fill.price
        if member in self._makers:
            position = sums.makers[member]
            position.contracts += fill.qty
            position.cash -= sign * fill.qty * price
            position.held[fill.series] += sign * fill.qty
        order = self._open.get(fill.order_id or 0)
        if order is None:
            return
        order.cost += (fill.filled - order.filled) * cents(fill.net or fill.price)
        order.filled = fill.filled
        if fill.rule == "4.5":
            order.went["stepped_up"] += fill.qty
        if order.is_marketable:
            is_customers = order.is_plain and order.accepted.origin == "customer"
            for each in [sums.overall, sums.mechanisms[fill.via], *[self._customers] * is_customers]:
                _measure(each, order, fill, price)
        if fill.leaves == 0:
            self._finish(fill.order_id or 0, "filled")

    def _finish(self, order_id: int, status: str) -> None:
        order = self._open.pop(order_id)
        order.status = status
        if order.is_plain:
            sums = order.went + Counter(orders=1, contracts=order.qty, filled=order.filled)
            self._classes[order.accepted.class_].outcomes.update(sums)
            if order.accepted.origin == "customer":
                self._customer_outcomes.update(sums)
        if self._on_done is not None:
            self._on_done(order)

    def result(self) -> Report:
        for order_id in list(self._open):
            self._finish(order_id, "open")
        classes = [self._class(symbol, self._classes[symbol]) for symbol in sorted(self._classes)]
        return Report(
            self._start, self._end, self._customers.result(), _outcomes(self._customer_outcomes), classes
        )

    def _class(self, symbol: str, sums: _ClassSums) -> ClassReport:
        total = sum(each.contracts for each in sums.makers.values())
        makers = [
            Maker(member, each.contracts, round(each.contracts / total, 6), self._profit(each))
            for member, each in sorted(sums.makers.items())
        ]
        mechanisms = {via: each.result() for via, each in sorted(sums.mechanisms.items())}
        return ClassReport(
            class_=symbol,
            volume=sums.volume,
            outcomes=_outcomes(sums.outcomes),
            overall=sums.overall.result(),
            mechanisms=mechanisms,
            makers=makers,
        )

    def _profit(self, position: _Position) -> float:
        twice = 2 * position.cash + sum(
            qty * self._twice_mark(series) for series, qty in position.held.items()
        )
        return twice * CONTRACT_SIZE / 200

    def _twice_mark(self, series: str) -> int:
        with suppress(KeyError, Refusal):
            return cents(self._quotes[series].bid or 0) + cents(self._quotes[series].ask)
        return 2 * cents(self._last_prices[series])


def _measure(sums: _QualitySums, order: Tracked, fill: e.Fill, price: int) -> None:
    sums.contracts += fill.qty
    sums.improvement += fill.qty * order.sign * ((order.far or 0) - price)
    sums.micros += fill.qty * (fill.time - order.accepted.time)
    if order.bid is not None and order.ask is not None and order.ask > order.bid:
        sums.effective += fill.qty * order.sign * (2 * price - order.bid - order.ask)
        sums.quoted += fill.qty * (order.ask - order.bid)

"""One run, and all that the experiments want to know of it. Money is in dollars, and edges in cents."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock, parse_series
from outcry.protocol.terms import SECOND, sign
from outcry.records.report.builder import ReportBuilder
from outcry.simulation.run import Run

MAKERS = ("MM1", "MM2", "MM3")
BROKERS = ("B1", "B2", "FB1")
MINUTE = 60 * SECOND


@dataclass
class Measures:
    by_minute: defaultdict = field(default_factory=lambda: defaultdict(list))  # each member's profit so far
    contracts: Counter = field(default_factory=Counter)  # by member
    volume: Counter = field(default_factory=Counter)  # by mechanism; a package's counts its legs
    sums: Counter = field(default_factory=Counter)  # whatever else is added up

    def profit(self, member):
        return self.by_minute[member][-1] if member in self.by_minute else 0.0


class _Observer:
    def __init__(self, setup, seed):
        self.measures, self.report = Measures(), ReportBuilder()
        self.run = Run(setup, seed, self.add)
        for time in range(self.run.exchange.now + MINUTE, self.run.end + 1, MINUTE):
            self.run.exchange.at(time, self.take_profits)

    def add(self, entry, events):
        self.report.add(entry, events)
        sums = self.measures.sums
        sums["quote updates"] += len(getattr(entry.command, "quotes", ()))
        for to, event in events:
            if type(event) is e.Fill and not is_stock(event.series):
                self.on_fill(to, event)
            elif type(event) is e.LastSale and not is_stock(event.series):
                self.measures.volume[event.via] += event.qty
            elif type(event) is e.Accepted and to in BROKERS and event.series and event.origin == "customer":
                self.on_retail_order(event)

    def on_retail_order(self, order):
        sums, terms = self.measures.sums, parse_series(order.series)
        date = self.run.exchange.engine.state.classes[order.class_].date
        sums.update({"retail orders": 1, "one-lots": order.qty == 1, "ten or fewer": order.qty <= 10})
        sums.update({"calls": terms.right == "C", "within a month": (terms.expiry - date).days <= 31})
        bids = [cents(each) for each in (order.bid, order.away_bid) if each]
        asks = [cents(each) for each in (order.ask, order.away_ask) if each]
        if bids and asks:
            spread = min(asks) - max(bids)
            sums.update(
                {"quoted": 1, "spread": spread, "relative spread": 2 * spread / (min(asks) + max(bids))}
            )

    def on_fill(self, member, fill):
        self.measures.contracts[member] += fill.qty
        self.measures.sums["routed"] += fill.qty * (fill.via == "linkage")
        if member in MAKERS and fill.time + MINUTE <= self.run.end:
            self.take_edge(fill, "edge")
            self.measures.sums["makers' contracts"] += fill.qty
            self.run.exchange.at(fill.time + MINUTE, partial(self.take_edge, fill, "edge later"))

    def take_edge(self, fill, name):
        self.measures.sums[name] += (
            sign(fill.side) * fill.qty * (self.run.mark(fill.series) - cents(fill.price))
        )

    def take_profits(self):
        for member in self.run.exchange.sessions:
            self.measures.by_minute[member].append(self.report.accounts.profit(member, self.run.mark) / 100)


def measure(setup, seed):
    observer = _Observer(setup, seed)
    observer.run.play()
    sums = observer.measures.sums
    for report in observer.report.result().classes:
        for via in ("book", "aim"):
            if (quality := report.mechanisms.get(via)) and quality.effective_over_quoted is not None:
                sums[f"measured in {via}"] += quality.contracts
                sums[f"effective in {via}"] += quality.contracts * quality.effective_over_quoted
    return observer.measures

"""What `/metrics` reports. It is counted a batch at a time, after the batch has been delivered."""

from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import Final, get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from outcry.journal.recorder import Recorded
from outcry.protocol.addresses import is_audience
from outcry.protocol.events import AuctionNotice, EngineEvent, Fill, LastSale, LinkageOrder
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND, Mechanism, Via

_SECONDS: Final = (0.0005, 0.001, 0.002, 0.003, 0.005, 0.01, 0.025, 0.1, 1.0)


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.commands = self._counter("commands", "Commands stored.")
        self.faults = self._counter("engine_faults", "Exceptions in the engine.")
        self.snapshots = self._counter("snapshots", "Snapshots written while trading.")
        self.linkage_orders = self._counter("linkage_orders", "Orders sent to other exchanges.")
        self.auctions = self._counter("auctions", "Auctions started.", "mechanism")
        self.trades = self._counter("trades", "Last sales, and away fills, in options.", "via")
        self.stock_trades = self._counter("stock_trades", "Last sales in stocks.")
        self.refused = self._counter("refused", "Commands and logins refused by the gateway.", "reason")
        self.commit_time = self._histogram("commit_seconds", "Time to store a batch.", _SECONDS)
        self.lateness = self._histogram("timer_lateness_seconds", "How late deadlines were fired.", _SECONDS)
        self.batch_size = self._histogram(
            "batch_commands", "Commands that queued for one commit.", (1, 10, 100, 1000)
        )
        self.sessions = Gauge("outcry_sessions", "Sessions logged in.", registry=self.registry)
        self.queued = Gauge(
            "outcry_queued_bytes", "Bytes that wait for slow readers.", registry=self.registry
        )
        self._auctions_of = cache(self.auctions.labels)
        self._trades_via = cache(self.trades.labels)
        for mechanism in get_args(Mechanism):  # so that each is reported as 0 before its first
            self._auctions_of(mechanism)
        for via in get_args(Via):
            self._trades_via(via)

    def _counter(self, name: str, text: str, *labels: str) -> Counter:
        return Counter(f"outcry_{name}", text, labels, registry=self.registry)

    def _histogram(self, name: str, text: str, buckets: tuple[float, ...]) -> Histogram:
        return Histogram(f"outcry_{name}", text, buckets=buckets, registry=self.registry)

    def count_batch(self, recorded: Recorded, seconds: float, has_away_member: bool) -> None:
        """Members' streams are the bulk of a batch, and matter here only if an away market took part."""
        self.commands.inc(recorded.commands)
        self.batch_size.observe(recorded.commands)
        self.commit_time.observe(seconds)
        for micros in recorded.lateness:
            self.lateness.observe(micros / SECOND)
        for name, events in recorded.events.items():
            if name in recorded.batch.seqs:
                if has_away_member:
                    self._count_linkage(events)
            elif isinstance(events[0], LastSale):  # they have a stream to themselves, as have a stock's
                if is_stock(events[0].series):
                    self.stock_trades.inc(len(events))
                else:
                    self._count_sales(events)
            elif is_audience(name):
                self._count_auctions(events)

    def _count_sales(self, sales: list[EngineEvent]) -> None:
        for via, run in groupby(map(attrgetter("via"), sales)):
            self._trades_via(via).inc(len(list(run)))

    def _count_auctions(self, notices: list[EngineEvent]) -> None:
        for notice in notices:
            if isinstance(notice, AuctionNotice):
                self._auctions_of(notice.mechanism).inc()

    def _count_linkage(self, events: list[EngineEvent]) -> None:
        for event in events:
            if isinstance(event, LinkageOrder):
                self.linkage_orders.inc()
            elif isinstance(event, Fill) and event.via == "linkage":
                self._trades_via(event.via).inc()

"""What `/metrics` reports. It is counted once for each batch, never for each event."""

from typing import Final, get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from outcry.protocol.addresses import is_audience, is_topic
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
        self.trades = self._counter("trades", "Last sales, and away fills.", "via")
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
        # Quotation marks in a member's text are escaped, so these cannot be forged.
        self._in_notices = [
            (f'"mechanism":"{m}","qty"'.encode(), self.auctions.labels(m)) for m in get_args(Mechanism)
        ]
        self._in_sales = [(f'"via":"{via}"'.encode(), self.trades.labels(via)) for via in get_args(Via)]
        self._in_own = [
            (b'"via":"linkage"', self.trades.labels("linkage")),
            (b'"type":"linkage_order"', self.linkage_orders),
        ]

    def _counter(self, name: str, text: str, *labels: str) -> Counter:
        return Counter(f"outcry_{name}", text, labels, registry=self.registry)

    def _histogram(self, name: str, text: str, buckets: tuple[float, ...]) -> Histogram:
        return Histogram(f"outcry_{name}", text, buckets=buckets, registry=self.registry)

    def committed(
        self, commands: int, seconds: float, lateness: list[int], streams: dict[str, bytes], has_linkage: bool
    ) -> None:
        self.commands.inc(commands)
        self.batch_size.observe(commands)
        self.commit_time.observe(seconds)
        for micros in lateness:
            self.lateness.observe(micros / SECOND)
        for name, events in streams.items():
            if is_audience(name):
                _count(events, self._in_notices)
            elif name.startswith("#last_sale"):
                _count(events, self._in_sales)
            elif has_linkage and not is_topic(name):
                _count(events, self._in_own)


def _count(events: bytes, marks: list[tuple[bytes, Counter]]) -> None:
    for mark, counter in marks:
        if count := events.count(mark):
            counter.inc(count)

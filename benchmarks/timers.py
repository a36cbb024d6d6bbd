"""How late flashes end at half the top rate, with snapshots being written."""

from benchmarks.rig import exchange, load, medians, show
from benchmarks.wire import BATCHED, PRICES
from outcry.clients.load import Latency, orders
from outcry.journal.batch import decode_entries, steps
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import snapshot_files
from outcry.protocol.events import AuctionEnded
from outcry.protocol.record import Wake


def lateness(data, since=0):
    """From the journal: a deadline's events bear its own time, and its entry the time when it was fired."""
    batches = (
        each
        for each in DirectoryReader(data).read()
        if each.time >= since and any(type(e.command) is Wake for e in decode_entries(each.commands))
    )
    return [
        (entry.time - event.time) / 1e6
        for batch in batches
        for entry, events in steps(batch)
        for _, event in events
        if isinstance(event, AuctionEnded) and event.reason == "timer"
    ]


def main():
    with exchange() as server:
        rate = load(server, orders(PRICES), "B1", **BATCHED).per_second / 2
    counts = []

    def p99():
        with exchange(hal_exposure=0.002) as server:  # so short that many flashes run to their timer
            load(server, orders(PRICES), "B1", **BATCHED | {"commands": 500_000, "rate": rate})
            late = lateness(server.data)
            if not snapshot_files(server.data):
                raise SystemExit("no snapshot was written, so this is not the figure that is claimed")
        counts.append(len(late))
        return Latency.of(late).p99

    [late] = medians(3, p99)
    show(
        "p99 in ms", f"{min(counts):,} timers or more a run, at {rate:,.0f} orders a second", late, at_most=5
    )

"""Who wants which market data and notices, and fanning them out."""

from collections import defaultdict
from typing import Final
from weakref import WeakSet

import msgspec

from outcry.protocol.addresses import channel_and_class
from outcry.protocol.codec import encode, raw_items
from outcry.server.outbox import Outbox, read_updates

EVERY: Final = ""  # in place of a class or a series
Interest = tuple[str, str, str]  # channel, class, series


class _Notice(msgspec.Struct):
    class_: str = msgspec.field(name="class")
    series: str | None = None


_notices: Final = msgspec.json.Decoder(list[_Notice]).decode


class Subscriptions:
    def __init__(self) -> None:
        # (channel, class) -> outbox -> the series that it wants
        self._wanted: defaultdict[tuple[str, str], dict[Outbox, set[str]]] = defaultdict(dict)
        self._electors: WeakSet[Outbox] = WeakSet()  # those that have ever asked for notices

    def add(self, outbox: Outbox, interest: Interest) -> None:
        if interest[0] == "auctions":
            self._electors.add(outbox)
        self._wanted[interest[:2]].setdefault(outbox, set()).add(interest[2])

    def remove(self, outbox: Outbox, interest: Interest) -> None:
        readers = self._wanted[interest[:2]]
        readers.get(outbox, set()).discard(interest[2])
        if not readers.get(outbox):
            readers.pop(outbox, None)

    def publish(self, topic: str, events: bytes) -> None:
        channel, class_ = channel_and_class(topic)
        everywhere = self._wanted[channel, EVERY]
        for outbox in everywhere:
            outbox.offer(channel, events)
        updates = None
        for outbox, series in self._wanted[channel, class_].items():
            if outbox in everywhere:
                continue
            if EVERY in series:
                outbox.offer(channel, events)
                continue
            updates = updates or read_updates(events)
            if chosen := [raw for update, raw in updates if update.series in series]:
                outbox.offer(channel, encode(chosen))

    def notify(self, entitled: list[Outbox], events: bytes) -> None:
        """Send notices to those of the entitled who have elected to get them."""
        everywhere, notices = self._wanted["auctions", EVERY], None
        for outbox in entitled:
            if outbox in everywhere:
                outbox.offer("auctions", events)
                continue
            if outbox not in self._electors:
                continue
            notices = notices or _notices(events)
            wanted = [self._wants(outbox, notice) for notice in notices]
            if all(wanted):
                outbox.offer("auctions", events)
            elif any(wanted):
                outbox.offer(
                    "auctions", encode([raw for raw, w in zip(raw_items(events), wanted, strict=True) if w])
                )

    def _wants(self, outbox: Outbox, notice: _Notice) -> bool:
        series = self._wanted["auctions", notice.class_].get(outbox, ())
        return EVERY in series or notice.series in series

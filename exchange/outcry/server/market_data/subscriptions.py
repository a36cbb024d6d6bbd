"""Who wants which market data and notices, and fanning them out."""

from collections import defaultdict
from typing import Final, NamedTuple
from weakref import WeakSet

import msgspec

from outcry.protocol.addresses import channel_and_class
from outcry.protocol.codec import encode, raw_items
from outcry.protocol.terms import Channel
from outcry.server.market_data.conflation import Conflator, read_updates

EVERY: Final = ""  # in place of a class or a series


class Interest(NamedTuple):
    channel: Channel
    class_: str = EVERY
    series: str = EVERY


class _Notice(msgspec.Struct):
    class_: str = msgspec.field(name="class")
    series: str | None = None


_notices: Final = msgspec.json.Decoder(list[_Notice]).decode


class Subscriptions:
    def __init__(self) -> None:
        # (channel, class) -> reader -> the series that it wants
        self._wanted: defaultdict[tuple[str, str], dict[Conflator, set[str]]] = defaultdict(dict)
        self._ever_elected: WeakSet[Conflator] = WeakSet()  # to get notices

    def add(self, reader: Conflator, interest: Interest) -> None:
        if interest.channel == "auctions":
            self._ever_elected.add(reader)
        self._wanted[interest.channel, interest.class_].setdefault(reader, set()).add(interest.series)

    def remove(self, reader: Conflator, interest: Interest) -> None:
        readers = self._wanted[interest.channel, interest.class_]
        readers.get(reader, set()).discard(interest.series)
        if not readers.get(reader):
            readers.pop(reader, None)

    def publish(self, topic: str, events: bytes) -> None:
        channel, class_ = channel_and_class(topic)
        everywhere = self._wanted[channel, EVERY]
        for reader in everywhere:
            reader.offer(channel, events)
        updates = None
        for reader, series in self._wanted[channel, class_].items():
            if reader in everywhere:
                continue
            if EVERY in series:
                reader.offer(channel, events)
                continue
            updates = updates or read_updates(events)
            if chosen := [raw for update, raw in updates if update.series in series]:
                reader.offer(channel, encode(chosen))

    def notify(self, entitled: list[Conflator], events: bytes) -> None:
        """Send notices to those of the entitled who have elected to get them."""
        everywhere, notices = self._wanted["auctions", EVERY], None
        for reader in entitled:
            if reader in everywhere:
                reader.offer("auctions", events)
                continue
            if reader not in self._ever_elected:
                continue
            notices = notices or _notices(events)
            wanted = [self._wants(reader, notice) for notice in notices]
            if all(wanted):
                reader.offer("auctions", events)
            elif any(wanted):
                reader.offer(
                    "auctions", encode([raw for raw, w in zip(raw_items(events), wanted, strict=True) if w])
                )

    def _wants(self, reader: Conflator, notice: _Notice) -> bool:
        series = self._wanted["auctions", notice.class_].get(reader, ())
        return EVERY in series or notice.series in series

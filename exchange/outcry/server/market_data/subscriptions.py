"""Who wants which market data and notices, and fanning them out."""

from collections import defaultdict
from itertools import compress
from typing import Final, NamedTuple
from weakref import WeakSet

import msgspec

from outcry.protocol.addresses import STOCK, channel_and_class
from outcry.protocol.terms import Channel
from outcry.server.market_data.conflation import Conflator, Updates

EVERY: Final = ""  # in place of a class or a series
_STOCK_CHANNELS: Final = ("top", "depth", "last_sale", "complex")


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
        self._readers(interest).setdefault(reader, set()).add(interest.series)

    def remove(self, reader: Conflator, interest: Interest) -> None:
        readers = self._readers(interest)
        readers.get(reader, set()).discard(interest.series)
        if not readers.get(reader):
            readers.pop(reader, None)

    def _readers(self, interest: Interest) -> dict[Conflator, set[str]]:
        channel, class_, series = interest
        is_of_stock = series != EVERY and series == class_ and channel in _STOCK_CHANNELS
        return self._wanted[STOCK + channel if is_of_stock else channel, class_]

    def remove_all(self, reader: Conflator, channel: str, class_: str) -> None:
        self._wanted[channel, class_].pop(reader, None)
        self._wanted[STOCK + channel, class_].pop(reader, None)

    def publish(self, topic: str, events: bytes, has_new_values: bool = False) -> None:
        channel, class_ = channel_and_class(topic)
        everywhere, readers = self._wanted[channel, EVERY], self._wanted[channel, class_]
        channel, updates = channel.removeprefix(STOCK), Updates(events, has_new_values)
        for reader in everywhere:
            reader.offer(channel, updates)
        for reader, series in readers.items():
            is_whole = EVERY in series or class_ in series  # a stock's own topic, or its class's status
            if reader not in everywhere and (chosen := updates if is_whole else updates.only(series)):
                reader.offer(channel, chosen)

    def notify(self, entitled: list[Conflator], events: bytes, has_new_values: bool) -> None:
        """Send notices to those of the entitled who have elected to get them."""
        everywhere, updates, notices = self._wanted["auctions", EVERY], Updates(events, has_new_values), None
        for reader in entitled:
            if reader in everywhere:
                reader.offer("auctions", updates)
                continue
            if reader not in self._ever_elected:
                continue
            notices = notices or _notices(events)
            wanted = [self._wants(reader, notice) for notice in notices]
            if all(wanted):
                reader.offer("auctions", updates)
            elif any(wanted):
                reader.offer("auctions", updates.part(compress(updates.items, wanted)))

    def _wants(self, reader: Conflator, notice: _Notice) -> bool:
        series = self._wanted["auctions", notice.class_].get(reader, ())
        return EVERY in series or notice.series in series

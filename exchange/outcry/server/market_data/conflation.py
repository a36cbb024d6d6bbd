"""Market data for a reader that is behind: only the latest values, or a count of what it missed."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Final

import msgspec

from outcry.protocol.codec import encode, raw_items
from outcry.protocol.events import Missed
from outcry.protocol.vocabulary import translate
from outcry.server.outbox import BEHIND_BYTES, Outbox


class Update(msgspec.Struct, gc=False):
    """Enough of a market-data event to tell what it is about."""

    type: str
    series: str | None = None
    side: str | None = None
    price: str | None = None
    qty: int = 0
    legs: msgspec.Raw = msgspec.Raw()

    def subject(self) -> tuple[str, str | None, str | None, str | None, bytes]:
        return (
            self.type,
            self.series,
            self.side,
            self.price if self.type == "depth" else None,
            bytes(self.legs),
        )

    def empties_level(self) -> bool:
        return self.type == "depth" and self.qty == 0


_updates: Final = msgspec.json.Decoder(list[Update]).decode


class Updates:
    """A JSON array of one channel's events. However many readers it has, it is parsed once at most."""

    def __init__(self, events: bytes, has_new_values: bool = False) -> None:
        self.events = events
        self.has_new_values = has_new_values

    @cached_property
    def translated(self) -> "Updates":
        return Updates(translate(self.events))

    @cached_property
    def items(self) -> list[msgspec.Raw]:
        return raw_items(self.events)

    @cached_property
    def latest(self) -> dict[object, tuple[Update, msgspec.Raw]]:
        pairs = zip(_updates(self.events), self.items, strict=True)
        return {update.subject(): (update, raw.copy()) for update, raw in pairs}

    @cached_property
    def _places(self) -> dict[str | None, list[int]]:
        places = defaultdict(list)
        for place, update in enumerate(_updates(self.events)):
            places[update.series].append(place)
        return places

    def _among(self, series: set[str]) -> list[Any]:
        few, many = (series, self._places) if len(series) < len(self._places) else (self._places, series)
        return [each for each in few if each in many]

    def only(self, series: set[str]) -> "Updates | None":
        chosen = sorted(place for each in self._among(series) for place in self._places[each])
        if len(chosen) == len(self.items):
            return self
        return self.part(self.items[place] for place in chosen) if chosen else None

    def part(self, items: Iterable[msgspec.Raw]) -> "Updates":
        return Updates(encode(list(items)), self.has_new_values)


class Conflator:
    """All of one session's market data and notices pass through this to its outbox."""

    def __init__(self, outbox: Outbox, translates: bool = False) -> None:
        self.translates = translates  # whether the session knows only the first vocabulary
        self._outbox = outbox
        self._latest: dict[object, tuple[Update, msgspec.Raw]] = {}
        self._missed: Counter[Any] = Counter()  # by channel
        self._is_waiting = False  # for the reader to catch up

    def offer(self, channel: str, updates: Updates) -> None:
        if updates.has_new_values and self.translates:
            updates = updates.translated
            if not updates.items:
                return
        outbox = self._outbox
        if channel == "classes" or (outbox.size < BEHIND_BYTES and not self._latest):
            outbox.put_encoded(updates.events)
            return
        if channel in ("last_sale", "auctions"):
            self._missed[channel] += len(updates.items)
        else:
            self._latest.update(updates.latest)
        if not self._is_waiting:
            self._is_waiting = True
            outbox.when_caught_up(self._on_caught_up)

    def put_snapshot(self, events: bytes) -> None:
        self._release()  # what is held is older than the snapshot, so it must not follow it
        self._outbox.put_encoded(events)

    def discard(self) -> None:
        self._latest.clear()
        self._missed.clear()

    def _on_caught_up(self) -> None:
        self._is_waiting = False
        self._release()

    def _release(self) -> None:
        if self._latest:
            # Emptied levels go first, so that the reader's book is never crossed.
            updates = sorted(self._latest.values(), key=lambda each: not each[0].empties_level())
            self._outbox.put_encoded(encode([raw for _, raw in updates]))
        if self._missed:
            self._outbox.put(*[Missed(channel, count) for channel, count in self._missed.items()])
        self.discard()

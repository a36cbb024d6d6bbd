"""Following a session's quotes through the member's events: acknowledgements (b), and reports of fills."""

from collections.abc import Callable
from typing import Any, Final

from outcry.protocol import events as e
from outcry.server.fix.trading.memory import Memory, Quoted, Totals, quote_key
from outcry.server.fix.trading.reports import Reports, add_fill, wording
from outcry.server.fix.wire.message import written

# QuoteStatus (297)
_ACCEPTED: Final = 0
_PULLED_IN_SERIES: Final = 1
_PULLED_IN_CLASS: Final = 3
_REFUSED: Final = 5


class Quotes:
    def __init__(self, memory: Memory, reports: Reports, is_drop_copy: bool) -> None:
        self.sent_in: set[str] = set()  # the classes quoted over this connection
        self._memory = memory
        self._reports = reports
        self._is_drop_copy = is_drop_copy
        self.handlers: dict[type, Callable[[Any], None]] = {
            e.Accepted: self._accepted,
            e.Rejected: self._rejected,
            e.Fill: self._fill,
            e.Lent: self._lent,
            e.QuoteAdjusted: self._adjusted,
            e.QuotesPulled: self._pulled,
        }

    def refuse(self, quote_id: str, refusal: e.Rejected) -> None:
        self._reports.send("b", written((117, quote_id), (297, _REFUSED), (58, wording(refusal))))

    def _accepted(self, event: e.Accepted) -> None:
        memory = self._memory
        if (request := memory.take_request(quote_key(event.id), "quote")) is None:
            return
        for series, entry_id in (request.entries or {}).items():
            old = memory.quotes.get(series)
            previous = None if old is None else (old.quote_id, old.entry_id)
            memory.quotes.put(series, Quoted(event.id, entry_id, previous))
        memory.quoted_classes.put(event.class_, True)
        if request.scope not in ("0", "1"):  # those ask not to be told that all is well
            self._reports.send("b", written((117, event.id), (297, _ACCEPTED)))

    def _rejected(self, event: e.Rejected) -> None:
        if self._memory.take_request(quote_key(event.id or ""), "quote") is not None:
            self.refuse(event.id or "", event)

    def _entry_id(self, quote_id: str, series: str) -> str | None:
        """None if the quote is another session's."""
        if (latest := self._memory.quotes.get(series)) is not None:
            if latest.quote_id == quote_id:
                return latest.entry_id
            if latest.previous is not None and latest.previous[0] == quote_id:
                return latest.previous[1]
        return self._memory.lent_quotes.get(quote_key(quote_id, series))

    def _lent(self, event: e.Lent) -> None:
        """Rule 4.6: this size may fill after newer quotes have taken the place of its own."""
        if event.order_id is None and (entry_id := self._entry_id(event.id, event.series)) is not None:
            self._memory.lent_quotes.put(quote_key(event.id, event.series), entry_id)

    def _fill(self, fill: e.Fill) -> None:
        entry_id = fill.id if self._is_drop_copy else self._entry_id(fill.id, fill.series)
        if entry_id is None:
            return
        key = quote_key(fill.id, fill.series + fill.side)
        totals = self._memory.quote_fills.pop(key)
        if totals is None or fill.filled == fill.qty:  # each quote counts from nothing, even with an old id
            totals = Totals()
        add_fill(totals, fill.qty, fill.price)
        if fill.leaves:
            self._memory.quote_fills.put(key, totals)
        self._reports.quote_fill(entry_id, fill, totals)

    def _adjusted(self, event: e.QuoteAdjusted) -> None:
        if (entry_id := self._entry_id(event.id, event.series)) is not None:
            side = "bid" if event.side == "buy" else "offer"
            now = f"{event.qty} at {event.price}" if event.qty else "not standing"
            text = f"{event.reason}: {event.text}. The {side} in {event.series} is {now}"
            body = written((117, event.id), (297, _ACCEPTED), (58, text))
            self._reports.send("b", body + _quote_set(event.class_, entry_id, event.series))

    def _pulled(self, event: e.QuotesPulled) -> None:
        """If a disconnect pulls quotes while this connection is quoting, they were another session's."""
        memory, class_, series = self._memory, event.class_, event.series
        if not memory.quoted_classes.get(class_) or (event.reason == "disconnect" and class_ in self.sent_in):
            return
        if series is None:
            memory.quoted_classes.pop(class_)
            status, quote_set = _PULLED_IN_CLASS, _quote_set(class_, None, None)
        elif (latest := memory.quotes.get(series)) is not None:
            status, quote_set = _PULLED_IN_SERIES, _quote_set(class_, latest.entry_id, series)
        else:
            return
        self._reports.send("b", written((297, status), (58, event.reason)) + quote_set)


def _quote_set(class_: str, entry_id: str | None, series: str | None) -> str:
    entry = written((304, 1), (295, 1), (299, entry_id), (55, series)) if series else ""
    return written((296, 1), (302, 1), (311, class_)) + entry

"""Following a session's quotes through the member's events: acknowledgements (b), and reports of fills."""

from typing import Final

from outcry.protocol import events as e
from outcry.server.fix.trading.memory import Memory, quote_key
from outcry.server.fix.trading.reports import Reports, add_fill, wording
from outcry.server.fix.trading.requests import Requests
from outcry.server.fix.trading.rows import Quoted, Totals
from outcry.server.fix.wire.writing import written

# QuoteStatus (297)
_ACCEPTED: Final = 0
_PULLED_IN_SERIES: Final = 1
_PULLED_IN_CLASS: Final = 3
_REFUSED: Final = 5


class Quotes:
    def __init__(self, memory: Memory, requests: Requests, reports: Reports, is_drop_copy: bool) -> None:
        self.sent_in: set[str] = set()  # the classes quoted over this connection
        self._memory = memory
        self._requests = requests
        self._reports = reports
        self._is_drop_copy = is_drop_copy

    def follow(self, event: e.MemberEvent) -> None:
        """Any event but an `accepted`, a `rejected` or a `fill`."""
        if isinstance(event, e.QuoteAdjusted):
            self._adjusted(event)
        elif isinstance(event, e.QuotesPulled):
            self._pulled(event)
        elif isinstance(event, e.Lent):
            self._lent(event)

    def refuse(self, quote_id: str, refusal: e.Rejected) -> None:
        self._reports.send("b", written((117, quote_id), (297, _REFUSED), (58, wording(refusal))))

    def accepted(self, event: e.Accepted) -> None:
        memory, in_class = self._memory, quote_key(event.id, event.class_)
        if (request := self._requests.accepted(quote_key(event.id), event)) is None:
            if memory.quotes.rows and event.class_ not in self.sent_in:  # ours went with their connection
                memory.others_quotes.put(in_class, True)
            return
        memory.others_quotes.pop(in_class)
        for series, entry_id in (request.entries or {}).items():
            old = memory.quotes.get(series)
            previous = None if old is None else (old.quote_id, old.entry_id)
            memory.quotes.put(series, Quoted(event.id, entry_id, previous))
        memory.quoted_classes.put(event.class_, True)
        if request.scope not in ("0", "1"):  # those ask not to be told that all is well
            self._reports.send("b", written((117, event.id), (297, _ACCEPTED)))

    def rejected(self, event: e.Rejected) -> None:
        if self._requests.rejected(quote_key(event.id or ""), event) is not None:
            self.refuse(event.id or "", event)

    def _entry_id(self, event: e.Fill | e.Lent | e.QuoteAdjusted) -> str | None:
        """None if the quote is another session's."""
        quote_id, series = event.id, event.series
        if self._memory.others_quotes.get(quote_key(quote_id, event.class_)):
            return None
        if (latest := self._memory.quotes.get(series)) is not None:
            if latest.quote_id == quote_id:
                return latest.entry_id
            if latest.previous is not None and latest.previous[0] == quote_id:
                return latest.previous[1]
        return self._memory.lent_quotes.get(quote_key(quote_id, series))

    def _lent(self, event: e.Lent) -> None:
        """Rule 4.6: this size may fill after newer quotes have taken the place of its own."""
        if event.order_id is None and (entry_id := self._entry_id(event)) is not None:
            self._memory.lent_quotes.put(quote_key(event.id, event.series), entry_id)

    def fill(self, fill: e.Fill) -> None:
        entry_id = fill.id if self._is_drop_copy else self._entry_id(fill)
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
        if (entry_id := self._entry_id(event)) is not None:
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

"""Shows one exchange's best quotes at another."""

from collections import defaultdict
from typing import Final

from outcry.clients.link.session import Session
from outcry.protocol import commands as c
from outcry.protocol.contracts import multiplier
from outcry.protocol.limits import MAX_QTY

_ENTRIES_IN_QUOTE: Final = 2000  # well inside a frame


class Quotes:
    """A `top` gives an exchange's own prices apart from the national ones, so nothing shown is echoed."""

    def __init__(self, source: Session, target: Session) -> None:
        self._source = source
        self._target = target
        # By class and series. None stands for a quote that the target may have changed or dropped.
        self._shown: dict[tuple[str, str], c.QuoteEntry | None] = {}
        self._due: dict[tuple[str, str], None] = {}

    def check(self, class_: str, series: str) -> None:
        """At the next `flush`, bring this series up to date."""
        self._due[class_, series] = None

    def check_class(self, class_: str | None = None) -> None:
        """The same for a whole class, or for all."""
        tops = ((top.class_, top.series) for top in self._source.view.tops.values())
        self._due |= dict.fromkeys(key for key in (*self._shown, *tops) if class_ in (None, key[0]))

    def repeat(self, class_: str, series: str) -> None:
        """At the next `flush`, send it even if it has not changed."""
        self._shown[class_, series] = None
        self.check(class_, series)

    def repeat_class(self, class_: str | None = None) -> None:
        self._shown |= dict.fromkeys(key for key in self._shown if class_ in (None, key[0]))
        self.check_class(class_)

    def flush(self) -> None:
        due, self._due = self._due, {}
        changes: defaultdict[str, list[c.QuoteEntry]] = defaultdict(list)
        for key in due:
            class_, series = key
            if not self._is_taken(class_, series):  # then the target has dropped it, too
                self._shown.pop(key, None)
            elif entry := self._wanted(class_, series):
                if entry != self._shown.get(key):
                    self._shown[key] = entry
                    changes[class_].append(entry)
            elif key in self._shown:
                del self._shown[key]
                changes[class_].append(c.QuoteEntry(series))
        for class_, entries in changes.items():
            for start in range(0, len(entries), _ENTRIES_IN_QUOTE):
                part = entries[start : start + _ENTRIES_IN_QUOTE]
                self._target.send(c.Quote(id=self._source.exchange, class_=class_, quotes=part))

    def _is_taken(self, class_: str, series: str) -> bool:
        """Whether the target would take a quote in this series."""
        listing = self._target.view.classes.get(class_)
        if not self._target.is_live or self._target.view.killed or listing is None:
            return False
        return listing.phase != "closed" and series in listing.series

    def _wanted(self, class_: str, series: str) -> c.QuoteEntry | None:
        """Only what a Linkage order could trade with now."""
        view = self._source.view
        listing, top = view.classes.get(class_), view.tops.get(series)
        if not self._source.is_live or view.killed or listing is None or listing.phase != "open":
            return None
        if top is None or not (top.bid or top.ask):
            return None
        if multiplier(listing.settings, series) != multiplier(
            self._target.view.classes[class_].settings, series
        ):
            return None
        return c.QuoteEntry(series, top.bid, min(top.bid_qty, MAX_QTY), top.ask, min(top.ask_qty, MAX_QTY))

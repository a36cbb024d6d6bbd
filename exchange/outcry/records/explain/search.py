"""Choosing which use of an id is meant, and gathering the events that belong to it."""

from collections.abc import Sequence
from typing import Final

from msgspec import Struct

from outcry.journal.store import Reader
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.mechanisms import AUCTIONS
from outcry.protocol.terms import SECOND
from outcry.records.explain.history import EventInBatch, IdHistory, ReadBudget
from outcry.records.explain.query import StoryQuery

_OPENING_COMMANDS: Final = ("order", "cross", "respond", "quote", *AUCTIONS)
_OCC_TAIL: Final = 15  # the characters of a symbol that are the same whether or not its root is padded


class IdUse(Struct):
    """One use of an id: the command's answer, and then the member's own events about it."""

    history: IdHistory
    stored: list[EventInBatch]
    series: str | None = None  # the only one of a quote's that is told
    is_cut_short: bool = False

    @property
    def first(self) -> e.MemberEvent:
        return self.stored[0].event

    @property
    def events(self) -> list[e.MemberEvent]:
        return [each.event for each in self.stored]

    @property
    def fills(self) -> list[e.Fill]:
        return [each for each in self.events if isinstance(each, e.Fill)]

    @property
    def is_quote(self) -> bool:
        return getattr(self.first, "command", None) == "quote"

    @property
    def is_stock_order(self) -> bool:
        return getattr(self.first, "series", None) == self.first.class_


def find(readers: Sequence[Reader], query: StoryQuery) -> IdUse:
    searches = [(IdHistory(reader, query.member, query.id), ReadBudget()) for reader in readers]
    starts = [
        (start, history) for history, budget in searches if (start := _latest_use(history, query, budget))
    ]
    if not starts:
        raise _not_found(query, any(budget.is_spent for _, budget in searches))
    start, history = max(starts, key=lambda each: each[0].event.time)
    return _gather(history, start, query.series)


def _not_found(query: StoryQuery, gave_up: bool) -> Refusal:
    narrowed = (
        ("in", query.series or query.class_),
        ("on", query.date),
        ("by", query.at and "that time"),
    )
    what = f"{shown(query.member)} with id {shown(query.id)}"
    what += "".join(f" {word} {each}" for word, each in narrowed if each)
    if gave_up:
        return Refusal("unknown_order", f"the id's latest uses have nothing of {what}: give an earlier time")
    hint = "letter case matters, and a malformed command is never stored"
    if query.date is not None:
        hint = "the date is the calendar's, in UTC, and not the trading date"
    return Refusal("unknown_order", f"the journal has nothing of {what} ({hint})")


def _is_use(event: e.MemberEvent) -> bool:
    """A resend, or a command for no known class, is not a fresh use: the id may well be taken."""
    if isinstance(event, e.Rejected):
        return event.command in _OPENING_COMMANDS and event.reason != "duplicate_id" and bool(event.class_)
    return isinstance(event, e.Accepted) and event.command in _OPENING_COMMANDS


def _latest_use(history: IdHistory, query: StoryQuery, budget: ReadBudget) -> EventInBatch | None:
    """Failing any order or quote, it is the last answer to some other command."""
    other = None
    for stored in history.backward(query.until, budget):
        event = stored.event
        if event.time < query.since:
            break
        if not isinstance(event, e.Accepted | e.Rejected) or query.class_ not in (None, event.class_):
            continue
        if query.series is None or _is_in(history, stored, query.series):
            if _is_use(event):
                return stored
            other = other or stored
    return other


def _is_in(history: IdHistory, stored: EventInBatch, series: str) -> bool:
    if getattr(stored.event, "series", None) == series:
        return True
    is_mentioned = series[-_OCC_TAIL:].encode() in history.batch(stored.number).commands
    return is_mentioned and series in _series_of(history.step_of(stored).entry.command)


def _series_of(command: c.Command) -> set[str]:
    parts = getattr(command, "quotes", None) or getattr(command, "legs", None) or [command]
    return {unpadded(series) for each in parts if (series := getattr(each, "series", None))}


def unpadded(series: str) -> str:
    return series.replace(" ", "")


def _gather(history: IdHistory, start: EventInBatch, series: str | None) -> IdUse:
    first = start.event
    if not isinstance(first, e.Accepted) or not _is_use(first):
        return IdUse(history, [start], series)
    if first.command == "quote":
        return _gather_quote(history, start, series)
    if first.for_order is not None:  # rule 4.6: the booked order is told what becomes of the response
        lender = IdHistory(history.reader, history.member, first.for_order)
        lent = [
            each for each in lender.forward(start) if getattr(each.event, "auction", None) == first.auction
        ]
        return IdUse(history, [start, *lent])
    order_id = next((each.order_id for each in first.contras or () if each.id == history.id), first.order_id)
    stored = [start]
    for each in history.forward(start):
        if getattr(each.event, "command", None) == "quote" or isinstance(each.event, e.QuoteAdjusted):
            continue  # a maker may give a quote the id of an order
        if _is_use(each.event):
            break
        if getattr(each.event, "order_id", order_id) == order_id or isinstance(each.event, e.Accepted):
            stored.append(each)
    return IdUse(history, stored)


def _gather_quote(history: IdHistory, start: EventInBatch, only: str | None) -> IdUse:
    """A message answers for a series until the next one quotes it, and for what it lent to a flash."""
    standing = {only} if only else _series_of(history.step_of(start).entry.command)
    lent: dict[int, int] = {}  # by flash: when it must be over
    stored, budget = [start], ReadBudget()
    for each in history.forward(start, budget):
        event = each.event
        if not standing and event.time > max(lent.values(), default=0):
            return IdUse(history, stored, only)
        if isinstance(event, e.Accepted) and event.command == "quote":
            standing = {series for series in standing if not _is_in(history, each, series)}
        elif getattr(event, "order_id", None) is not None:
            continue
        elif isinstance(event, e.Returned) or (isinstance(event, e.Fill) and event.via == "hal"):
            stored += [each] if event.auction in lent else []
        elif unpadded(getattr(event, "series", None) or "") in standing:
            stored.append(each)
            if isinstance(event, e.Lent):
                lent[event.auction] = event.time + 3 * SECOND  # rule 4.2
    return IdUse(history, stored, only, budget.is_spent)


def last_traded(use: IdUse, query: StoryQuery, budget: ReadBudget) -> IdUse | None:
    """For a quote with no fills, the latest message of the same id that had some."""
    history, fill, is_lent = use.history, None, False
    for stored in history.backward(query.until, budget):
        event = stored.event
        if event.time < query.since:
            break
        if event.class_ != use.first.class_ or getattr(event, "order_id", None) is not None:
            continue
        if fill is None:
            if isinstance(event, e.Fill) and query.series in (None, event.series):
                fill, is_lent = event, event.via == "hal"
        elif is_lent:
            is_lent = not (isinstance(event, e.Lent) and event.auction == fill.auction)
        elif (
            isinstance(event, e.Accepted)
            and event.command == "quote"
            and _is_in(history, stored, fill.series)
        ):
            return _gather_quote(history, stored, query.series)
    return None

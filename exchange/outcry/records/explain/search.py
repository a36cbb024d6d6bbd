"""Choosing which use of an id is meant, and gathering the events that belong to it."""

import datetime as dt
from collections.abc import Sequence
from typing import Final

from msgspec import Struct

from outcry.journal.store import Reader
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.terms import SECOND
from outcry.records.explain.shelf import Budget, Placed, Shelf

_OPENING_COMMANDS: Final = ("order", "cross", "size_quote", "respond", "quote")
_EPOCH: Final = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_DAY: Final = 86_400 * SECOND
_OCC_TAIL: Final = 15  # the characters of a symbol that are the same whether or not its root is padded


class Wanted(Struct, frozen=True):
    """An id is unique only in a class and day, and a quote's not even there. The latest match is taken."""

    member: str
    id: str
    class_: str | None = None
    series: str | None = None
    date: dt.date | None = None  # in UTC, on which it was sent
    at: int | None = None  # it was sent no later than this

    @property
    def since(self) -> int:
        return 0 if self.date is None else (self.date - _EPOCH.date()).days * _DAY

    @property
    def until(self) -> int | None:
        end_of_day = None if self.date is None else self.since + _DAY - 1
        return min((each for each in (self.at, end_of_day) if each is not None), default=None)


class Life(Struct):
    """One use of an id: the command's answer, and then the member's own events about it."""

    shelf: Shelf
    placed: list[Placed]
    series: str | None = None  # the only one of a quote's that is told
    is_cut_short: bool = False

    @property
    def first(self) -> e.MemberEvent:
        return self.placed[0].event

    @property
    def events(self) -> list[e.MemberEvent]:
        return [each.event for each in self.placed]

    @property
    def is_quote(self) -> bool:
        return getattr(self.first, "command", None) == "quote"


def read_time(text: str) -> int:
    """An event's `time`, or an ISO date and time, which is UTC unless it says otherwise."""
    try:
        if text.isdecimal():
            return int(text)
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        hint = "write it like 2026-12-18T14:30:05.250, or in microseconds since 1970"
        raise Refusal("bad_field", f"{shown(text)} is not a time: {hint}") from None
    return (moment.replace(tzinfo=moment.tzinfo or dt.UTC) - _EPOCH) // dt.timedelta(microseconds=1)


def find(readers: Sequence[Reader], wanted: Wanted) -> Life:
    searches = [(Shelf(reader, wanted.member, wanted.id), Budget()) for reader in readers]
    starts = [(start, shelf) for shelf, budget in searches if (start := _latest_use(shelf, wanted, budget))]
    if not starts:
        raise _not_found(wanted, any(budget.is_spent for _, budget in searches))
    start, shelf = max(starts, key=lambda each: each[0].event.time)
    return _gather(shelf, start, wanted.series)


def _not_found(wanted: Wanted, gave_up: bool) -> Refusal:
    narrowed = (
        ("in", wanted.series or wanted.class_),
        ("on", wanted.date),
        ("by", wanted.at and "that time"),
    )
    what = f"{shown(wanted.member)} with id {shown(wanted.id)}"
    what += "".join(f" {word} {each}" for word, each in narrowed if each)
    if gave_up:
        return Refusal("unknown_order", f"the id's latest uses have nothing of {what}: give an earlier time")
    hint = "letter case matters, and a malformed command is never stored"
    if wanted.date is not None:
        hint = "the date is the calendar's, in UTC, and not the trading date"
    return Refusal("unknown_order", f"the journal has nothing of {what} ({hint})")


def _is_use(event: e.MemberEvent) -> bool:
    """A resend, or a command for no known class, is not a fresh use: the id may well be taken."""
    if isinstance(event, e.Rejected):
        return event.command in _OPENING_COMMANDS and event.reason != "duplicate_id" and bool(event.class_)
    return isinstance(event, e.Accepted) and event.command in _OPENING_COMMANDS


def _latest_use(shelf: Shelf, wanted: Wanted, budget: Budget) -> Placed | None:
    """Failing any order or quote, it is the last answer to some other command."""
    other = None
    for placed in shelf.backward(wanted.until, budget):
        event = placed.event
        if event.time < wanted.since:
            break
        if not isinstance(event, e.Accepted | e.Rejected) or wanted.class_ not in (None, event.class_):
            continue
        if wanted.series is None or _is_in(shelf, placed, wanted.series):
            if _is_use(event):
                return placed
            other = other or placed
    return other


def _is_in(shelf: Shelf, placed: Placed, series: str) -> bool:
    if getattr(placed.event, "series", None) == series:
        return True
    is_mentioned = series[-_OCC_TAIL:].encode() in shelf.batch(placed.number).commands
    return is_mentioned and series in _series_of(shelf.step_of(placed).entry.command)


def _series_of(command: c.Command) -> set[str]:
    parts = getattr(command, "quotes", None) or getattr(command, "legs", None) or [command]
    return {unpadded(series) for each in parts if (series := getattr(each, "series", None))}


def unpadded(series: str) -> str:
    return series.replace(" ", "")


def _gather(shelf: Shelf, start: Placed, series: str | None) -> Life:
    first = start.event
    if not isinstance(first, e.Accepted) or not _is_use(first):
        return Life(shelf, [start], series)
    if first.command == "quote":
        return _gather_quote(shelf, start, series)
    if first.for_order is not None:  # rule 4.6: the booked order is told what becomes of the response
        lender = Shelf(shelf.reader, shelf.member, first.for_order)
        lent = [
            each for each in lender.forward(start) if getattr(each.event, "auction", None) == first.auction
        ]
        return Life(shelf, [start, *lent])
    order_id = next((each.order_id for each in first.contras or () if each.id == shelf.id), first.order_id)
    placed = [start]
    for each in shelf.forward(start):
        if getattr(each.event, "command", None) == "quote" or isinstance(each.event, e.QuoteAdjusted):
            continue  # a maker may give a quote the id of an order
        if _is_use(each.event):
            break
        if getattr(each.event, "order_id", order_id) == order_id or isinstance(each.event, e.Accepted):
            placed.append(each)
    return Life(shelf, placed)


def _gather_quote(shelf: Shelf, start: Placed, only: str | None) -> Life:
    """A message answers for a series until the next one quotes it, and for what it lent to a flash."""
    standing = {only} if only else _series_of(shelf.step_of(start).entry.command)
    lent: dict[int, int] = {}  # by flash: when it must be over
    placed, budget = [start], Budget()
    for each in shelf.forward(start, budget):
        event = each.event
        if not standing and event.time > max(lent.values(), default=0):
            return Life(shelf, placed, only)
        if isinstance(event, e.Accepted) and event.command == "quote":
            standing = {series for series in standing if not _is_in(shelf, each, series)}
        elif getattr(event, "order_id", None) is not None:
            continue
        elif isinstance(event, e.Returned) or (isinstance(event, e.Fill) and event.via == "hal"):
            placed += [each] if event.auction in lent else []
        elif unpadded(getattr(event, "series", None) or "") in standing:
            placed.append(each)
            if isinstance(event, e.Lent):
                lent[event.auction] = event.time + 3 * SECOND  # rule 4.2
    return Life(shelf, placed, only, budget.is_spent)


def last_traded(life: Life, wanted: Wanted, budget: Budget) -> Life | None:
    """For a quote with no fills, the latest message of the same id that had some."""
    shelf, fill, is_lent = life.shelf, None, False
    for placed in shelf.backward(wanted.until, budget):
        event = placed.event
        if event.time < wanted.since:
            break
        if event.class_ != life.first.class_ or getattr(event, "order_id", None) is not None:
            continue
        if fill is None:
            if isinstance(event, e.Fill) and wanted.series in (None, event.series):
                fill, is_lent = event, event.via == "hal"
        elif is_lent:
            is_lent = not (isinstance(event, e.Lent) and event.auction == fill.auction)
        elif (
            isinstance(event, e.Accepted) and event.command == "quote" and _is_in(shelf, placed, fill.series)
        ):
            return _gather_quote(shelf, placed, wanted.series)
    return None

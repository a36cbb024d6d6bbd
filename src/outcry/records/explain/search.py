"""Finding the part of a journal that concerns one id, by its index and from the end."""

import datetime as dt
from collections.abc import Sequence
from typing import Final

from msgspec import Struct

from outcry.journal.batch import Batch, Step, decode_stream, steps
from outcry.journal.store import Reader
from outcry.protocol import events as e
from outcry.protocol.codec import encode
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.terms import SECOND

_OPENING_COMMANDS: Final = ("order", "cross", "size_quote", "respond", "quote")
MOST_BATCHES: Final = 40  # that are told of, beside the first; each may hold hundreds of commands
_QUOTE_BATCHES: Final = 300  # that are searched for a fill, when a quote's id repeats


class Wanted(Struct, frozen=True):
    """An id is unique only in a class and day, and a quote's not even there. The latest match is taken."""

    member: str
    id: str
    class_: str | None = None
    series: str | None = None
    date: dt.date | None = None  # in UTC, of the first event

    def names(self, event: object) -> bool:
        return (
            isinstance(event, e.MemberEvent)
            and self.class_ in (None, event.class_)
            and (getattr(event, "id", None) == self.id or self.is_contra_in(event))
        )

    def is_contra_in(self, event: e.MemberEvent) -> bool:
        return isinstance(event, e.Accepted) and any(each.id == self.id for each in event.contras or ())


class Life(Struct):
    """`events` are the member's own about the id. `steps` hold them in context, less any `skipped`."""

    events: list[e.MemberEvent]
    steps: list[Step]
    skipped: int


def find(readers: Sequence[Reader], wanted: Wanted) -> Life:
    lives = [life for reader in readers if (life := _find_in(reader, wanted))]
    if not lives:
        where = "".join(
            f" {word} {each}"
            for word, each in (("in", wanted.series or wanted.class_), ("on", wanted.date))
            if each
        )
        raise Refusal(
            "unknown_order",
            f"the journal has nothing of {shown(wanted.member)} with id {shown(wanted.id)}{where}",
        )
    return max(lives, key=lambda life: life.events[0].time)


def _own(batch: Batch, wanted: Wanted) -> list[e.MemberEvent]:
    stream = batch.streams.get(wanted.member, b"") if wanted.member in batch.seqs else b""
    if encode(wanted.id) not in stream:
        return []
    return [each for each in decode_stream(stream) if isinstance(each, e.MemberEvent) and wanted.names(each)]


def _find_in(reader: Reader, wanted: Wanted) -> Life | None:
    """Walk back to the acceptance. An id that was only ever refused has its last refusal."""
    since: dict[str, list[tuple[int, e.MemberEvent]]] = {}  # by class, newest first, with their batches
    fallback: list[tuple[int, e.MemberEvent]] = []
    searched = 0
    for number in reversed(reader.naming(wanted.id)):
        own = _own(next(reader.read(number - 1)), wanted)
        searched += bool(own and fallback)
        for event in reversed(own):
            found = since.setdefault(event.class_, [])
            found.append((number, event))
            if isinstance(event, e.Accepted) and event.command in _OPENING_COMMANDS:
                del since[event.class_]
                if not _is_on_date(event, wanted) or (
                    event.series and wanted.series not in (None, event.series)
                ):
                    continue
                if event.command != "quote" or any(_is_fill_in(each, wanted.series) for _, each in found):
                    return _life(reader, found)
                fallback = fallback or found
        if searched > _QUOTE_BATCHES:
            break
    refused = [found[0] for found in since.values() if _is_on_date(found[0][1], wanted)]
    found = fallback or sorted(refused, key=lambda each: each[1].seq)[-1:]
    return _life(reader, found) if found else None


def _is_on_date(event: e.MemberEvent, wanted: Wanted) -> bool:
    return wanted.date in (None, dt.datetime.fromtimestamp(event.time // SECOND, dt.UTC).date())


def _is_fill_in(event: e.MemberEvent, series: str | None) -> bool:
    return isinstance(event, e.Fill) and series in (None, event.series)


def _life(reader: Reader, newest_first: list[tuple[int, e.MemberEvent]]) -> Life:
    numbers = sorted({number for number, _ in newest_first})
    told = numbers[:1] + numbers[1:][-MOST_BATCHES:]
    around = [step for number in told for step in steps(next(reader.read(number - 1)))]
    skipped = sum(number not in told for number, _ in newest_first)
    return Life([event for _, event in reversed(newest_first)], around, skipped)

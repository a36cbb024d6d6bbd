"""Those who take part in a trade at one price."""

from collections.abc import Iterable
from heapq import merge
from typing import Generic

from outcry.engine.book.index import DEEP
from outcry.engine.book.level import E, Level, oldest_first, total_shown


class Crowd(Generic[E]):
    """A level of the book, less some of its entries, and with responses that are in no book.

    Hidden size comes only with the level: listing an entry, or leaving it out, moves just what it shows.
    A deep level is listed only when `entries` is called.
    """

    def __init__(self, level: Level[E] | None, responses: list[E], left_out: list[E]) -> None:
        self.level = level
        self.responses = responses  # oldest first
        self.left_out = left_out

    def count(self) -> int:
        return (0 if self.level is None else self.level.count) + len(self.responses) - len(self.left_out)

    def is_deep(self) -> bool:
        return self.level is not None and self.count() > DEEP

    def size(self) -> int:
        in_level = 0 if self.level is None else self.level.qty
        return in_level + total_shown(self.responses) - total_shown(self.left_out)

    def hidden(self) -> int:
        """The part of `size` that is not shown."""
        return 0 if self.level is None else self.level.hidden

    def entries(self) -> list[E]:
        """Oldest first."""
        return self._with([] if self.level is None else self.level.entries(), self.responses)

    def oldest(self) -> E:
        left_out = set(self.left_out)
        first = None if self.level is None else self.level.first
        while first is not None and first in left_out:
            first = first.behind
        return min(self.responses[:1] + ([] if first is None else [first]), key=oldest_first)

    def has_member(self, member: str) -> bool:
        """Those who are left out count too."""
        is_booked = self.level is not None and self.level.size_of_member(member) > 0
        return is_booked or any(each.member == member for each in self.responses)

    def of_member(self, member: str) -> list[E]:
        responses = [each for each in self.responses if each.member == member]
        return self._with([] if self.level is None else self.level.of_member(member), responses)

    def _with(self, booked: list[E], responses: list[E]) -> list[E]:
        if self.left_out:
            left_out = set(self.left_out)
            booked = [each for each in booked if each not in left_out]
        return sorted(booked + responses, key=oldest_first) if responses else booked

    def sizes_by_member(self) -> dict[str, int]:
        sizes = {} if self.level is None else self.level.sizes_by_member()
        for entries, sign in ((self.responses, 1), (self.left_out, -1)):
            for each in entries:
                sizes[each.member] = sizes.get(each.member, 0) + sign * (each.resting - each.hidden)
        return {member: size for member, size in sizes.items() if size}

    def first_customers(self, qty: int) -> list[E]:
        """The oldest customers: two or more who show over `qty` between them, or else all that there are."""
        booked: Iterable[E] = [] if self.level is None else self.level.customers()
        customers: list[E] = []
        for each in merge(booked, [each for each in self.responses if each.is_customer], key=oldest_first):
            if qty < 0 and len(customers) > 1:
                break
            customers.append(each)
            qty -= each.resting - each.hidden
        return customers

    def since(self, priority: int) -> list[E]:
        """Those who came after `priority`, oldest first. The level is read only that far back."""
        booked: list[E] = []
        entry = None if self.level is None else self.level.last
        while entry is not None and entry.priority > priority:
            booked.append(entry)
            entry = entry.ahead
        return self._with(booked[::-1], [each for each in self.responses if each.priority > priority])

    def without(self, entries: list[E]) -> "Crowd[E]":
        gone = set(entries)
        booked = [each for each in entries if each.level is not None and each.level is self.level]
        return Crowd(
            self.level, [each for each in self.responses if each not in gone], self.left_out + booked
        )


def crowd_at(level: Level[E]) -> Crowd[E]:
    return Crowd(level, [], [])


def crowd_of(entries: list[E]) -> Crowd[E]:
    return Crowd(None, entries, [])

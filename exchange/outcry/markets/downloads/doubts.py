"""How a reader says what it could not tell, and what it left out."""

import shlex
from collections.abc import Iterable
from typing import Literal

from outcry.protocol.errors import OutcryError

DateOrder = Literal["month_first", "day_first"]
DecimalMark = Literal["point", "comma"]


class Ambiguous(OutcryError):
    """The file reads two ways. The `option` would settle it, given one of the `values`."""

    def __init__(self, problem: str, option: str, *values: str) -> None:
        flag = "--" + option.replace("_", "-")
        super().__init__(f"{problem}: add " + " or ".join(f"{flag} {shlex.quote(value)}" for value in values))
        self.problem = problem
        self.option = option
        self.values = values


class Skipped:
    """The rows left out, by reason, so that none goes unreported."""

    def __init__(self) -> None:
        self._places: dict[str, dict[str, str]] = {}

    def add(self, reason: str, where: str, value: str = "") -> None:
        self._places.setdefault(reason, {}).setdefault(where, value)

    def include(self, other: "Skipped", part: str) -> None:
        for reason, places in other._places.items():
            for where, value in places.items():
                self.add(reason, f"{part}, {where}", value)

    def notes(self) -> list[str]:
        notes = []
        for reason, places in self._places.items():
            where, value = next(iter(places.items()))
            rows, first = (
                ("1 row", where) if len(places) == 1 else (f"{len(places):,} rows", f"first at {where}")
            )
            notes.append(f"Skipped {rows}: {reason} ({first}{value and ': ' + value}).")
        return notes


def is_widespread(faults: int, cases: int) -> bool:
    """One fault is never enough, however small the file. Beyond that one, a fifth of the cases are."""
    return 5 * (faults - 1) >= cases > 0


def some(names: Iterable[str]) -> str:
    """A list for a message, with its middle left out if it is long."""
    every = list(names)
    return ", ".join(every if len(every) <= 8 else [*every[:4], "...", *every[-3:]])

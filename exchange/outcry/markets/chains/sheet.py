"""A chain file taken apart, whatever its format, with every value still as the file spells it."""

from msgspec import Struct, field

from outcry.markets.chains.model import DecimalMark, StrikeUnit
from outcry.markets.chains.names import Right


class Entry(Struct, gc=False):
    """One option's cells."""

    where: str  # "line 12"
    cells: list[str]  # its whole row
    symbol: str | None = None  # None: the file has no column of symbols
    root: str = ""
    underlying: str = ""
    label: str = ""  # the name or heading that it comes under, which may be its ticker
    expiry: str = ""
    strike: str = ""
    right: str = ""
    bid: str = ""
    ask: str = ""
    date: str = ""  # the day that the quote is of
    stamp: str = ""  # when it last changed or traded, which may be days earlier
    time: str = ""  # what tells one day's snapshots apart
    spot: str = ""  # the underlying's price
    spot_bid: str = ""
    spot_ask: str = ""
    paired: bool = False  # shares its row with the other right


class OptionColumns(Struct, frozen=True):
    """Where in a row one option's cells are."""

    columns: dict[str, int]  # by field of `Entry`
    right: Right | None = None

    def entry(self, where: str, row: list[str]) -> Entry:
        cells = {name: row[column] if column < len(row) else "" for name, column in self.columns.items()}
        if self.right:
            cells["right"] = self.right
        return Entry(where, row, paired=self.right is not None, **cells)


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


class Sheet(Struct):
    entries: list[Entry] = field(default_factory=list)
    remarks: list[list[str]] = field(default_factory=list)  # the rows of titles and footers
    skipped: Skipped = field(default_factory=Skipped)
    notes: list[str] = field(default_factory=list)
    usual_decimal: DecimalMark | None = "point"  # what to go by if no number shows the mark
    usual_unit: StrikeUnit | None = None  # and if no price shows the strikes' unit


def is_widespread(faults: int, cases: int) -> bool:
    """One fault is never enough, however small the file. Beyond that one, a fifth of the cases are."""
    return 5 * (faults - 1) >= cases > 0

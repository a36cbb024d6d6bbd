"""A chain file taken apart, whatever its format, with every value still as the file spells it."""

from msgspec import Struct, field

from outcry.markets.chains.model import StrikeUnit
from outcry.markets.downloads.doubts import DecimalMark, Skipped
from outcry.markets.downloads.names import Right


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


class Sheet(Struct):
    entries: list[Entry] = field(default_factory=list)
    remarks: list[list[str]] = field(default_factory=list)  # the rows of titles and footers
    skipped: Skipped = field(default_factory=Skipped)
    notes: list[str] = field(default_factory=list)
    usual_decimal: DecimalMark | None = "point"  # what to go by if no number shows the mark
    usual_unit: StrikeUnit | None = None  # and if no price shows the strikes' unit

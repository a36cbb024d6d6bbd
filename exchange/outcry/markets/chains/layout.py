"""Which column holds what, judged by the headings and by a sample of the cells."""

import re
from collections.abc import Callable, Sequence
from typing import Final

from outcry.markets.chains.headings import Meaning, normalise_heading, read_heading
from outcry.markets.chains.sheet import OptionColumns
from outcry.markets.downloads import dates
from outcry.markets.downloads.names import Right, read_right, read_symbol, read_ticker
from outcry.markets.downloads.numbers import is_blank, is_number

_SAMPLE_ROWS: Final = 60
_CLOCK: Final = re.compile(r"\d:\d\d")
_TIME_HEADING: Final = re.compile("time(?!to|val)|hour|minute|dayms|snapshot")
_NOT_QUOTE_TIME: Final = re.compile("last(?!update|quote)|trade|expir|matur")
_NOT_STOCKS_NAME: Final = re.compile(r"(?i)[a-z].*\d\d|\b(?:call|put)s?\b")


def find_option_columns(
    header: list[str], rows: Sequence[list[str]], puts_first: bool = False
) -> list[OptionColumns]:
    """One set if a row is one option, two if it is a call beside a put, none if this is no chain."""
    columns = _Columns(header, rows)
    if not columns.symbols and not columns.named("strike"):
        return []
    shared = columns.shared()
    sides = columns.sides(puts_first)
    if not sides:
        own = {"symbol": columns.symbols, "bid": columns.prices("bid"), "ask": columns.prices("ask")}
        return [OptionColumns(shared | _firsts(own | {"right": columns.rights}))]
    per_option = []
    for place, right in enumerate(sides):
        own = {
            "symbol": [each for each in columns.symbols if columns.only_right(each) == right]
            or columns.symbols,
            "bid": columns.named("bid", right) or columns.repeated("bid")[place : place + 1],
            "ask": columns.named("ask", right) or columns.repeated("ask")[place : place + 1],
        }
        per_option.append(OptionColumns(shared | _firsts(own), right))
    return per_option


def _firsts(candidates: dict[str, list[int]]) -> dict[str, int]:
    return {field: columns[0] for field, columns in candidates.items() if columns}


class _Columns:
    def __init__(self, header: list[str], rows: Sequence[list[str]]) -> None:
        self._names = [normalise_heading(text) for text in header]
        self._headings = [read_heading(text) for text in header]
        sample = [*rows[:5], *rows[5 :: len(rows) // _SAMPLE_ROWS | 1]]
        self._cells = [
            [row[column] for row in sample if column < len(row) and not is_blank(row[column])]
            for column in range(len(header))
        ]
        every = range(len(header))
        occ = self._holding(lambda cell: bool((named := read_symbol(cell)) and named.is_occ), every)
        self.symbols = occ or self._holding(read_symbol, every)
        # A lone C or P may be an exchange's code, so under an unknown heading it takes both, or a word.
        self.rights = self._holding(read_right, self.named("right")) or [
            column
            for column in self._holding(read_right, every)
            if "exch" not in self._names[column]
            and not self._headings[column]
            and (not self.only_right(column) or len(self._cells[column][0]) > 1)
        ]

    def named(self, meaning: Meaning, right: Right | None = None) -> list[int]:
        """The columns with such a heading, the surest first.

        Where a file has a snapshot and the end of the day, the snapshot is taken: quotes widen at the close.
        """
        ranked = [
            (heading.rank, "eod" in self._names[column], column)
            for column, heading in enumerate(self._headings)
            if heading and heading.meaning == meaning and heading.right == right
        ]
        return [column for *_, column in sorted(ranked)]

    def repeated(self, meaning: Meaning) -> list[int]:
        """The columns that share one heading, as the calls' and the puts' bids often do."""
        named = self.named(meaning)
        repeated = [column for column in named if self._names[column] == self._names[named[0]]]
        return repeated if len(repeated) > 1 else []

    def prices(self, meaning: Meaning) -> list[int]:
        """Of two bids for one option, one that is the same in every row is the stock's."""
        return self._varying(self.repeated(meaning)) or self.named(meaning)

    def only_right(self, column: int) -> Right | None:
        """Whether a column of symbols or types holds nothing but calls, or nothing but puts."""
        cells = self._cells[column]
        rights = {named.series.right if (named := read_symbol(cell)) else read_right(cell) for cell in cells}
        rights.discard(None)
        return rights.pop() if len(rights) == 1 else None

    def sides(self, puts_first: bool) -> list[Right]:
        """The order in which a row gives a call and a put; empty if it gives one option."""
        both: list[Right] = ["P", "C"] if puts_first else ["C", "P"]
        if headed := [right for right in both if self.named("bid", right) or self.named("ask", right)]:
            return headed
        marks = [self.only_right(column) for column in sorted(self.symbols + self.rights)]
        marked = list(dict.fromkeys(mark for mark in marks if mark))
        if len(marked) == 2:
            return marked
        return both if (self.repeated("bid") or self.repeated("ask")) and None not in marks else []

    def shared(self) -> dict[str, int]:
        """The columns that a call and a put in one row have in common."""
        dated = self._holding(dates.readings, self.named("date"))
        stamped = self._holding(dates.readings, self.named("stamp"))
        if "biddate" in self._names:  # beside it, `trade_date` is the last trade's, not the file's
            dated = [column for column in dated if self._names[column] != "tradedate"]
        stocks = [column for column in self.named("underlying") if "sym" not in self._names[column]]
        labels = self._holding(
            lambda cell: not _NOT_STOCKS_NAME.search(cell), self.named("underlying") + self.named("label")
        )
        times = [
            column
            for column, name in enumerate(self._names)
            if not _NOT_QUOTE_TIME.search(name)
            and (column in stamped or _TIME_HEADING.search(name) or self._holding(_CLOCK.search, [column]))
        ]
        return _firsts(
            {
                "label": self._varying(labels) or labels,
                "time": self._varying(times) or times,
                "strike": self._holding(is_number, self.named("strike")) or self.named("strike"),
                "expiry": self._holding(dates.readings, self.named("expiry")) or self.named("expiry"),
                "root": self._holding(read_ticker, self.named("root")),
                "underlying": self._holding(read_ticker, self.named("underlying")),
                "date": dated,
                "stamp": stamped,
                "spot": self._holding(is_number, self.named("spot") + stocks),
                "spot_bid": self.named("spot_bid"),
                "spot_ask": self.named("spot_ask"),
            }
        )

    def _varying(self, columns: list[int]) -> list[int]:
        return [column for column in columns if len(set(self._cells[column])) > 1]

    def _holding(self, fits: Callable[[str], object], columns: Sequence[int]) -> list[int]:
        """Those of `columns` in which at least half of the cells fit."""
        return [
            column
            for column in columns
            if (cells := self._cells[column]) and 2 * sum(bool(fits(cell)) for cell in cells) >= len(cells)
        ]

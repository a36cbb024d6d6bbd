"""Lines of delimited text as rows of cells."""

import csv
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Final, NamedTuple

DELIMITERS: Final = ",;\t|"
MOST_COLUMNS: Final = 1000
_PADDING: Final = " \t\n\u200b\ufeff\"'"


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def where(self) -> str:
        return f"line {self.line}"


def read_rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows that hold anything, with their cells trimmed."""
    rows = (Row(line, list(map(trimmed, cells[:MOST_COLUMNS]))) for line, cells in split(lines, delimiter))
    return [row for row in rows if any(row.cells)]


def split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and its cells as they stand, one row at a time."""
    parse = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    try:
        deque(parse((line + "\n" for line in lines), strict=True), maxlen=0)
    except csv.Error:
        # A stray quote must spoil its own line only.
        return enumerate((next(parse([line[: csv.field_size_limit()]])) for line in lines), start=1)
    reader = parse(line + "\n" for line in lines)
    return ((reader.line_num, cells) for cells in reader)


def trimmed(cell: str) -> str:
    return cell.removeprefix("=").strip(_PADDING)

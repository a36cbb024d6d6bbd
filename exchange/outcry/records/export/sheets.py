"""A table as CSV. A member's text is kept from being read as a formula."""

import csv
import re
from collections.abc import Callable
from typing import Any, Final, TextIO

from outcry.records.export.columns import COLUMNS, Kind, Row, as_datetime
from outcry.records.text import printable

ENCODING: Final = "utf-8-sig"  # the mark tells a spreadsheet that it is Unicode
_FORMULA: Final = re.compile(
    r"""(^|;)(?=[ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])"""
)  # full-width signs count too


def _text(value: str) -> str:
    """Some locales part cells at a semicolon, so a formula may begin there too."""
    return _FORMULA.sub(r"\1'", printable(value))


_SPELLINGS: Final[dict[Kind, Callable[[Any], str]]] = {
    "time": lambda micros: as_datetime(micros).isoformat(timespec="microseconds").replace("+00:00", "Z"),
    "text": _text,
    "rule": "rule {}".format,  # bare, 4.10 would be read as the number 4.1
}


class Sheet:
    def __init__(self, table: str, out: TextIO) -> None:
        kinds = enumerate(COLUMNS[table].values())
        self._spellings = [(place, _SPELLINGS[kind]) for place, kind in kinds if kind in _SPELLINGS]
        self._write = csv.writer(out).writerow
        self._write(COLUMNS[table])

    def add(self, row: Row) -> None:
        cells = list(row)
        for place, spell in self._spellings:
            cells[place] = spell(cells[place])
        self._write(cells)

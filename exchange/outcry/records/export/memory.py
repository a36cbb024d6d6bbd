"""The tables in memory, as pandas and polars take them."""

from collections.abc import Iterable
from typing import Any

from outcry.records.export.columns import COLUMNS, Row, as_datetime, by_column
from outcry.records.export.rows import RowMaker
from outcry.records.report.accounts import Marks


class TableBuilder(RowMaker):
    """A `ReportBuilder` that also keeps every row of the tables in `names`. `quotes` is the longest."""

    def __init__(self, names: Iterable[str] = COLUMNS) -> None:
        self._rows: dict[str, list[Row]] = {name: [] for name in names}
        super().__init__({name: rows.append for name, rows in self._rows.items()})

    def tables(self, marks: Marks | None = None) -> dict[str, dict[str, list[Any]]]:
        """By table, and then by column. `marks` is as for `result`."""
        tables = {
            name: by_column(name, [*rows, *self.last_rows(name, marks)]) for name, rows in self._rows.items()
        }
        for columns in tables.values():
            if "time" in columns:
                columns["time"] = list(map(as_datetime, columns["time"]))
        return tables

"""A table as Parquet, written a group of rows at a time. Importing this needs the extra."""

from typing import BinaryIO, Final

import pyarrow
import pyarrow.parquet

from outcry.records.export.columns import COLUMNS, Row, by_column

_ROWS_IN_GROUP: Final = 50_000
_TYPES: Final = {
    "time": pyarrow.timestamp("us", "UTC"),
    "count": pyarrow.int64(),
    "dollars": pyarrow.float64(),
}


class ParquetSheet:
    """It must be closed."""

    def __init__(self, table: str, out: BinaryIO) -> None:
        fields = [(name, _TYPES.get(kind, pyarrow.string())) for name, kind in COLUMNS[table].items()]
        self._table = table
        self._writer = pyarrow.parquet.ParquetWriter(out, pyarrow.schema(fields))
        self._rows: list[Row] = []

    def add(self, row: Row) -> None:
        self._rows.append(row)
        if len(self._rows) == _ROWS_IN_GROUP:
            self._write()

    def close(self) -> None:
        with self._writer:
            if self._rows:
                self._write()

    def _write(self) -> None:
        rows, self._rows = self._rows, []
        self._writer.write_table(pyarrow.table(by_column(self._table, rows), self._writer.schema))

"""Workbooks and Parquet files as CSV, so that one reader judges every table. Each needs an extra."""

import csv
import importlib
import io
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from types import ModuleType
from typing import Any, Final

from outcry.markets.text import MAX_FILE_BYTES
from outcry.protocol.errors import OutcryError

_MOST_CELLS: Final = MAX_FILE_BYTES // 5
_MOST_SHEET_ROWS: Final = 2**20  # the format's own limit

Rows = Iterator[Iterable[object]]


def workbook_sheets(data: bytes) -> dict[str, Rows]:
    """A formula stands for the value that was last saved with it."""
    openpyxl = _library("openpyxl", "xlsx", "a workbook")
    with warnings.catch_warnings(action="ignore"):  # they are about styles
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: _sheet_rows(sheet) for sheet in book.worksheets}


def _sheet_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some writers state a size that is too small
    with warnings.catch_warnings(action="ignore"):
        yield from islice(sheet.iter_rows(values_only=True), _MOST_SHEET_ROWS)


def parquet_rows(data: bytes) -> Rows:
    parquet = _library("pyarrow.parquet", "parquet", "a Parquet file")
    about = parquet.read_metadata(io.BytesIO(data))
    size = sum(about.row_group(place).total_byte_size for place in range(about.num_row_groups))
    if size > MAX_FILE_BYTES or about.num_rows * about.num_columns > _MOST_CELLS:
        limit = f"{MAX_FILE_BYTES // 10**6} MB or {_MOST_CELLS:,} cells"
        raise OutcryError(f"it expands to more than the limit of {limit}: export only the rows that you need")
    # As a dictionary, a text that repeats is held once, and is spelt out only as its row is taken.
    paths = [about.schema.column(place).path for place in range(about.num_columns)]
    table = parquet.ParquetFile(io.BytesIO(data), read_dictionary=paths).read(use_threads=False).flatten()
    columns = [place for place, field in enumerate(table.schema) if not field.type.num_fields]
    yield [table.column_names[place] for place in columns]
    yield from zip(*(_cells(table.column(place)) for place in columns), strict=True)


def _cells(column: Any) -> Iterator[object]:
    for chunk in column.chunks:
        if hasattr(chunk, "dictionary"):
            values = chunk.dictionary.to_pylist()
            yield from (None if place is None else values[place] for place in chunk.indices.to_pylist())
        else:
            yield from chunk.cast("string").to_pylist()


def as_csv(rows: Iterable[Iterable[object]]) -> Iterator[bytes]:
    """A workbook leaves out the empty cells that end a row. They are put back, as a spreadsheet would."""
    width = 0
    for row in rows:
        cells = [cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in row]
        width = max(width, len(cells))
        line = io.StringIO()
        if width == 1 and cells and isinstance(cells[0], str):  # a line of CSV, pasted into one column
            line.write(cells[0] + "\n")
        else:
            csv.writer(line).writerow(cells + [None] * (width - len(cells)) if cells else [])
        yield line.getvalue().encode(errors="replace")


def _library(module: str, extra: str, kind: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        remedy = f"in its clone, pip install '.[{extra}]', or else save the file as CSV"
        raise OutcryError(f"{kind} needs the extra outcry-exchange[{extra}]: {remedy}") from None

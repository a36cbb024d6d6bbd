"""The exchange's lists, as tables on a terminal."""

from collections.abc import Iterable
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from outcry.cli.terminal import printable_json


def print_rows(rows: Iterable[dict[str, Any]], columns: str, if_empty: str) -> None:
    table = Table(*columns.split(), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(_cell(row.get(column))) for column in columns.split()))
    Console(width=None if Console().is_terminal else 400).print(table if table.row_count else if_empty)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return ",".join(map(_cell, value)) or "-"
    return value if isinstance(value, str) and value.isprintable() else printable_json(value)

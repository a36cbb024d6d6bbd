"""What `report` and `simulate` share: tables, progress bars and output files."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Literal, TextIO

import rich.table
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.text import Text

from outcry.protocol.errors import OutcryError
from outcry.records.report.tables import Table
from outcry.records.text import printable


def progress_bar() -> Progress:
    console = Console(stderr=True)
    return Progress(console=console, transient=True, disable=not console.is_terminal)


def print_tables(tables: Iterable[Table]) -> None:
    console = Console(width=None if Console().is_terminal else 200)
    for each in tables:
        if each.rows:
            table = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
            for index, column in enumerate(each.columns):
                table.add_column(Text(printable(column)), justify="left" if index < each.labels else "right")
            for row in each.rows:
                table.add_row(*(Text(printable(cell)) for cell in row))
            console.print(Text(each.title, "bold"), table, "", sep="\n")
        elif each.notes:
            console.print(Text(each.title, "bold"))
        if each.notes:
            console.print(*(Text(printable(note)) for note in each.notes), "", sep="\n", soft_wrap=True)


@contextmanager
def open_output(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    """A file that is already there is overwritten only if the work succeeds."""
    is_at_stake = os.path.isfile(path)
    with _opened(path, "a" if is_at_stake else "w", encoding) as file:
        if not is_at_stake:
            yield file
            return
    with TemporaryFile("w+", encoding=encoding, newline="") as draft:
        yield draft
        draft.seek(0)
        with _opened(path, "w", encoding) as target:
            shutil.copyfileobj(draft, target)


def _opened(path: Path, mode: Literal["a", "w"], encoding: str) -> TextIO:
    try:
        return path.open(mode, encoding=encoding, newline="")
    except OSError as error:
        raise OutcryError(f"{path}: cannot be written: {error.strerror}") from None

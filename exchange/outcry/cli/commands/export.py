"""`outcry export`: a journal as tables, for analysis of your own."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from outcry.cli.journal_source import open_journals, read_steps
from outcry.cli.output import open_output
from outcry.cli.terminal import say
from outcry.journal.store import Reader
from outcry.protocol.errors import OutcryError
from outcry.records.export.columns import COLUMNS, Sink
from outcry.records.export.rows import RowMaker
from outcry.records.export.sheets import ENCODING, Sheet

_Opener = Callable[[str, Path, ExitStack], Sink]


class Format(StrEnum):
    PARQUET = "parquet"
    CSV = "csv"


def command(
    source: Annotated[str, typer.Argument(help="The data directory, or a cluster's URL.", metavar="DIR")],
    out: Annotated[Path, typer.Argument(help="The directory for the files.", metavar="OUT")],
    format: Annotated[Format, typer.Option(help="Parquet needs the extra of that name.")] = Format.PARQUET,
) -> None:
    """Write a journal's fills, orders, quotes, sales and accounts, each as a table."""
    opener, readers = _open_csv if format == Format.CSV else _parquet_opener(), open_journals(source)
    names = {table: f"{table}.{format}" for table in COLUMNS}
    try:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out, prefix=".export") as draft:  # so a failure spoils no earlier export
            _write(readers, {table: Path(draft, name) for table, name in names.items()}, opener)
            for name in names.values():
                Path(draft, name).replace(out / name)
    except OSError as error:  # the journal's own are JournalErrors
        cause = "it is a file, and must be a directory" if out.is_file() else error.strerror
        raise OutcryError(f"{out}: cannot be written: {cause}") from None
    say(f"Wrote {', '.join(names.values())} in {out}")


def _write(readers: list[Reader], paths: dict[str, Path], opener: _Opener) -> None:
    with ExitStack() as files:
        rows = RowMaker({table: opener(table, path, files) for table, path in paths.items()})
        for entry, events in read_steps(readers):
            rows.add(entry, events)
        rows.finish()


def _open_csv(table: str, path: Path, files: ExitStack) -> Sink:
    return Sheet(table, files.enter_context(open_output(path, ENCODING))).add


def _parquet_opener() -> _Opener:
    try:
        from outcry.records.export.parquet import ParquetSheet
    except ImportError:
        remedy = "in its clone, pip install '.[parquet]', or else add --format csv"
        raise OutcryError(f"Parquet needs the extra outcry-exchange[parquet]: {remedy}") from None

    def open_parquet(table: str, path: Path, files: ExitStack) -> Sink:
        return files.enter_context(closing(ParquetSheet(table, files.enter_context(path.open("wb"))))).add

    return open_parquet

"""`outcry report`: execution quality, from a journal."""

import heapq
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.journal_source import open_journals
from outcry.cli.output import open_output, print_tables, progress_bar
from outcry.cli.terminal import printable_json
from outcry.journal.batch import Step, steps
from outcry.journal.directory import DirectoryReader
from outcry.journal.store import Reader
from outcry.protocol.errors import OutcryError
from outcry.protocol.events import Fill
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import Report
from outcry.records.report.page import report_page
from outcry.records.report.sheets import ENCODING, OrderSheet, TradeSheet
from outcry.records.report.tables import tables


def command(
    source: Annotated[str, typer.Argument(help="The data directory, or a cluster's URL.", metavar="DIR")],
    html: Annotated[Path | None, typer.Option(help="Write a self-contained page with charts.")] = None,
    trades: Annotated[Path | None, typer.Option(help="Write every fill as CSV.")] = None,
    orders: Annotated[Path | None, typer.Option(help="Write every order as CSV.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Measure execution quality by class and mechanism, and market-makers' shares and profits."""
    readers = open_journals(source)
    _check_outputs([each for each in (html, trades, orders) if each])
    try:
        report = _measure(readers, html, trades, orders)
    except OSError as error:  # the journal's own are JournalErrors
        raise OutcryError(f"the report's files cannot be written: {error.strerror}") from None
    if as_json:
        print(printable_json(report))
    elif report.classes:
        print_tables(tables(report))
    else:
        print("The journal has no orders or trades yet.")


def _check_outputs(paths: list[Path]) -> None:
    resolved = [path.resolve() for path in paths]
    for path in resolved:
        if resolved.count(path) > 1:
            raise OutcryError(f"{path} is given twice: each output needs a file of its own")
        if path.suffix.startswith((".sqlite", ".snapshot")):
            raise OutcryError(f"{path} is named like part of a journal: choose another name")


def _measure(readers: list[Reader], html: Path | None, trades: Path | None, orders: Path | None) -> Report:
    with ExitStack() as files:
        page = html and files.enter_context(open_output(html))
        trade_sheet = trades and TradeSheet(files.enter_context(open_output(trades, ENCODING)))
        order_sheet = orders and OrderSheet(files.enter_context(open_output(orders, ENCODING)))
        builder = ReportBuilder(order_sheet.add if order_sheet else None)
        for entry, events in _steps(readers):
            builder.add(entry, events)
            if trade_sheet:
                for member, event in events:
                    if isinstance(event, Fill):
                        trade_sheet.add(member, event)
        if order_sheet:
            for order in builder.open_orders():
                order_sheet.add(order)
        report = builder.result()
        if page:
            page.write(report_page(report))
    return report


def _steps(readers: list[Reader]) -> Iterator[Step]:
    """Every unit's, in order of time. Only a directory knows its length beforehand."""
    total = readers[0].last() if isinstance(readers[0], DirectoryReader) else None
    with progress_bar() as progress:
        task = progress.add_task("Reading the journal", total=total)

        def of(reader: Reader) -> Iterator[Step]:
            for batch in reader.read():
                yield from steps(batch)
                progress.update(task, completed=batch.number)

        yield from heapq.merge(*map(of, readers), key=lambda step: step.entry.time)

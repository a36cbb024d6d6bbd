"""`outcry report`: execution quality, from a journal."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.journal_source import open_journals
from outcry.cli.showing import open_output, print_tables, progress_bar
from outcry.journal.batch import steps
from outcry.journal.directory import DirectoryReader
from outcry.protocol.codec import encode
from outcry.protocol.events import Fill
from outcry.records.report.meter import Meter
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
    with ExitStack() as files, progress_bar() as progress:
        page = html and files.enter_context(open_output(html))
        fills = trades and TradeSheet(files.enter_context(open_output(trades, ENCODING)))
        meter = Meter(OrderSheet(files.enter_context(open_output(orders, ENCODING))).add if orders else None)
        for reader in readers:
            task = progress.add_task(
                "Reading", total=reader.last() if isinstance(reader, DirectoryReader) else None
            )
            for batch in reader.read():
                for entry, events in steps(batch):
                    meter.add(entry, events)
                    for member, event in events if fills else ():
                        if fills and isinstance(event, Fill):
                            fills.add(member, event)
                progress.update(task, completed=batch.number)
        report = meter.result()
        if page:
            page.write(report_page(report))
    if as_json:
        print(encode(report).decode())
    else:
        print_tables(tables(report))

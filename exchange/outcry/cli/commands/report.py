"""`outcry report`: execution quality and scorecards, from a journal."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from outcry.cli.journal_source import open_journals, read_steps
from outcry.cli.national_report import compare_exchanges
from outcry.cli.output import open_output, print_tables
from outcry.cli.terminal import printable_json
from outcry.journal.store import Reader
from outcry.protocol.errors import OutcryError, shown
from outcry.records.export.rows import RowMaker
from outcry.records.export.sheets import ENCODING, Sheet
from outcry.records.report.figures import Report
from outcry.records.report.page import report_page
from outcry.records.report.tables import accounts_table, tables
from outcry.records.scorecard import Scorecard, ScorecardBuilder, scorecard_html, scorecard_tables

_HINT = "To see why a member made or lost money, add --member and its id."


def command(
    source: Annotated[str, typer.Argument(help="The data directory, or a cluster's URL.", metavar="DIR")],
    others: Annotated[
        list[str] | None, typer.Argument(help="Those of other exchanges, to compare.", metavar="[DIR]...")
    ] = None,
    html: Annotated[Path | None, typer.Option(help="Write a self-contained page with charts.")] = None,
    trades: Annotated[Path | None, typer.Option(help="Write every fill as CSV.")] = None,
    orders: Annotated[Path | None, typer.Option(help="Write every order as CSV.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    members: Annotated[
        list[str] | None,
        typer.Option("--member", metavar="ID", help="Show why it made or lost money. May be repeated."),
    ] = None,
) -> None:
    """Measure execution quality and members' profits, or show a member's scorecard."""
    _check_outputs([each for each in (html, trades, orders) if each])
    if others:
        if trades or orders or members:
            raise OutcryError("--trades, --orders and --member are for one exchange: give one directory")
        compare_exchanges([source, *others], html, as_json)
        return
    readers = open_journals(source)
    sheets = {table: path for table, path in (("fills", trades), ("orders", orders)) if path}
    data = "URL" if "://" in source else source  # a cluster's may hold a password
    try:
        report, cards = _measure(readers, html, sheets, members or [], data)
    except OSError as error:  # the journal's own are JournalErrors
        raise OutcryError(f"the report's files cannot be written: {error.strerror}") from None
    if as_json:
        print(printable_json(msgspec.to_builtins(report) | {"scorecards": cards}))
    elif cards:
        print_tables(table for card in cards.values() for table in scorecard_tables(card))
    elif report.classes:
        print_tables([*tables(report), accounts_table(report, [_HINT])])
    else:
        print("The journal has no orders or trades yet.")


def _check_outputs(paths: list[Path]) -> None:
    resolved = [path.resolve() for path in paths]
    for path in resolved:
        if resolved.count(path) > 1:
            raise OutcryError(f"{path} is given twice: each output needs a file of its own")
        if path.suffix.startswith((".sqlite", ".snapshot")):
            raise OutcryError(f"{path} is named like part of a journal: choose another name")


def _measure(
    readers: list[Reader], html: Path | None, sheets: dict[str, Path], members: list[str], data: str
) -> tuple[Report, dict[str, Scorecard]]:
    with ExitStack() as files:
        page = html and files.enter_context(open_output(html))
        opened = {table: files.enter_context(open_output(path, ENCODING)) for table, path in sheets.items()}
        builder = RowMaker({table: Sheet(table, file).add for table, file in opened.items()})
        scorer = ScorecardBuilder(members, report=builder)
        add = scorer.add if members else builder.add
        for entry, events in read_steps(readers):
            add(entry, events)
        builder.finish()
        report = builder.result()
        cards = {
            member: each for member, each in scorer.result(data=data).items() if member in report.accounts
        }
        for member in members:
            if member not in cards:
                known = f"try {', '.join(report.accounts)}" if report.accounts else "it has none yet"
                raise OutcryError(f"the journal has no member {shown(member)}: {known}")
        if page:
            page.write(report_page(report, "".join(map(scorecard_html, cards.values()))))
    return report, cards

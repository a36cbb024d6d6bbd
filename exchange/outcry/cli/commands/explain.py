"""`outcry explain`: why an order got what it got."""

import datetime as dt
import shutil
import textwrap
from collections.abc import Iterator
from typing import Annotated

import typer

from outcry.cli.journal_source import open_journals
from outcry.cli.terminal import printable_json
from outcry.protocol.errors import OutcryError
from outcry.protocol.symbols import parse_series
from outcry.records.explain import Story, StoryQuery, Table, explain, read_time
from outcry.records.text import printable

_MARGIN = " " * 20


def command(
    source: Annotated[str, typer.Argument(help="The data directory, or a cluster's URL.", metavar="DIR")],
    member: Annotated[str, typer.Argument(help="Whose it is.")],
    id: Annotated[str, typer.Argument(help="The member's id for an order, cross, response or quote.")],
    class_: Annotated[
        str | None, typer.Option("--class", help="If the id was used in several classes.")
    ] = None,
    series: Annotated[str | None, typer.Option(help="The latest use in this series.")] = None,
    date: Annotated[
        dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="If it was used on several days (UTC).")
    ] = None,
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The latest use by this time: ISO (UTC), or an event's `time`."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the story as JSON.")] = False,
) -> None:
    """Tell an order's or a quote's story from the journal, each step with its rule."""
    if not all(map(_is_text, (member, id))):
        raise OutcryError("the member and the id must be UTF-8 text")
    symbol = str(parse_series(series)) if series else None
    wanted = StoryQuery(
        member, id, class_, symbol, date.date() if date else None, read_time(at) if at else None
    )
    story = explain(open_journals(source), wanted, names_others=True)
    typer.echo(printable_json(story) if as_json else "\n".join(_lines(story)))


def _is_text(argument: str) -> bool:
    return argument.encode(errors="replace").decode() == argument


def _lines(story: Story) -> Iterator[str]:
    width = max(60, min(shutil.get_terminal_size().columns, 110))
    times = [dt.datetime(1970, 1, 1) + dt.timedelta(microseconds=step.time) for step in story.steps]
    yield printable(f"{story.member} {story.id} in {story.class_ or 'no class'}, {times[0]:%Y-%m-%d} (UTC)")
    yield from (typer.style(line, bold=True) for line in textwrap.wrap(printable(story.summary), width))
    yield ""
    for step, time, before in zip(story.steps, times, [None, *times], strict=False):
        if before is not None and before.date() != time.date():
            yield f"{time:%Y-%m-%d}"
        clock = "" if time == before else f"{time:%H:%M:%S.%f}"[:-3]
        margin = typer.style(f"{clock:<14}", dim=True) + typer.style(f"{step.rule or '':<6}", fg="cyan")
        for line in textwrap.wrap(printable(step.text), width - len(_MARGIN), break_on_hyphens=False):
            yield margin + line
            margin = _MARGIN
        if step.table is not None:
            yield from _table(step.table)


def _table(table: Table) -> Iterator[str]:
    rows = [[printable(cell) for cell in row] for row in [table.columns, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for index, (first, *rest) in enumerate(rows):
        cells = [cell.rjust(size) for cell, size in zip(rest, widths[1:], strict=True)]
        yield f"{_MARGIN}  " + typer.style("  ".join([first.ljust(widths[0]), *cells]), dim=index == 0)

"""`outcry explain`: why an order got what it got."""

import datetime as dt
import shutil
import textwrap
from typing import Annotated

import typer

from outcry.cli.journal_source import open_journals
from outcry.protocol.codec import encode
from outcry.protocol.symbols import parse_series
from outcry.protocol.terms import SECOND
from outcry.records.explain import Story, Wanted, explain

_MARGIN = " " * 20


def command(
    source: Annotated[str, typer.Argument(help="The data directory, or a cluster's URL.", metavar="DIR")],
    member: str,
    id: Annotated[str, typer.Argument(help="The member's id for an order, cross, response or quote.")],
    class_: Annotated[
        str | None, typer.Option("--class", help="If the id was used in several classes.")
    ] = None,
    series: Annotated[str | None, typer.Option(help="Only this series of a quote.")] = None,
    date: Annotated[
        dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="If it was used on several days (UTC).")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the story as JSON.")] = False,
) -> None:
    """Tell an order's or a quote's story from the journal, each step with its rule."""
    wanted = Wanted(member, id, class_, series and str(parse_series(series)), date.date() if date else None)
    story = explain(open_journals(source), wanted, names_others=True)
    print(encode(story).decode() if as_json else "\n".join(_lines(story)))


def _plain(text: str) -> str:
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def _lines(story: Story) -> list[str]:
    width = max(60, min(shutil.get_terminal_size().columns, 110))
    times = [
        dt.datetime.fromtimestamp(0, dt.UTC) + dt.timedelta(seconds=step.time / SECOND)
        for step in story.steps
    ]
    lines = [_plain(f"{story.member} {story.id} in {story.class_}, {times[0]:%Y-%m-%d} (UTC)")]
    lines += [*textwrap.wrap(_plain(story.summary), width), ""]
    for index, step in enumerate(story.steps):
        clock = "" if index and times[index - 1] == times[index] else f"{times[index]:%H:%M:%S.%f}"[:-3]
        lines += textwrap.wrap(
            _plain(step.text),
            width,
            initial_indent=f"{clock:<14}{step.rule or '':<6}",
            subsequent_indent=_MARGIN,
        )
        if step.table is not None:
            rows = [[_plain(cell) for cell in row] for row in [step.table.columns, *step.table.rows]]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            for first, *rest in rows:
                cells = [cell.rjust(size) for cell, size in zip(rest, widths[1:], strict=True)]
                lines.append(f"{_MARGIN}  {'  '.join([first.ljust(widths[0]), *cells])}")
    return lines

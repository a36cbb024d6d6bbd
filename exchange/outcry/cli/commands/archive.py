"""`outcry archive`: move old days out of the live journal."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import say
from outcry.journal.archive import archive


def command(
    directory: Annotated[Path, typer.Argument(help="The data directory.", metavar="DIR")],
    before: Annotated[
        dt.datetime, typer.Option(formats=["%Y-%m-%d"], help="Move what is older than this (UTC).")
    ],
) -> None:
    """Move old days to a file in DIR/archive. The server may be running."""
    moved = archive(directory, before.date())
    if moved is None:
        print(f"Nothing to archive: no batch is both before {before:%Y-%m-%d} and older than the snapshots.")
    else:
        say(f"Moved {moved[1]} batches to {moved[0]}.")

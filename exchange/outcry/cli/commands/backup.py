"""`outcry backup`: copy a data directory."""

from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import say
from outcry.journal.backup import back_up


def command(
    directory: Annotated[Path, typer.Argument(help="The data directory.", metavar="DIR")],
    target: Annotated[Path, typer.Argument(help="A new directory, which `serve --data` can then use.")],
) -> None:
    """Copy a data directory as it is at one instant. The server may be running."""
    say(f"Backed up to {target}, as of batch {back_up(directory, target)}.")

"""`outcry backup`: copy a data directory."""

from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import say
from outcry.journal.backup import back_up
from outcry.protocol.errors import OutcryError

_MOST_NAMED = 20


def command(
    directory: Annotated[Path, typer.Argument(help="The data directory.", metavar="DIR")],
    target: Annotated[Path, typer.Argument(help="A new directory, which `serve --data` can then use.")],
) -> None:
    """Copy a data directory as it is at one instant. The server may be running. Exits 2 on damage."""
    last, damage = back_up(directory, target)
    if damage:
        more = [f"and {len(damage) - _MOST_NAMED} more"] if len(damage) > _MOST_NAMED else []
        saved = f"what is left was saved to {target}. Keep your older backups:"
        raise OutcryError("\n  ".join([saved, *damage[:_MOST_NAMED], *more]))
    say(f"Backed up to {target}, as of batch {last}.")

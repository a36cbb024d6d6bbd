"""The flags that say where the exchange is and who logs in. A key is never given on the command line."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Final

import typer

from outcry.markets.key_files import read_key
from outcry.protocol.errors import OutcryError, shown

KEY_VARIABLE: Final = "OUTCRY_KEY"

Url = Annotated[
    str, typer.Option("--url", metavar="URL", envvar="OUTCRY_URL", help="The exchange's address.")
]
Keys = Annotated[
    Path | None,
    typer.Option(
        "--keys",
        metavar="DIR",
        help=f"The directory of MEMBER.key files. Without it: ${KEY_VARIABLE} if set, else ./keys.",
    ),
]


def read_keys(members: Sequence[str], directory: Path | None) -> dict[str, str]:
    """Each member's key, by member."""
    if directory is None and (key := os.environ.get(KEY_VARIABLE, "").strip()):
        if len(set(members)) > 1:
            raise OutcryError(f"{KEY_VARIABLE} is one member's key: name one --member, or give --keys DIR")
        return {members[0]: key}
    keys = {}
    for member in members:
        path = (directory or Path("keys")) / f"{member}.key"
        if not os.path.exists(path):
            raise OutcryError(
                f"no key for {shown(member)} at {path}: give --keys DIR, or put the key in {KEY_VARIABLE}"
            )
        keys[member] = read_key(path)
    return keys

"""`--url`, `--member` and `--keys` after a command's name, where they override any that came before it."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Final

import typer

from outcry.cli.added_options import add_options
from outcry.cli.commands.admin.arguments import operator_of

_OPTIONS: Final = {
    "url": (str | None, "URL", "The exchange's address."),
    "member": (str | None, "MEMBER", "The operator to log in as."),
    "keys": (Path | None, "DIR", "The directory of MEMBER.key files."),
}


def with_login_options(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def overriding(context: typer.Context, **arguments: Any) -> None:
        for name in _OPTIONS:
            if (value := arguments.pop(f"login_{name}")) is not None:
                setattr(operator_of(context), name, value)
        command(context, **arguments)

    added: dict[str, object] = {
        f"login_{name}": Annotated[kind, typer.Option(f"--{name}", metavar=metavar, help=text)]
        for name, (kind, metavar, text) in _OPTIONS.items()
    }
    add_options(overriding, command, added)
    return overriding

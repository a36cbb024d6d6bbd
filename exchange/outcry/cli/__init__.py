"""The `outcry` command. Each module in `commands` is one subcommand, named after it."""

import gc
import importlib
import pkgutil
import sys
from typing import Final

import typer

from outcry.cli import commands
from outcry.cli.terminal import say
from outcry.protocol.errors import OutcryError

_OBJECTS_BETWEEN_COLLECTIONS: Final = 10_000  # nearly all are freed by their reference counts


def build_app(wanted: str | None = None) -> typer.Typer:
    """Import only the `wanted` subcommand if there is one, so that `play` does not load a web server."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback(help="An options exchange for testing, research and teaching.")(lambda: None)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        command = importlib.import_module(f"{commands.__name__}.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main() -> None:
    # What is imported stays to the end, so the collector need never walk it.
    gc.disable()
    app = build_app(sys.argv[1] if len(sys.argv) > 1 else None)
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    gc.enable()
    try:
        app(prog_name="outcry")
    except OutcryError as error:
        for line in f"outcry: {error}".split("\n"):
            say(line, file=sys.stderr)
        sys.exit(2)

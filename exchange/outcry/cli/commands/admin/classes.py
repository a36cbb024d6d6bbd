"""The operator's commands for classes: their phases, series and settings."""

import datetime as dt
from enum import StrEnum
from typing import Annotated, cast, get_args

import typer

from outcry.cli.commands.admin.arguments import COMMAND_ID, Class, Settings, operator_of
from outcry.cli.commands.admin.printing import print_rows
from outcry.cli.setting_pairs import read_settings
from outcry.protocol import commands as c
from outcry.protocol import terms
from outcry.protocol.errors import OutcryError, shown

commands = typer.Typer()

Phase = StrEnum("Phase", get_args(terms.Phase))  # type: ignore[misc]


@commands.command()
def classes(context: typer.Context) -> None:
    """List the classes."""
    rows = [row["settings"] | row for row in operator_of(context).rows("/v1/classes")]
    unit = "unit" if any(row["unit"] != 1 for row in rows) else ""
    print_rows(rows, f"symbol {unit} phase date series close ticks algorithm overlays hal", "No classes.")
    operator_of(context).check_nothing_missing("the list is not whole")


@commands.command()
def phase(
    context: typer.Context,
    class_: Annotated[str, typer.Argument(metavar="CLASS", help="The class's symbol, or `all`.")],
    phase: Phase,
    close: Annotated[str | None, typer.Option(help="The underlying's closing price.")] = None,
    date: Annotated[
        dt.datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The new day; else the next weekday.")
    ] = None,
) -> None:
    """Change a class's phase. Leaving `closed` starts a new day."""
    operator = operator_of(context)
    if class_ == "all" and close is not None:
        raise OutcryError("--close is one underlying's price: name its class")
    symbols = [row["symbol"] for row in operator.rows("/v1/classes")] if class_ == "all" else [class_]
    for symbol in symbols:
        wanted = cast(terms.Phase, phase.value)
        change = c.SetPhase(
            id=COMMAND_ID, class_=symbol, phase=wanted, close=close, date=date.date() if date else None
        )
        print(f"{symbol} is {wanted}; its trading date is {operator.set_phase(change)}.")
    operator.check_nothing_missing("the other classes are unchanged")


@commands.command("list")
def list_series(context: typer.Context, class_: Class, series: list[str]) -> None:
    """List new series, by OCC symbol."""
    for symbol in series:
        operator_of(context).send(c.ListSeries(id=COMMAND_ID, class_=class_, series=symbol))
        print(f"Listed {symbol}.")


@commands.command()
def add_class(context: typer.Context, class_: Class, settings: Settings = None) -> None:
    """List a new class. With close=PRICE, its series are listed by rule."""
    operator_of(context).send(
        c.AddClass(id=COMMAND_ID, class_=class_, settings=read_settings(settings or []))
    )
    print(f"Added {class_}.")


@commands.command("set")
def set_class(context: typer.Context, class_: Class, settings: Settings = None) -> None:
    """Change a class's settings, or with none, show them."""
    operator = operator_of(context)
    if settings:
        operator.send(c.SetClass(id=COMMAND_ID, class_=class_, settings=read_settings(settings)))
        print(f"Changed {class_}.")
        return
    found = [row["settings"] for row in operator.rows("/v1/classes") if row["symbol"] == class_]
    if not found:
        if class_ in operator.missing:
            operator.check_nothing_missing("its settings cannot be read")
        raise OutcryError(f"there is no class {shown(class_)}")
    print_rows(({"key": k, "value": v} for k, v in found[0].items() if k != "series"), "key value", "")

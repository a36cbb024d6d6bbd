"""`outcry admin`: the operator's desk."""

import datetime as dt
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast, get_args

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from outcry.cli import member_options
from outcry.cli.desk import Desk, read_settings
from outcry.clients import Disconnected
from outcry.clients.address import DEFAULT_URL
from outcry.markets.key_files import write_key
from outcry.protocol import commands as c
from outcry.protocol import terms
from outcry.protocol.codec import encode
from outcry.protocol.errors import OutcryError, Refusal, shown
from outcry.protocol.keys import hash_key, new_key

command = typer.Typer(no_args_is_help=True)

Phase = StrEnum("Phase", get_args(terms.Phase))  # type: ignore[misc]
Role = StrEnum("Role", get_args(terms.Role))  # type: ignore[misc]
Class = Annotated[str, typer.Argument(metavar="CLASS", help="The class's symbol.")]
Member = Annotated[str, typer.Argument(metavar="MEMBER", help="The member's id.")]
OrderId = Annotated[str, typer.Argument(metavar="ID", help="The member's id for the order.")]
Settings = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="As in the market file.")]
KeyFile = Annotated[Path, typer.Option(help="A new file to write the key to.")]
ID = "admin"


@command.callback()
def desk(
    context: typer.Context,
    url: member_options.Url = DEFAULT_URL,
    member: Annotated[str, typer.Option(help="The operator to log in as.")] = "OPS",
    keys: member_options.Keys = None,
) -> None:
    """Run a live exchange, with an operator's key. Each change is journalled and takes effect at once."""
    context.obj = Desk(url, member, keys)


def _do(context: typer.Context, change: c.Command, done: str) -> None:
    cast(Desk, context.obj).send(change)
    print(done)


def _rows(context: typer.Context, path: str) -> list[dict[str, Any]]:
    return list(cast(Desk, context.obj).rows(path))


def _table(rows: Iterable[dict[str, Any]], columns: str, if_empty: str) -> None:
    table = Table(*columns.split(), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(_cell(row.get(column))) for column in columns.split()))
    Console(width=None if Console().is_terminal else 400).print(table if table.row_count else if_empty)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return ",".join(map(_cell, value)) or "-"
    return value if isinstance(value, str) and value.isprintable() else encode(value).decode()


@command.command()
def classes(context: typer.Context) -> None:
    """List the classes."""
    rows = [row["settings"] | row for row in _rows(context, "/v1/classes")]
    unit = "unit" if any(row["unit"] != 1 for row in rows) else ""
    _table(rows, f"symbol {unit} phase date series close ticks algorithm overlays hal", "No classes.")


@command.command()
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
    if class_ == "all" and close is not None:
        raise OutcryError("--close is one underlying's price: name its class")
    symbols, outage = _every_class(context) if class_ == "all" else ([class_], None)
    for symbol in symbols:
        wanted = cast(terms.Phase, phase.value)
        change = c.SetPhase(
            id=ID, class_=symbol, phase=wanted, close=close, date=date.date() if date else None
        )
        print(f"{symbol} is {wanted}; its trading date is {cast(Desk, context.obj).set_phase(change)}.")
    if outage is not None:
        raise OutcryError(f"the other classes are unchanged: {outage}")


def _every_class(context: typer.Context) -> tuple[list[str], str | None]:
    """One unit's outage must not keep the others from being halted."""
    try:
        return [row["symbol"] for row in _rows(context, "/v1/classes")], None
    except Refusal as refusal:
        if refusal.reason != "unit_down":
            raise
        return cast(Desk, context.obj).classes_up(), refusal.text


@command.command("list")
def list_series(context: typer.Context, class_: Class, series: list[str]) -> None:
    """List new series, by OCC symbol."""
    for symbol in series:
        _do(context, c.ListSeries(id=ID, class_=class_, series=symbol), f"Listed {symbol}.")


@command.command()
def add_class(context: typer.Context, class_: Class, settings: Settings = None) -> None:
    """List a new class. With close=PRICE, its series are listed by rule."""
    _do(context, c.AddClass(id=ID, class_=class_, settings=read_settings(settings or [])), f"Added {class_}.")


@command.command("set")
def set_class(context: typer.Context, class_: Class, settings: Settings = None) -> None:
    """Change a class's settings, or with none, show them."""
    if settings:
        _do(context, c.SetClass(id=ID, class_=class_, settings=read_settings(settings)), f"Changed {class_}.")
        return
    found = [row["settings"] for row in _rows(context, "/v1/classes") if row["symbol"] == class_]
    if not found:
        raise OutcryError(f"there is no class {shown(class_)}")
    _table(({"key": k, "value": v} for k, v in found[0].items() if k != "series"), "key value", "")


@command.command()
def members(context: typer.Context) -> None:
    """List the members."""
    rows = [row["settings"] | row for row in _rows(context, "/v1/members")]
    _table(rows, "id role killed appointments rate_limit", "No members.")


def _check_member(context: typer.Context, member: str, should_exist: bool) -> None:
    if any(row["id"] == member for row in _rows(context, "/v1/members")) != should_exist:
        raise OutcryError(f"there is {'no' if should_exist else 'already a'} member {shown(member)}")


def _member_settings(context: typer.Context, pairs: list[str] | None) -> dict[str, Any]:
    """The exchange takes an appointment to any class, as one unit does not know another's."""
    settings = read_settings(pairs or [])
    if appointments := settings.get("appointments"):
        listed = {row["symbol"] for row in _rows(context, "/v1/classes")}
        if unknown := [each for each in map(str, appointments) if each not in listed]:
            raise OutcryError(f"appointments: there is no class {shown(unknown[0])}")
    return settings


def _give_key(context: typer.Context, member: str, settings: dict[str, Any], path: Path) -> None:
    """The key is on disk before the exchange hears of it, so that it cannot be lost."""
    key = new_key()
    write_key(path, key)
    change = c.SetMember(id=ID, member=member, settings=settings | {"key_sha256": hash_key(key)})
    try:
        cast(Desk, context.obj).send(change)
    except Refusal as refusal:
        if refusal.reason != "credentials_changed":  # an operator who changes its own key is logged out
            path.unlink()
            raise
    except Disconnected as error:
        raise OutcryError(f"{error}. The key in {path} may have taken effect: try it") from None
    print(f"{member}'s key is in {path}.")


@command.command()
def add_member(
    context: typer.Context, member: Member, role: Role, key_file: KeyFile, settings: Settings = None
) -> None:
    """Add a member, with a fresh key."""
    _check_member(context, member, False)
    _give_key(context, member, _member_settings(context, settings) | {"role": role.value}, key_file)


@command.command("new-key")
def change_key(context: typer.Context, member: Member, key_file: KeyFile) -> None:
    """Give a member a fresh key. Its sessions are closed."""
    _check_member(context, member, True)
    _give_key(context, member, {}, key_file)


@command.command()
def set_member(context: typer.Context, member: Member, settings: Settings) -> None:
    """Change a member's settings."""
    _check_member(context, member, True)
    _do(
        context,
        c.SetMember(id=ID, member=member, settings=_member_settings(context, settings)),
        f"Changed {member}.",
    )


@command.command()
def par(context: typer.Context) -> None:
    """List the orders held at PAR and in booths."""
    _table(
        _rows(context, "/v1/held"), "desk class member id series side held price origin", "Nothing is held."
    )


@command.command()
def release(context: typer.Context, class_: Class, member: Member, id: OrderId) -> None:
    """Release an order from PAR, to trade here or be routed."""
    _do(context, c.Release(id=id, class_=class_, member=member), "Released.")


@command.command()
def cancel(context: typer.Context, class_: Class, member: Member, id: OrderId) -> None:
    """Cancel a member's order, held or not."""
    _do(context, c.Cancel(id=id, class_=class_, member=member), "Cancelled.")


@command.command()
def kill(context: typer.Context, member: Member) -> None:
    """Cancel all that a member has, and refuse its new business."""
    _do(context, c.Kill(id=ID, member=member), f"{member}'s kill switch is engaged.")


@command.command()
def reinstate(context: typer.Context, member: Member) -> None:
    """Release a member's kill switch."""
    _do(context, c.Reinstate(id=ID, member=member), f"{member}'s kill switch is off.")


@command.command()
def alerts(context: typer.Context) -> None:
    """List the alerts and notices, newest first."""
    rows = _rows(context, "/v1/alerts")
    for row in rows:
        row["time"] = f"{dt.datetime.fromtimestamp(row['time'] // terms.SECOND, dt.UTC):%Y-%m-%d %H:%M:%S}"
    _table(rows, "time kind rule text", "No alerts.")

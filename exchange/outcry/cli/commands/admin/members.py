"""The operator's commands for members: their keys and settings."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from msgspec.structs import asdict

from outcry.cli.commands.admin.arguments import COMMAND_ID, Member, Settings, operator_of
from outcry.cli.commands.admin.operator import Operator
from outcry.cli.commands.admin.printing import print_rows
from outcry.cli.setting_pairs import read_settings
from outcry.cli.terminal import say
from outcry.clients import Disconnected
from outcry.markets.key_files import write_key
from outcry.protocol import commands as c
from outcry.protocol import terms
from outcry.protocol.errors import OutcryError, Refusal, shown
from outcry.protocol.keys import hash_key, new_key

commands = typer.Typer()

Role = StrEnum("Role", get_args(terms.Role))  # type: ignore[misc]
KeyFile = Annotated[Path, typer.Option(help="A new file to write the key to.")]


@commands.command()
def members(context: typer.Context) -> None:
    """List the members."""
    rows = [row["settings"] | row for row in operator_of(context).rows("/v1/members")]
    print_rows(rows, "id role killed appointments rate_limit", "No members.")


@commands.command()
def account(context: typer.Context, member: Member) -> None:
    """Show a member's positions, cash, fees and profit."""
    found = operator_of(context).account(member)
    columns = "series qty mark volatility delta gamma vega theta"
    print_rows(map(asdict, found.positions), columns, "No positions.")
    print(f"Cash {found.cash}, after fees of {found.fees}. Profit at the marks {found.pnl}.")
    operator_of(context).check_nothing_missing("the account is not whole")


def _check_member(operator: Operator, member: str, should_exist: bool) -> None:
    if any(row["id"] == member for row in operator.rows("/v1/members")) != should_exist:
        raise OutcryError(f"there is {'no' if should_exist else 'already a'} member {shown(member)}")


def _member_settings(operator: Operator, pairs: list[str] | None) -> dict[str, Any]:
    """The exchange takes an appointment to any class, as one unit does not know another's."""
    settings = read_settings(pairs or [])
    if appointments := settings.get("appointments"):
        listed = {row["symbol"] for row in operator.rows("/v1/classes")}
        if unknown := [each for each in map(str, appointments) if each not in listed]:
            raise OutcryError(f"appointments: there is no class {shown(unknown[0])}")
    return settings


def _give_key(operator: Operator, member: str, settings: dict[str, Any], path: Path) -> None:
    """The key is on disk before the exchange hears of it, so that it cannot be lost."""
    key = new_key()
    write_key(path, key)
    change = c.SetMember(id=COMMAND_ID, member=member, settings=settings | {"key_sha256": hash_key(key)})
    try:
        operator.send(change)
    except Refusal as refusal:
        if refusal.reason != "credentials_changed":  # an operator who changes its own key is logged out
            path.unlink()
            raise
    except Disconnected as error:
        raise OutcryError(f"{error}. The key in {path} may have taken effect: try it") from None
    say(f"{member}'s key is in {path}.")


@commands.command()
def add_member(
    context: typer.Context, member: Member, role: Role, key_file: KeyFile, settings: Settings = None
) -> None:
    """Add a member, with a fresh key."""
    operator = operator_of(context)
    _check_member(operator, member, False)
    _give_key(operator, member, _member_settings(operator, settings) | {"role": role.value}, key_file)


@commands.command("new-key")
def change_key(context: typer.Context, member: Member, key_file: KeyFile) -> None:
    """Give a member a fresh key. Its sessions are closed."""
    operator = operator_of(context)
    _check_member(operator, member, True)
    _give_key(operator, member, {}, key_file)


@commands.command()
def set_member(context: typer.Context, member: Member, settings: Settings) -> None:
    """Change a member's settings."""
    operator = operator_of(context)
    _check_member(operator, member, True)
    operator.send(c.SetMember(id=COMMAND_ID, member=member, settings=_member_settings(operator, settings)))
    print(f"Changed {member}.")

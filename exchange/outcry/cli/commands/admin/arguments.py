"""The arguments that several of the operator's commands take."""

from typing import Annotated, Final

import typer

from outcry.cli.commands.admin.operator import Operator

COMMAND_ID: Final = "admin"

Class = Annotated[str, typer.Argument(metavar="CLASS", help="The class's symbol.")]
Member = Annotated[str, typer.Argument(metavar="MEMBER", help="The member's id.")]
Settings = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="As in the market file.")]


def operator_of(context: typer.Context) -> Operator:
    operator: Operator = context.obj
    return operator

"""`outcry admin`: the operator's commands."""

from typing import Annotated

import typer

from outcry.cli import member_options
from outcry.cli.commands.admin import classes, members, supervision
from outcry.cli.commands.admin.login_options import with_login_options
from outcry.cli.commands.admin.operator import Operator
from outcry.clients.address import DEFAULT_URL

command = typer.Typer(no_args_is_help=True)
for topic in (classes, members, supervision):
    for each in topic.commands.registered_commands:
        assert each.callback is not None
        command.command(each.name)(with_login_options(each.callback))


@command.callback()
def connect(
    context: typer.Context,
    url: member_options.Url = DEFAULT_URL,
    member: Annotated[str, typer.Option(help="The operator to log in as.")] = "OPS",
    keys: member_options.Keys = None,
) -> None:
    """Run a live exchange, with an operator's key. Each change is journalled and takes effect at once."""
    context.obj = Operator(url, member, keys)

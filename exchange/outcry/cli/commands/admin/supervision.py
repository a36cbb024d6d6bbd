"""The operator's commands for watching over trading: held orders, kill switches and alerts."""

import datetime as dt
from typing import Annotated

import typer

from outcry.cli.commands.admin.arguments import COMMAND_ID, Class, Member, operator_of
from outcry.cli.commands.admin.printing import print_rows
from outcry.protocol import commands as c
from outcry.protocol import terms

commands = typer.Typer()

OrderId = Annotated[str, typer.Argument(metavar="ID", help="The member's id for the order.")]


@commands.command()
def par(context: typer.Context) -> None:
    """List the orders held at PAR and in booths."""
    print_rows(
        operator_of(context).rows("/v1/held"),
        "desk class member id series side held price origin",
        "Nothing is held.",
    )
    operator_of(context).check_nothing_missing("the list is not whole")


@commands.command()
def release(context: typer.Context, class_: Class, member: Member, id: OrderId) -> None:
    """Release an order from PAR, to trade here or be routed."""
    operator_of(context).send(c.Release(id=id, class_=class_, member=member))
    print("Released.")


@commands.command()
def cancel(context: typer.Context, class_: Class, member: Member, id: OrderId) -> None:
    """Cancel a member's order, held or not."""
    operator_of(context).send(c.Cancel(id=id, class_=class_, member=member))
    print("Cancelled.")


@commands.command()
def kill(context: typer.Context, member: Member) -> None:
    """Cancel all that a member has, and refuse its new business."""
    operator_of(context).send(c.Kill(id=COMMAND_ID, member=member))
    print(f"{member}'s kill switch is engaged.")


@commands.command()
def reinstate(context: typer.Context, member: Member) -> None:
    """Release a member's kill switch."""
    operator_of(context).send(c.Reinstate(id=COMMAND_ID, member=member))
    print(f"{member}'s kill switch is off.")


@commands.command()
def alerts(context: typer.Context) -> None:
    """List the alerts and notices, newest first."""
    rows = operator_of(context).rows("/v1/alerts")
    for row in rows:
        row["time"] = f"{dt.datetime.fromtimestamp(row['time'] // terms.SECOND, dt.UTC):%Y-%m-%d %H:%M:%S}"
    print_rows(rows, "time kind rule text", "No alerts.")
    operator_of(context).check_nothing_missing("the list is not whole")

"""What the cluster's commands share. They import `outcry.cluster` only when run, as it needs an extra."""

from typing import Annotated

import typer

Nats = Annotated[
    str,
    typer.Option(
        envvar="OUTCRY_NATS",
        metavar="URL",
        help="nats://HOST:PORT,HOST:PORT/NAME. Credentials go in it, or in NATS_USER and NATS_PASSWORD.",
    ),
]

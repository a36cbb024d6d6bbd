"""The flags of the commands that listen for members."""

from pathlib import Path
from typing import Annotated

import typer

MarketPath = Annotated[Path, typer.Argument(help="The market file.", metavar="MARKET")]
Host = Annotated[str, typer.Option(help="The address to listen on. Use TLS beyond loopback.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")]
TlsCert = Annotated[Path | None, typer.Option(help="A PEM certificate chain, to serve wss and https.")]
TlsKey = Annotated[Path | None, typer.Option(help="The certificate's private key.")]
Origins = Annotated[
    list[str] | None, typer.Option("--allow-origin", help="Another site whose pages may connect. Repeatable.")
]
MaxSessions = Annotated[int, typer.Option(min=1, help="Connections at once, in all.")]
MaxMemberSessions = Annotated[int, typer.Option(min=1, help="Sessions at once, for one member.")]
LoginTimeout = Annotated[float, typer.Option(min=0.1, help="Seconds that a connection has to log in.")]
DeadAfter = Annotated[
    float, typer.Option(min=0.1, max=3600, help="Seconds until a peer that ignores pings is closed.")
]
SnapshotBytes = Annotated[
    int, typer.Option(min=1, help="Write a snapshot after this many bytes of commands.")
]

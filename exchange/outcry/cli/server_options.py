"""What the commands that run a server share: their flags, and how they start."""

import logging
import re
from pathlib import Path
from typing import Annotated

import typer

from outcry.markets.market_file import load_market
from outcry.protocol.settings import Market
from outcry.server.process.logs import log_to_stderr


def _check_comp_id(comp_id: str) -> str:
    if not re.fullmatch("[!-~]{1,64}", comp_id):
        raise typer.BadParameter("use 1 to 64 letters, digits and punctuation marks, with no space")
    return comp_id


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
FixPort = Annotated[
    int | None, typer.Option(min=0, max=65535, help="Also take FIX 4.2 and 4.4 here. 0 picks a free one.")
]
FixCompId = Annotated[
    str, typer.Option(callback=_check_comp_id, help="The TargetCompID to which FIX clients log on.")
]
SnapshotBytes = Annotated[
    int, typer.Option(min=1, help="Write a snapshot after this many bytes of commands.")
]


def load_and_log(path: Path) -> Market:
    loaded = load_market(path)
    log_to_stderr()
    for note in loaded.notes:
        logging.getLogger("outcry").warning("chain file", extra={"note": note})
    return loaded.market

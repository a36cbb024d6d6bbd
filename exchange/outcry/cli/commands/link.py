"""`outcry link`: running exchanges as one national market."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.bot_process import Wait, run_jobs
from outcry.cli.exchange_options import Urls, read_accesses, read_urls
from outcry.cli.member_options import Keys
from outcry.clients.link.live import SavedLink
from outcry.protocol.errors import OutcryError


def command(
    url: Urls = None,
    keys: Keys = None,
    state: Annotated[
        Path, typer.Option(metavar="FILE", help="Where it keeps its place, to carry on after a restart.")
    ] = Path("link.json"),
    wait: Wait = 5,
) -> None:
    """Join exchanges: show each one's quotes to the others, and carry their Linkage orders."""
    urls = read_urls(url)
    if len(urls) < 2:
        raise OutcryError("a link joins two or more exchanges: give --url NAME=URL for each")
    link = SavedLink(list(urls), state)
    run_jobs([partial(link.run, read_accesses(link.memberships, urls, keys, wait))])

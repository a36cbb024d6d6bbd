"""`outcry away`: the other exchanges."""

from typing import Annotated

import typer

from outcry.cli.bot_process import MarketPath, Seed, Wait, run_bots
from outcry.cli.member_options import Keys, Url, read_keys
from outcry.clients.address import DEFAULT_URL
from outcry.clients.away import Venue


def command(
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member",
            metavar="ID",
            help="Stand in for this venue; may be repeated. Without it: AWAY1 to AWAY3.",
        ),
    ] = None,
    better: Annotated[
        float, typer.Option(help="Chance that a venue quotes a side inside ours.")
    ] = Venue.BETTER,
    latency: Annotated[float, typer.Option(help="Seconds to answer a Linkage order.")] = Venue.LATENCY,
    short: Annotated[float, typer.Option(help="Chance of filling only a part.")] = Venue.SHORT,
    fade: Annotated[float, typer.Option(help="Chance of filling nothing.")] = Venue.FADE,
    silence: Annotated[float, typer.Option(help="Chance of never answering.")] = Venue.SILENCE,
    url: Url = DEFAULT_URL,
    keys: Keys = None,
    market: MarketPath = None,
    seed: Seed = 0,
    wait: Wait = 5,
) -> None:
    """Stand in for other exchanges: quote, and answer Linkage orders."""
    settings = {"better": better, "latency": latency, "short": short, "fade": fade, "silence": silence}
    member_keys = read_keys(members or ["AWAY1", "AWAY2", "AWAY3"], keys)
    run_bots(Venue, settings, member_keys, url=url, seed=seed, market=market, wait=wait)

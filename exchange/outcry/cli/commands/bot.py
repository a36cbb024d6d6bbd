"""`outcry bot`: the bundled market-maker and broker, or a bot of one's own."""

from typing import Annotated, Final

import typer

from outcry.cli.bot_process import MarketPath, Seed, Wait, run_bots
from outcry.cli.bot_settings import BotSettings, read_bot_settings
from outcry.cli.member_options import Keys, Url, read_keys
from outcry.clients.address import DEFAULT_URL
from outcry.clients.bots import load_bot

_USUAL_MEMBERS: Final = {"maker": ["MM1", "MM2", "MM3"], "broker": ["B1", "B2", "FB1"]}


def command(
    name: Annotated[str, typer.Argument(metavar="BOT", help="maker, broker, or module:Class for your own.")],
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member",
            metavar="ID",
            help="Run one bot as this member; may be repeated. Without it: MM1, MM2 and MM3 for maker; "
            "B1, B2 and FB1 for broker; GUEST for your own.",
        ),
    ] = None,
    settings: BotSettings = None,
    url: Url = DEFAULT_URL,
    keys: Keys = None,
    market: MarketPath = None,
    seed: Seed = 0,
    wait: Wait = 5,
) -> None:
    """Run trading bots against an exchange."""
    kind = load_bot(name)
    values = read_bot_settings(settings)
    member_keys = read_keys(members or _USUAL_MEMBERS.get(name, ["GUEST"]), keys)
    run_bots(kind, values, member_keys, url=url, seed=seed, market=market, wait=wait)

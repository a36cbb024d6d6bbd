"""`outcry bot`: the bundled market-maker and broker, or a bot of one's own."""

from typing import Annotated, Final

import typer

from outcry.cli.bot_process import MarketPath, Wait, run_bots
from outcry.cli.bot_settings import BotSettings, read_bot_settings
from outcry.cli.member_options import Keys, Url, read_keys
from outcry.cli.world_options import ScenarioName
from outcry.clients.address import DEFAULT_URL
from outcry.clients.bots import Broker, Scenario, load_bot, make_bot
from outcry.clients.world.scenarios import CONDITIONS
from outcry.markets.market_file import load_market

_USUAL_MEMBERS: Final = {"maker": ["MM1", "MM2", "MM3"], "broker": ["B1", "B2", "FB1"], "fast": ["FAST1"]}


def command(
    name: Annotated[
        str,
        typer.Argument(metavar="BOT", help="maker, broker, fast, or FILE.py or module:Class for your own."),
    ],
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member",
            metavar="ID",
            help="Run one bot as this member; may be repeated. Without it: MM1, MM2 and MM3 for maker; "
            "B1, B2 and FB1 for broker; FAST1 for fast; GUEST for your own.",
        ),
    ] = None,
    settings: BotSettings = None,
    url: Url = DEFAULT_URL,
    keys: Keys = None,
    market: MarketPath = None,
    seed: Annotated[int, typer.Option(help="For the bots' own random choices.")] = 0,
    scenario: ScenarioName = "normal",
    latency: Annotated[
        float, typer.Option(min=0, max=60, metavar="SECONDS", help="Delay its messages this long, each way.")
    ] = 0,
    wait: Wait = 5,
) -> None:
    """Run trading bots against an exchange."""
    kind = load_bot(name)
    values: dict[str, object] = {**read_bot_settings(settings)}
    if kind is Broker:  # the rest of a scenario happens in `outcry away`
        values.setdefault("rate", Broker.RATE * CONDITIONS[scenario].customers)
    member_keys = read_keys(members or _USUAL_MEMBERS.get(name, ["GUEST"]), keys)
    given = Scenario(seed, load_market(market).quotes if market else None)
    run_bots(
        [make_bot(kind, member, given, values) for member in member_keys], member_keys, url, wait, latency
    )

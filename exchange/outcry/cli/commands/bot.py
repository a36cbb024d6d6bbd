"""`outcry bot`: the bundled market-maker and broker, or a bot of one's own."""

from typing import Annotated, Final

import typer

from outcry.cli.bot_process import MarketPath, Wait, run_bots, run_jobs
from outcry.cli.bot_settings import BotSettings, read_bot_settings
from outcry.cli.exchange_options import Urls, read_accesses, read_urls
from outcry.cli.member_options import Keys
from outcry.cli.world_options import ScenarioName
from outcry.clients.bots import Broker, Scenario, load_bot, make_bot
from outcry.clients.bots.loading import convert_settings
from outcry.clients.national.live import Driver
from outcry.clients.national.multi_bot import Joined, MultiBot
from outcry.clients.national.participant import Membership, seed_at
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
    url: Urls = None,
    keys: Keys = None,
    market: MarketPath = None,
    seed: Annotated[int, typer.Option(help="For the bots' own random choices.")] = 0,
    scenario: ScenarioName = "normal",
    latency: Annotated[
        float, typer.Option(min=0, max=60, metavar="SECONDS", help="Delay its messages this long, each way.")
    ] = 0,
    wait: Wait = 5,
) -> None:
    """Run trading bots against exchanges. A MultiBot joins them all, and any other bot has a copy at each."""
    kind = load_bot(name)
    values: dict[str, object] = {**read_bot_settings(settings)}
    if kind is Broker:  # the rest of a scenario happens in `outcry away`
        values.setdefault("rate", Broker.RATE * CONDITIONS[scenario].customers)
    urls, ids = read_urls(url), list(dict.fromkeys(members or _USUAL_MEMBERS.get(name, ["GUEST"])))
    accesses = read_accesses([Membership(each, id) for each in urls for id in ids], urls, keys, wait)
    given = Scenario(seed, load_market(market).quotes if market else None)
    if not issubclass(kind, MultiBot):
        own = {each: given.with_seed(seed_at(each, seed)) if len(urls) > 1 else given for each in urls}
        run_bots(
            [(make_bot(kind, id, own[at], values), each) for (at, id), each in accesses.items()], latency
        )
        return
    joined = [Joined(kind(id, given, **convert_settings(kind, values)), list(urls)) for id in ids]
    run_jobs([Driver(each, accesses, latency=latency).run for each in joined])

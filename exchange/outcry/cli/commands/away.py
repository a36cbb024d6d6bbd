"""`outcry away`: the outside world."""

import os
import secrets
from pathlib import Path
from typing import Annotated, Final

import typer

from outcry.cli.bot_process import MarketPath, Wait, run_bots
from outcry.cli.exchange_options import Urls, keys_at, read_accesses, read_urls
from outcry.cli.member_options import KEY_VARIABLE, Keys, read_keys
from outcry.cli.world_options import Prices, ScenarioName, read_histories
from outcry.clients.away import Venue
from outcry.clients.bots import Scenario, make_bot
from outcry.clients.national.live import Access
from outcry.clients.national.participant import Membership, seed_at
from outcry.clients.world.outsiders import outsider
from outcry.clients.world.world import LIVE_SPAN, World
from outcry.markets.market_file import load_market
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market
from outcry.simulation.histories import check_scenario

# As `outcry init` writes them.
_VENUES: Final = ["AWAY1", "AWAY2", "AWAY3"]
_USUAL_OTHERS: Final = {"STOCK": "stock", "INF1": "informed", "FAST1": "fast", "OPS": "operator"}
_KEYS: Final = Path("keys")


def command(
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member",
            metavar="ID",
            help="Stand in for this venue; may be repeated. "
            "Without it: AWAY1 to AWAY3, or with several --url none.",
        ),
    ] = None,
    better: Annotated[
        float, typer.Option(help="Chance that a venue quotes a side inside ours.")
    ] = Venue.BETTER,
    latency: Annotated[float, typer.Option(help="Seconds to answer a Linkage order.")] = Venue.LATENCY,
    short: Annotated[float, typer.Option(help="Chance of filling only a part.")] = Venue.SHORT,
    fade: Annotated[float, typer.Option(help="Chance of filling nothing.")] = Venue.FADE,
    silence: Annotated[float, typer.Option(help="Chance of never answering.")] = Venue.SILENCE,
    url: Urls = None,
    keys: Keys = None,
    market: MarketPath = None,
    seed: Annotated[
        int | None,
        typer.Option(help="For the stocks' paths. Without it they cannot be foreseen or repeated."),
    ] = None,
    scenario: ScenarioName = "normal",
    prices: Prices = None,
    span: Annotated[
        float,
        typer.Option(min=1, metavar="SECONDS", help="The time in which the crash, or each story, comes."),
    ] = LIVE_SPAN,
    stock: Annotated[
        bool | None, typer.Option(help="Supply the stocks' books. Only one process may: by default, AWAY1's.")
    ] = None,
    wait: Wait = 5,
) -> None:
    """Stand in for the outside world: other exchanges, the stock market, and those who know something."""
    settings = {"better": better, "latency": latency, "short": short, "fade": fade, "silence": silence}
    urls = read_urls(url)
    venues = list(dict.fromkeys(members or (_VENUES if len(urls) == 1 else [])))  # several have the link
    accesses = read_accesses([Membership(name, id) for name in urls for id in venues], urls, keys, wait)
    loaded = load_market(market) if market else None
    if loaded:
        check_scenario(scenario, loaded.market)

    def scenario_at(name: str, seed: int) -> Scenario:
        return Scenario(seed if len(urls) == 1 else seed_at(name, seed), loaded.quotes if loaded else None)

    bots = [
        (make_bot(Venue, member, scenario_at(name, seed or 0), settings), access)
        for (name, member), access in accesses.items()
    ]
    if stock is None:
        stock = not venues or not set(venues) <= set(_VENUES[1:])
    if not stock and (prices or scenario != "normal"):
        raise OutcryError("--scenario and --prices move the stock: give them to the process that supplies it")
    if stock:
        histories = read_histories(prices, loaded.market if loaded else None)
        seed = secrets.randbits(64) if seed is None else seed
        world = World(seed, scenario, histories, span)
        for name in urls:
            directory = keys_at(name, urls, keys)
            others = _others(loaded.market if loaded else None, directory)
            if "stock" not in others.values():
                if not venues:
                    raise OutcryError(
                        f"nobody supplies {name}'s stocks: put STOCK.key, or the like, in --keys DIR"
                    )
                others[venues[0]] = "stock"
            if world.crash and "operator" not in others.values():
                raise OutcryError(
                    "a crash is halted by an operator: put its key, such as OPS.key, in --keys DIR"
                )
            for member, trader in others.items():
                if bot := outsider(trader, member, scenario_at(name, seed), world):
                    access = accesses.get(Membership(name, member))
                    key = access.key if access else read_keys([member], directory or _KEYS)[member]
                    bots.append((bot, Access(urls[name], key, wait)))
    if not bots:
        raise OutcryError("with several --url and --no-stock there is nobody to play: name a --member")
    run_bots(bots)


def _others(market: Market | None, keys: Path | None) -> dict[str, str]:
    """What each further member is, of those whose keys are at hand."""
    others = _USUAL_OTHERS
    if market is not None:
        others = {each.id: each.trader or each.role for each in market.members}
    if keys is None and os.environ.get(KEY_VARIABLE):  # it is the venue's
        return {}
    return {id: trader for id, trader in others.items() if os.path.exists((keys or _KEYS) / f"{id}.key")}

"""`outcry contest`: a folder of bots against each other."""

import math
import os
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated, Final

import typer

from outcry.cli.output import open_output, print_tables, progress_bar
from outcry.cli.terminal import printable_json, say
from outcry.cli.world_options import Prices, ScenarioName, read_histories
from outcry.contest.leaderboard import leaderboard_page, remarks, standings_table, summary
from outcry.contest.messages import Limits
from outcry.contest.run import Contest, bot_files
from outcry.contest.standings import hold
from outcry.markets.market_file import load_market
from outcry.protocol.errors import OutcryError
from outcry.simulation.histories import check_scenario
from outcry.simulation.run import Setup

_USUAL: Final = Limits()


def command(
    market: Annotated[Path, typer.Argument(help="The market file. Its own members trade too.")],
    folder: Annotated[Path, typer.Argument(help="A .py file for each bot. They run with your rights.")],
    seeds: Annotated[int, typer.Option(min=1, max=1000, help="How many runs, from --seed up.")] = 5,
    minutes: Annotated[float, typer.Option(min=0.01, max=1440, help="Of trading, for each run.")] = 5,
    seed: Annotated[int, typer.Option(min=0, max=2**62, help="The same seed gives the same standings.")] = 1,
    scenario: ScenarioName = "normal",
    prices: Prices = None,
    latency: Annotated[
        float, typer.Option(min=0.0001, max=60, help="Seconds each way, for every bot. Less runs slower.")
    ] = _USUAL.latency,
    budget: Annotated[
        float, typer.Option(min=0.1, max=3600, help="Seconds that a bot may compute in 20 simulated ones.")
    ] = _USUAL.budget,
    memory: Annotated[int, typer.Option(min=100, max=10**6, help="MB for each bot.")] = _USUAL.memory,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Runs at once; one for each core without it.")
    ] = None,
    html: Annotated[Path | None, typer.Option(help="Write the leaderboard as a self-contained page.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the standings as JSON.")] = False,
) -> None:
    """Run every bot in a folder in one market, and rank them. This is no sandbox."""
    if not hasattr(os, "killpg"):
        raise OutcryError("a contest needs Linux or macOS: on Windows, run it under WSL")
    if math.isnan(minutes + latency + budget):
        raise OutcryError("--minutes, --latency and --budget must be numbers")
    loaded, files = load_market(market), bot_files(folder)
    for note in loaded.notes:
        say(note, file=sys.stderr)
    check_scenario(scenario, loaded.market)
    histories = read_histories(prices, loaded.market, 60 * minutes)
    setup = Setup(loaded.market, loaded.quotes, {}, 60 * minutes, scenario, histories)
    contest = Contest(setup, files, Limits(latency, budget, memory))
    with ExitStack() as stack, progress_bar() as progress:
        out = html and stack.enter_context(open_output(html))
        task = progress.add_task("Trading", total=setup.seconds * seeds)
        results = hold(contest, range(seed, seed + seeds), partial(progress.advance, task), jobs)
        if out:
            out.write(leaderboard_page(results))
    if as_json:
        print(printable_json(results))
        return
    print_tables([standings_table(results, summary(results))])
    for standing in results.standings:
        for remark in remarks(standing):
            say(f"{standing.name}: {remark}")

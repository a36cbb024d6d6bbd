"""`outcry simulate`: the bots and the engine on a virtual clock."""

import sys
from collections.abc import Collection
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Final

import typer

from outcry.cli.bot_settings import BotSettings, read_bot_settings
from outcry.cli.output import open_output, print_tables, progress_bar
from outcry.cli.setting_pairs import read_settings
from outcry.cli.terminal import printable_json, say
from outcry.cli.world_options import Prices, ScenarioName, read_histories
from outcry.clients.bots import load_bot
from outcry.markets.market_file import load_market
from outcry.protocol.errors import OutcryError, shown
from outcry.records.report.page import report_page
from outcry.records.report.tables import tables
from outcry.simulation.comparison_output import CAVEAT, comparison_page, comparison_table
from outcry.simulation.experiment import compare
from outcry.simulation.participants import GUEST, Guest
from outcry.simulation.result import run_once
from outcry.simulation.run import Setup

_SEEDS: Final = 5


def command(
    market: Annotated[Path, typer.Argument(help="The market file. Its members' roles choose their bots.")],
    seed: Annotated[int, typer.Option(help="The same seed gives the same output.")] = 1,
    minutes: Annotated[float, typer.Option(min=0.01, max=1440, help="Of trading, for each run.")] = 5,
    bots: Annotated[
        list[str] | None, typer.Option("--bot", metavar="module:Class", help="Add your own bot.")
    ] = None,
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member", metavar="ID", help="Whom each --bot trades as: GUEST, GUEST_MM, or the market's own."
        ),
    ] = None,
    settings: BotSettings = None,
    scenario: ScenarioName = "normal",
    prices: Prices = None,
    latencies: Annotated[
        list[str] | None,
        typer.Option("--latency", metavar="[ID=]SECONDS", help="Each way, for a member or else each --bot."),
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B", help="Compare values of a class setting.")
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option(min=2, max=1000, help="How many seeds --vary runs, from --seed up; 5 without it."),
    ] = None,
    html: Annotated[Path | None, typer.Option(help="Write a self-contained page with charts.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Run the bots, the away venues and the real engine on a virtual clock."""
    loaded, guests = load_market(market), _guests(bots or [], members or [], read_bot_settings(settings))
    for note in loaded.notes:
        say(note, file=sys.stderr)
    if len(vary or []) > 1:
        raise OutcryError("--vary compares one setting at a time")
    if seeds and not vary:
        raise OutcryError("--seeds is for --vary: for one run, choose its --seed")
    if settings and not bots:
        raise OutcryError("--set is for your own --bot")
    setting, values = _variation(vary[0]) if vary else ("", {})
    seeds = seeds or _SEEDS
    histories = read_histories(prices, loaded.market, 60 * minutes)
    delays = _latencies(latencies or [], guests)
    setup = Setup(loaded.market, loaded.quotes, guests, 60 * minutes, scenario, histories, delays)
    with ExitStack() as files, progress_bar() as progress:
        if as_json:  # a bot may print
            files.enter_context(redirect_stdout(sys.stderr))
        out = html and files.enter_context(open_output(html))
        task = progress.add_task("Simulating", total=60 * minutes * (len(values) * seeds or 1))
        advance = partial(progress.advance, task)
        if values:
            comparison = compare(setup, setting, values, range(seed, seed + seeds), advance)
            figures, shown_as, page = (
                printable_json(comparison),
                [comparison_table(comparison)],
                partial(comparison_page, comparison),
            )
        else:
            report = run_once(setup, seed, advance).report
            figures, shown_as, page = printable_json(report), tables(report), partial(report_page, report)
        if out:
            out.write(page())
    if as_json:
        print(figures)
    else:
        print_tables(shown_as)
        print(CAVEAT)


def _guests(bots: list[str], members: list[str], settings: dict[str, str]) -> dict[str, Guest]:
    members = members or [GUEST][: len(bots)]
    if len(set(members)) != len(bots):
        raise OutcryError("give one --member for each --bot, in the same order, and each a different one")
    return {member: Guest(load_bot(name), settings) for member, name in zip(members, bots, strict=False)}


def _latencies(flags: list[str], guests: Collection[str]) -> dict[str, str]:
    latencies: dict[str, str] = {}
    for flag in flags:
        member, _, seconds = flag.rpartition("=")
        if not member and not guests:
            raise OutcryError(f"say whose latency that is, as in --latency MM1={seconds}")
        latencies |= dict.fromkeys([member] if member else guests, seconds)
    return latencies


def _variation(text: str) -> tuple[str, dict[str, object]]:
    """Commas part the values, so plus signs join a list's items: overlays=customer,customer+turner."""
    setting, _, labels = text.partition("=")
    values = {
        label: read_settings([f"{setting}={label.replace('+', ',')}"]).popitem()[1]
        for label in labels.split(",")
    }
    if len(values) < 2:
        raise OutcryError(
            f"--vary takes a setting and two or more values, like hal=true,false, not {shown(text)}"
        )
    return setting.strip(), values

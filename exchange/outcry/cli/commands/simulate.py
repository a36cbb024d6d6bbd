"""`outcry simulate`: the bots and the engine on a virtual clock."""

import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated, Final, NamedTuple

import msgspec
import typer

from outcry.cli.exchange_options import Exchanges
from outcry.cli.guest_options import read_guests, read_latencies, read_variation
from outcry.cli.output import open_output, print_tables, progress_bar
from outcry.cli.terminal import printable_json, say
from outcry.cli.world_options import Prices, ScenarioName, read_histories
from outcry.protocol.errors import OutcryError
from outcry.records.national.output import national_page, national_tables
from outcry.records.report.page import report_page
from outcry.records.report.tables import Table, accounts_table, tables
from outcry.records.scorecard import scorecard_html, scorecard_tables
from outcry.simulation import comparison_output as output
from outcry.simulation.experiment import Comparison, compare
from outcry.simulation.keeping import check_unused
from outcry.simulation.library import LONGEST
from outcry.simulation.national.markets import read_markets
from outcry.simulation.national.run import NationalResult, check_national, run_national
from outcry.simulation.result import Result, run_once, scored_members
from outcry.simulation.run import Setup, check_setup

_SEEDS: Final = 5
_TO_SCORE: Final = "To see why a member made or lost money, add --score and its id."
_ONE_EXCHANGE: Final = (
    "--vary, --seeds and --score are for one exchange. With several, keep the journals with --data DIR, "
    "and get a scorecard from `outcry report DIR/EX1 --member ID`"
)
_TO_EXPLAIN: Final = "To use the explain commands below, run this again with --data DIR."


class _Findings(NamedTuple):
    figures: object  # for JSON
    tables: list[Table]
    page: Callable[[], str]
    dropped: list[output.Dropped]


def command(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[MARKET]...",
            help="The market file, or one for each of several exchanges. Without one, that of `outcry init`.",
        ),
    ] = None,
    exchanges: Exchanges = 1,
    seed: Annotated[int, typer.Option(help="The same seed gives the same output.")] = 1,
    minutes: Annotated[float, typer.Option(min=0.01, max=LONGEST, help="Of trading, for each run.")] = 5,
    bots: Annotated[
        list[str] | None,
        typer.Option("--bot", metavar="BOT", help="Add your own: FILE.py, FILE.py:Class or module:Class."),
    ] = None,
    members: Annotated[
        list[str] | None,
        typer.Option(
            "--member", metavar="ID", help="Whom each --bot trades as: GUEST is a broker, GUEST_MM a maker."
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="[ID.]NAME=VALUE", help="A setting of each --bot, or of one member's."),
    ] = None,
    score: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Show this member's scorecard too.")
    ] = None,
    scenario: ScenarioName = "normal",
    prices: Prices = None,
    latencies: Annotated[
        list[str] | None,
        typer.Option("--latency", metavar="[ID=]SECONDS", help="Each way, for a member or else each --bot."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B", help="Compare values of a class setting, bot.NAME, latency or scenario."
        ),
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option(min=2, max=1000, help="Run this many seeds, from --seed up. With --vary, 5 without it."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=60, help="How many runs at once. Without it, one for each core.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the journal, for explain, audit and the rest.")
    ] = None,
    html: Annotated[Path | None, typer.Option(help="Write a self-contained page with charts.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Run the bots, the away venues and the real engine on a virtual clock."""
    with ExitStack() as stack:
        if as_json:  # a bot may print, even as it is imported
            stack.enter_context(redirect_stdout(sys.stderr))
        loaded, linked = read_markets(files or [], exchanges)
        guests = read_guests(bots or [], members or [], settings or [])
        for note in loaded.notes:
            say(note, file=sys.stderr)
        if linked and (vary or seeds or score):
            raise OutcryError(_ONE_EXCHANGE)
        histories = read_histories(prices, loaded.market, 60 * minutes)
        delays = read_latencies(latencies or [], guests)
        setup = Setup(loaded.market, loaded.quotes, guests, 60 * minutes, scenario, histories, delays, True)
        setting, setups = read_variation(vary or [], setup)
        scored, count = scored_members(setup, score or []), seeds or (_SEEDS if vary else 1)
        for each in setups.values():  # before any file is touched
            if linked:
                check_national(each, linked)
            else:
                check_setup(each)
        for directory in [data, *(data / name for name in linked)] if data else []:
            check_unused(directory)
        out = html and stack.enter_context(open_output(html))
        progress = stack.enter_context(progress_bar())
        task = progress.add_task("Simulating", total=60 * minutes * len(setups) * count)
        advance = partial(progress.advance, task)
        if linked:
            found = _of_national(run_national(setup, linked, seed, advance, data), seed)
        elif count > 1:
            found = _of_many(compare(setting, setups, range(seed, seed + count), scored, advance, jobs, data))
        else:
            found = _of_one(run_once(setup, seed, advance, scored=scored, data=data), data)
        if out:
            out.write(found.page())
    if as_json:
        print(printable_json(found.figures))
    else:
        print_tables(found.tables)
    sys.stdout.flush()
    for words, fault in found.dropped:
        for line in [words, *fault.traceback.split("\n")]:
            say(line, file=sys.stderr)
    if found.dropped:
        raise typer.Exit(1)


def _of_one(result: Result, data: Path | None) -> _Findings:
    report, cards = result.report, result.scorecards
    dropped = output.dropped_bots([(f"seed {result.seed}", result.faults)])
    notes = [] if cards else [_TO_SCORE]
    if not data and any(card.worst_trades for card in cards.values()):
        notes.append(_TO_EXPLAIN)
    return _Findings(
        msgspec.to_builtins(report) | {"scorecards": cards, "faults": result.faults},
        [
            *tables(report),
            accounts_table(report, notes),
            *(table for card in cards.values() for table in scorecard_tables(card)),
        ],
        lambda: report_page(
            report, output.dropped_html(dropped) + "".join(map(scorecard_html, cards.values()))
        ),
        dropped,
    )


def _of_national(result: NationalResult, seed: int) -> _Findings:
    dropped = output.dropped_bots([(f"seed {seed} at {name}", each) for name, each in result.faults.items()])
    return _Findings(
        msgspec.to_builtins(result.report) | {"faults": result.faults},
        national_tables(result.report),
        lambda: national_page(result.report, output.dropped_html(dropped)),
        dropped,
    )


def _of_many(comparison: Comparison) -> _Findings:
    measures, *profits = output.comparison_tables(comparison)
    notes = [output.CAVEAT] if comparison.setting else [] if profits else [_TO_SCORE]
    return _Findings(
        comparison,
        [measures._replace(notes=notes), *profits],
        partial(output.comparison_page, comparison),
        output.dropped_from(comparison),
    )

"""A contest's results as a table, and as a page."""

from collections import Counter
from html import escape
from typing import Final

from outcry.contest.standings import Results, Standing
from outcry.records.report import markup
from outcry.records.report.charts import Bar, sideways
from outcry.records.report.tables import Table
from outcry.records.text import printable

_MOST_SEEDS_SHOWN: Final = 20
_STYLE: Final = """<style>
td.label:not(:first-child), .row td.label { white-space: normal; overflow-wrap: anywhere; min-width: 7em }
.notes { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 14px; margin-bottom: 12px }
.notes pre { white-space: inherit; margin: 4px 0 }
</style>"""
_MEANINGS: Final = {
    "Profit": "Dollars after fees, as a mean over the seeds, with what a bot still holds valued at the end.",
    "±": "Half of the 95% confidence interval. A smaller gap between two bots may well be luck.",
    "Wins": "The seeds on which it made the most, of the bots that finished.",
    "Contracts": "The options that it traded in a run, on average.",
    "Dropped": "The runs that it did not finish. It keeps what it held. A bot that finished none comes last.",
}


def _counted(count: float, noun: str) -> str:
    return f"{count:g} {noun}{'' if count == 1 else 's'}"


def _dollars(amount: float) -> str:
    return f"{round(amount):,}"


def summary(results: Results) -> str:
    runs = f"{_counted(len(results.seeds), 'seed')} of {_counted(results.minutes, 'minute')}"
    return f"{_counted(len(results.standings), 'bot')}, {runs}, scenario {results.scenario}"


def standings_table(results: Results, title: str) -> Table:
    rows = [
        [
            str(each.rank),
            printable(each.name),
            _dollars(each.pnl),
            "-" if each.margin is None else _dollars(each.margin),
            str(each.wins),
            f"{each.contracts:,.0f}",
            f"{each.drops} of {len(each.runs)}" if each.drops else "",
        ]
        for each in results.standings
    ]
    return Table(title, ["#", "Bot", *_MEANINGS], rows, labels=2)


def remarks(standing: Standing) -> list[str]:
    """Why it was first dropped, and what it was refused."""
    lines = [
        f"dropped {f'{run.dropped_at:.3f} s into' if run.dropped_at else 'before'} seed {run.seed}: "
        + "; ".join(map(str.strip, run.fault.splitlines()))
        for run in standing.runs
        if run.fault is not None
    ][:1]
    if refusals := sum((Counter(run.refusals) for run in standing.runs), Counter[str]()):
        lines.append(
            "refused: " + ", ".join(f"{count:,} {reason}" for reason, count in refusals.most_common(3))
        )
    return lines


def leaderboard_page(results: Results) -> str:
    standings = results.standings
    finished = [each for each in standings if each.drops < len(each.runs)]
    bars = [Bar(each.name, each.pnl, _dollars(each.pnl), each.margin or 0.0) for each in finished]
    title = "Profit in dollars" + (", with 95% confidence intervals" if len(results.seeds) > 1 else "")
    panels = [sideways(title, bars)]
    if 1 < len(results.seeds) <= _MOST_SEEDS_SHOWN:
        rows = [[printable(each.name), *(_dollars(run.pnl) for run in each.runs)] for each in standings]
        panels.append(markup.table(Table("Profit on each seed", ["Bot", *map(str, results.seeds)], rows)))
    body = _STYLE + markup.table(standings_table(results, "Standings")) + markup.side_by_side(panels)
    if notes := "".join(map(_notes, standings)):
        body += markup.panel("Faults, refusals and output", notes)
    body += markup.glossary("How to read it", _MEANINGS)
    return markup.document("Leaderboard", summary(results), body)


def _notes(standing: Standing) -> str:
    run = next((each for each in standing.runs if each.fault is not None), standing.runs[0])
    text = "".join(f"<div>{escape(printable(line))}</div>" for line in remarks(standing))
    for label, block in (("Where it stopped", run.traceback), ("The last that it printed", run.printed)):
        if block:
            lines = escape("\n".join(map(printable, block.splitlines())))
            text += f"<details><summary><span>{label}, on seed {run.seed}</span></summary>"
            text += f"<pre>{lines}</pre></details>"
    name = f"<strong>{escape(printable(standing.name))}</strong>"
    return text and f'<div class="notes">{name}{text}</div>'

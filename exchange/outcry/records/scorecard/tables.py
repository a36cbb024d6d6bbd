"""A scorecard as tables of text, which the terminal and the page both show."""

import textwrap
from collections.abc import Callable
from typing import Final

from msgspec.structs import asdict, astuple

from outcry.records.report.tables import Table, moment, number
from outcry.records.scorecard.figures import Greeks, Markout, Sample, Scorecard
from outcry.records.scorecard.wording import COUNTERPARTIES, PARTS, VIAS
from outcry.records.text import printable

_WIDTH: Final = 80
_TIMES_SHOWN: Final = 5
_MONEY: Final = ",.2f"


def scorecard_tables(card: Scorecard) -> list[Table]:
    lines = textwrap.wrap(printable(" ".join(card.verdict)), _WIDTH, break_on_hyphens=False)
    return [
        _parts(card),
        *markout_tables(card),
        _history(card),
        _activity(card),
        *detail_tables(card),
        worst_trades(card),
        Table("Where the money went", [], [], notes=lines),
    ]


def _parts(card: Scorecard) -> Table:
    rows = [[PARTS[name], number(amount, _MONEY)] for name, amount in asdict(card.parts).items()]
    return Table(
        f"Scorecard of {card.member}", ["Part", "Dollars"], [*rows, ["Profit", number(card.pnl, _MONEY)]]
    )


def counterparty_label(kind: str) -> str:
    return COUNTERPARTIES[kind].capitalize()


def markout_tables(card: Scorecard) -> list[Table]:
    def table(title: str, unit: str, markouts: dict[str, Markout], label: Callable[[str], str]) -> Table:
        rows = [
            [
                label(name),
                f"{each.qty:,}",
                *(number(gain, ".2f") for gain in astuple(each)[1:-1]),
                number(each.dollars, ",.0f"),
            ]
            for name, each in markouts.items()
        ]
        return Table(
            f"Markouts {title}, in cents", ["", unit, "Trade", "1 s", "10 s", "60 s", "60 s ($)"], rows
        )

    markouts = card.markouts
    return [
        table("by mechanism", "Contracts", markouts.by_mechanism, VIAS.__getitem__),
        table("by counterparty", "Contracts", markouts.by_counterparty, counterparty_label),
        table("by liquidity", "Contracts", markouts.by_liquidity, str.capitalize),
        table("in the stock", "Shares", markouts.in_stock, counterparty_label),
    ]


def largest_deltas(card: Scorecard) -> dict[str, float]:
    """By class, the largest first."""
    largest: dict[str, float] = {}
    for sample in card.history:
        for name, greeks in sample.greeks.items():
            largest[name] = max(largest.get(name, 0.0), greeks.delta, key=abs)
    return dict(sorted(largest.items(), key=lambda each: -abs(each[1])))


def _history(card: Scorecard) -> Table:
    """Shares of different stocks cannot be added up, so delta has a column for each of a few."""
    classes, last = list(largest_deltas(card))[:2], len(card.history) - 1

    def row(sample: Sample) -> list[str]:
        deltas = [sample.greeks.get(name, Greeks()).delta for name in classes]
        vega = sum(each.vega for each in sample.greeks.values())
        figures = (sample.pnl, sample.drawdown, *deltas, vega)
        return [f"{moment(sample.time):%m-%d %H:%M:%S}", *(number(each, ",.0f") for each in figures)]

    places = {-(-last * step // _TIMES_SHOWN) for step in range(1, _TIMES_SHOWN + 1)} if card.history else ()
    columns = ["Time (UTC)", "Profit", "Drawdown", *(f"{name} delta" for name in classes), "Vega"]
    return Table("Over time", columns, [row(card.history[place]) for place in sorted(places)])


def _activity(card: Scorecard) -> Table:
    shares = [number(card.share_of_volume, ".1%"), number(card.time_at_nbbo, ".0%")]
    row = [f"{card.contracts:,}", f"{card.shares:,}", *shares, number(card.max_drawdown, ",.0f")]
    return Table(
        "Activity", ["Contracts", "Shares", "Of volume", "At the NBBO", "Max. drawdown ($)"], [row], 0
    )


def detail_tables(card: Scorecard) -> list[Table]:
    greeks = [
        [
            name,
            *(number(each, ",.0f") for each in (*astuple(card.history[-1].greeks.get(name, Greeks())), most)),
        ]
        for name, most in largest_deltas(card).items()
    ]
    auctions = [
        [
            VIAS[via],
            f"{each.offered:,}",
            f"{each.answered:,}",
            f"{each.won:,}",
            number(each.missed_edge, ",.0f"),
        ]
        for via, each in card.auctions.items()
    ]
    return [
        Table("Greeks at the end", ["Class", "Delta", "Gamma", "Vega", "Theta", "Largest delta"], greeks),
        Table("Auctions", ["Mechanism", "Offered", "Answered", "Won", "Missed edge ($)"], auctions),
        Table(
            f"Refusals, in {card.commands:,} commands",
            ["Reason", "Of", "Count"],
            [[each.reason, each.command, f"{each.count:,}"] for each in card.refusals],
            2,
            [f"{each.reason}: {each.text}" for each in card.refusals],
        ),
    ]


def worst_trades(card: Scorecard) -> Table:
    rows = [
        [
            each.series,
            f"{each.side} {each.qty:,} at {each.price:.2f}",
            each.counterparty.replace("_", "-"),
            number(each.at_trade, ",.0f"),
            number(each.after_60s, ",.0f"),
        ]
        for each in card.worst_trades
    ]
    columns = ["Series", "Fill", "With", "Trade", "60 s"]
    return Table("Worst trades, in dollars", columns, rows, 3, [each.explain for each in card.worst_trades])

"""A scorecard as a section of a page."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import asdict, astuple

from outcry.records.report import markup
from outcry.records.report.charts import Bar, lines, over_time, sideways
from outcry.records.report.markup import COLOURS, glossary, heading, paragraphs, side_by_side, table
from outcry.records.report.tables import number
from outcry.records.scorecard.figures import Greeks, Markout, Scorecard
from outcry.records.scorecard.tables import (
    counterparty_label,
    detail_tables,
    largest_deltas,
    markout_tables,
    worst_trades,
)
from outcry.records.scorecard.wording import PARTS, VIAS, counted, usd

_GREEKS: Final = {
    "delta": "Delta, in shares",
    "gamma": "Gamma, in shares for each $1 that the stock rises",
    "vega": "Vega, in dollars for each point of volatility",
    "theta": "Theta, in dollars a day",
}
_MEANINGS: Final = {
    "Edge": "How far under an option's value it bought, and how far over it sold.",
    "Price moves": "What the stock's moves did to the options and the shares that it held.",
    "Volatility": "The rest of the change in its options' values, besides time decay.",
    "Hedging cost": "Its edge in the stock, which is negative when it pays the spread.",
    "Markout": "What a fill had gained, before fees, at the trade and 1, 10 and 60 seconds later.",
    "Drawdown": "How far profit was under its highest so far.",
    "Missed edge": "What others in the crowd gained at the trade, in auctions that it did not answer.",
}


def scorecard_html(card: Scorecard) -> str:
    traded = f"It traded {counted(card.contracts, 'contract')} and {counted(card.shares, 'share')}."
    top = heading(f"Scorecard of {card.member}", traded) + paragraphs("Where the money went", card.verdict)
    details = side_by_side([table(each) for each in detail_tables(card) if each.rows])
    if not card.history:
        return top + details
    figures = [
        markup.card(usd(card.pnl), "profit, after fees"),
        markup.card(usd(card.max_drawdown), "largest drawdown"),
        markup.card(number(card.share_of_volume, ".1%"), "of the contracts traded here"),
        markup.card(number(card.time_at_nbbo, ".0%"), "of the time at the NBBO"),
    ]
    parts = [Bar(PARTS[name], amount, number(amount, ",.2f")) for name, amount in asdict(card.parts).items()]
    profit = {
        "Profit": [each.pnl for each in card.history],
        "Drawdown": [-each.drawdown for each in card.history],
    }
    times, classes = [each.time for each in card.history], list(largest_deltas(card))[:COLOURS]
    charts = [
        sideways("The parts of the profit, in dollars", parts),
        over_time("Profit and drawdown, in dollars", times, profit),
        _markouts("mechanism", card.markouts.by_mechanism, VIAS.__getitem__),
        _markouts("counterparty", card.markouts.by_counterparty, counterparty_label),
    ]
    for greek, title in _GREEKS.items():
        held = {
            name: [getattr(each.greeks.get(name, Greeks()), greek) for each in card.history]
            for name in classes
        }
        charts.append(over_time(title, times, held))
    return "".join(
        [
            top,
            side_by_side(figures, 150),
            side_by_side(charts),
            *(table(each) for each in (*markout_tables(card), worst_trades(card)) if each.rows),
            details,
            glossary("What they mean", _MEANINGS),
        ]
    )


def _markouts(by: str, markouts: dict[str, Markout], label: Callable[[str], str]) -> str:
    gains = {label(name): list(astuple(each)[1:-1]) for name, each in markouts.items()}
    return lines(f"Markouts by {by}, in cents", ["Trade", "1 s", "10 s", "60 s"], gains)

"""A report as a page."""

from typing import Final

from outcry.protocol.mechanisms import MECHANISMS
from outcry.protocol.terms import SECOND
from outcry.records.report.charts import LOSS, Bar, sideways, stacked, upright
from outcry.records.report.figures import ClassReport, Quality, Report, Timeline
from outcry.records.report.markup import card, document, glossary, heading, side_by_side, table
from outcry.records.report.tables import accounts_table, moment, number, tables

_CLASSES_CHARTED: Final = 8
_LABELS: Final = {via: each.label for via, each in MECHANISMS.items()}
_COLOURS: Final = {via: colour for colour, via in enumerate(MECHANISMS)}
_MEANINGS: Final = {
    "Impr.": "How much better than the NBBO at arrival the price was, in cents a contract.",
    "Better, worse": "The shares of the contracts that did better and worse than that NBBO.",
    "E/Q": "Effective over quoted spread: 100% is paying the offer or getting the bid, 0% the midpoint.",
    "Stepped up": "Filled by a response to the order's flash.",
    "Stock": "The shares of the class's stock that the maker bought and sold.",
    "Marked profit": "Cash after fees, plus the options and stock that are held, at their marks.",
}


def report_page(report: Report, scorecards: str = "") -> str:
    """`scorecards` is markup, which leads the page."""
    start, end = moment(report.start), moment(report.end)
    until = f"{end:%H:%M:%S}" if end.date() == start.date() else f"{end:%Y-%m-%d %H:%M:%S}"
    volume = sum(each.volume for each in report.classes)
    subtitle = f"{start:%Y-%m-%d %H:%M:%S} to {until} UTC · {volume:,} contracts traded here"
    return document(
        "Scorecard" if scorecards else "Execution quality", subtitle, scorecards + report_body(report)
    )


def report_body(report: Report) -> str:
    if not report.classes:
        return heading("Nothing to measure", "The journal has no orders or trades yet.")
    busiest = sorted(report.classes, key=lambda each: -each.volume)[:_CLASSES_CHARTED]
    words = "Every class, by mechanism, outcome and market-maker."
    words += f" Only the {len(busiest)} busiest have charts." if len(busiest) < len(report.classes) else ""
    return "".join(
        [
            _customers(report),
            heading("The market", "Contracts traded on this exchange, by its last sales."),
            _timeline(report.timeline),
            side_by_side([_volumes(busiest), _against_nbbo(busiest)]),
            *map(_class, busiest),
            heading("The figures", words),
            *(table(each) for each in (*tables(report), accounts_table(report)) if each.rows),
            glossary("What they mean", _MEANINGS),
        ]
    )


def _figure(value: float | None, form: str, unit: str = "") -> str:
    return number(value, form) + ("" if value is None else unit)


def _customers(report: Report) -> str:
    quality, outcomes = report.customers, report.customer_outcomes
    cards = [
        card(_figure(quality.improvement_cents, ".2f", "¢"), "price improvement, a contract"),
        card(_figure(quality.effective_over_quoted, ".0%"), "effective over quoted spread"),
        card(_figure(quality.seconds_to_fill, ".2f", " s"), "mean time to fill"),
        card(_figure(outcomes.stepped_up, ".1%"), "stepped up to in a flash"),
    ]
    shares = {
        "Filled": outcomes.filled, "Flashed": outcomes.flashed, "Stepped up": outcomes.stepped_up,
        "Routed": outcomes.routed, "Booked": outcomes.booked,
    }  # fmt: skip
    charts = [
        sideways(
            "What became of their contracts (the shares overlap)",
            [Bar(name, share, f"{share:.1%}") for name, share in shares.items() if share is not None],
        ),
        upright(
            "Contracts by time to fill, up to",
            [Bar(name, qty, f"{qty:,}") for name, qty in report.customer_fill_times.items()],
        ),
    ]
    words = (
        f"{outcomes.orders:,} plain orders for {outcomes.contracts:,} contracts, against the NBBO at arrival."
    )
    return heading("Public customers", words) + side_by_side(cards, 200) + side_by_side(charts)


def _timeline(timeline: Timeline) -> str:
    seconds, bars = timeline.seconds, []
    form = "%H:%M:%S" if seconds < 60 else "%H:%M" if seconds < 3600 else "%m-%d %H:%M"
    for index, qty in enumerate(timeline.volumes):
        bars.append(Bar(f"{moment(timeline.start + index * seconds * SECOND):{form}}", qty, f"{qty:,}"))
    size, unit = next(each for each in ((3600, "h"), (60, "min"), (1, "s")) if seconds >= each[0])
    return upright(f"Volume in each {seconds // size} {unit}", bars, is_wide=True)


def _volumes(classes: list[ClassReport]) -> str:
    return stacked(
        "Volume by mechanism",
        {
            each.class_: [
                Bar(name, qty := each.volumes.get(via, 0), f"{qty:,}", colour=_COLOURS[via])
                for via, name in _LABELS.items()
            ]
            for each in classes
        },
    )


def _against_nbbo(classes: list[ClassReport]) -> str:
    def parts(quality: Quality) -> list[Bar]:
        better, worse = quality.better or 0, quality.worse or 0
        shares = [
            ("Better", better, 1),
            ("The same", round(1 - better - worse, 5), 7),
            ("Worse", worse, LOSS),
        ]
        return [Bar(name, share, f"{share:.1%}", colour=colour) for name, share, colour in shares]

    rows = {each.class_: parts(each.overall) for each in classes if each.overall.contracts}
    return stacked("Prices against the NBBO at arrival", rows)


def _class(report: ClassReport) -> str:
    measured = [
        (via, name, report.mechanisms[via]) for via, name in _LABELS.items() if via in report.mechanisms
    ]
    charts = [
        sideways(
            "Price improvement, in cents a contract",
            [
                Bar(
                    name,
                    each.improvement_cents or 0,
                    number(each.improvement_cents, ".2f"),
                    colour=_COLOURS[via],
                )
                for via, name, each in measured
            ],
        ),
        sideways(
            "Market-makers: share of their volume, and marked profit ($)",
            [
                Bar(
                    f"{each.member[:14]} · {each.share:.0%}",
                    each.profit,
                    number(each.profit, ",.0f"),
                )
                for each in report.makers
            ],
        ),
    ]
    words = f"{report.volume:,} contracts traded here, and {report.outcomes.orders:,} plain orders came."
    words += f" The stock traded {report.stock_volume:,} shares." if report.stock_volume else ""
    return heading(report.class_, words) + side_by_side(charts)

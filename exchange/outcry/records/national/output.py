"""A national report as tables and as a page."""

from collections.abc import Callable
from typing import Final, NamedTuple

from msgspec.structs import replace

from outcry.records.national.figures import ExchangeReport, NationalReport
from outcry.records.report.charts import Bar, sideways, stacked
from outcry.records.report.markup import document, glossary, heading, side_by_side, table
from outcry.records.report.tables import Table, accounts_table, number

_CLASSES_CHARTED: Final = 8
_MEANINGS: Final = {
    "Routed in": "Contracts traded there for orders that another exchange sent over Linkage.",
    "Improvement": "How much better than the NBBO at arrival the price was, before fees.",
    "Effective over quoted": "100% is paying the offer or getting the bid, and 0% is the midpoint.",
    "(link)": "The link's members. It pays each exchange's fees on the orders that it carries there.",
}


class _Measure(NamedTuple):
    label: str
    of: Callable[[ExchangeReport], float | None]
    form: str


_VOLUME: Final = (
    _Measure("Contracts", lambda each: each.volume, ",.0f"),
    _Measure("Share", lambda each: each.share, ".1%"),
    _Measure("Routed in", lambda each: each.from_linkage, ",.0f"),
    _Measure(
        "Fees less rebates ($)", lambda each: sum(a.fees for a in each.report.accounts.values()), ",.2f"
    ),
)
_CHARTED: Final = (
    _Measure("Improvement (¢ a contract)", lambda each: each.report.customers.improvement_cents, ".2f"),
    _Measure("Effective over quoted spread", lambda each: each.report.customers.effective_over_quoted, ".0%"),
    _Measure("Seconds to fill", lambda each: each.report.customers.seconds_to_fill, ".3f"),
    _Measure("Routed away", lambda each: each.report.customer_outcomes.routed, ".1%"),
)
_QUALITY: Final = (
    _Measure("Contracts sent", lambda each: each.report.customer_outcomes.contracts, ",.0f"),
    _Measure("Filled", lambda each: each.report.customer_outcomes.filled, ".1%"),
    _Measure("Better than the NBBO", lambda each: each.report.customers.better, ".0%"),
    _Measure("Worse than the NBBO", lambda each: each.report.customers.worse, ".0%"),
    *_CHARTED,
    _Measure("Flashed", lambda each: each.report.customer_outcomes.flashed, ".1%"),
    _Measure("Stepped up", lambda each: each.report.customer_outcomes.stepped_up, ".1%"),
)


def national_tables(national: NationalReport) -> list[Table]:
    exchanges = national.exchanges

    def rows(measures: tuple[_Measure, ...]) -> list[list[str]]:
        return [
            [label, *(number(of(each), form) for each in exchanges.values())] for label, of, form in measures
        ]

    shares = [
        [f"Share of {class_}", *(f"{qty / sum(volumes):.1%}" for qty in volumes)]
        for class_, volumes in _volumes_by_class(national).items()
    ]
    summed = replace(next(iter(exchanges.values())).report, accounts=national.accounts)
    return [
        Table("Volume at each exchange", ["", *exchanges], rows(_VOLUME) + shares),
        Table(
            "Execution quality for the customers who sent their orders there",
            ["", *exchanges],
            rows(_QUALITY),
        ),
        accounts_table(summed)._replace(title="Accounts, added up over the exchanges"),
    ]


def national_page(national: NationalReport, lead: str = "") -> str:
    """`lead` is markup, which comes first."""
    exchanges = national.exchanges
    busiest = sorted(_volumes_by_class(national).items(), key=lambda each: -sum(each[1]))[:_CLASSES_CHARTED]
    volumes = {"All": [each.volume for each in exchanges.values()], **dict(busiest)}
    shares = {
        label: [
            Bar(name, row[place], f"{row[place]:,}", colour=place) for place, name in enumerate(exchanges)
        ]
        for label, row in volumes.items()
    }
    volume, quality, accounts = (table(each) if each.rows else "" for each in national_tables(national))
    body = [
        lead,
        heading("Market share", "Where the contracts traded, by each exchange's last sales."),
        side_by_side([stacked("Share of the volume", shares), volume]),
        heading("Execution quality", "A routed order counts at the exchange that its customer chose."),
        side_by_side([_chart(national, each) for each in _CHARTED]),
        quality,
        accounts,
        glossary("What they mean", _MEANINGS),
    ]
    subtitle = f"{', '.join(exchanges)} · {sum(volumes['All']):,} contracts"
    return document("The national market", subtitle, "".join(body))


def _chart(national: NationalReport, measure: _Measure) -> str:
    values = [(name, measure.of(each)) for name, each in national.exchanges.items()]
    bars = [
        Bar(name, value, number(value, measure.form), colour=place)
        for place, (name, value) in enumerate(values)
        if value is not None
    ]
    return sideways(measure.label, bars)


def _volumes_by_class(national: NationalReport) -> dict[str, list[int]]:
    """Of the classes that traded, in the order of the exchanges."""
    volumes: dict[str, list[int]] = {}
    for place, exchange in enumerate(national.exchanges.values()):
        for each in exchange.report.classes:
            if each.volume:
                volumes.setdefault(each.class_, [0] * len(national.exchanges))[place] = each.volume
    return dict(sorted(volumes.items()))

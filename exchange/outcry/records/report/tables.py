"""A report as tables of text, which the terminal and the page both show."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from outcry.protocol.mechanisms import MECHANISMS
from outcry.protocol.terms import SECOND
from outcry.records.report.figures import Outcomes, Quality, Report


class Table(NamedTuple):
    title: str
    columns: list[str]
    rows: list[list[str]]
    labels: int = 1  # how many columns name the row; the others are figures
    notes: Sequence[str] = ()  # lines under it, which are never broken, so that a command can be copied


def moment(time: int) -> dt.datetime:
    return dt.datetime.fromtimestamp(time // SECOND, dt.UTC)


def number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, f"z{form}")  # z: what rounds to zero has no sign


def _quality(each: Quality) -> list[str]:
    return [
        f"{each.contracts:,}",
        number(each.improvement_cents, ".2f"),
        number(each.better, ".0%"),
        number(each.worse, ".0%"),
        number(each.effective_over_quoted, ".0%"),
        number(each.seconds_to_fill, ".3f"),
    ]


def _outcomes(each: Outcomes) -> list[str]:
    shares = (each.filled, each.flashed, each.stepped_up, each.routed, each.booked)
    return [f"{each.orders:,}", f"{each.contracts:,}", *(number(share, ".1%") for share in shares)]


def accounts_table(report: Report, notes: Sequence[str] = ()) -> Table:
    """The members who traded, the most profitable first."""
    rows = [
        [
            member,
            f"{each.contracts:,}",
            f"{each.shares:,}",
            number(each.fees, ",.2f"),
            number(each.pnl, ",.2f"),
        ]
        for member, each in sorted(report.accounts.items(), key=lambda each: -each[1].pnl)
        if each.contracts or each.shares
    ]
    columns = ["Member", "Contracts", "Shares", "Fees ($)", "Profit ($)"]
    return Table("Accounts", columns, rows, notes=notes if rows else ())


def tables(report: Report) -> list[Table]:
    quality = []
    for each in report.classes:
        quality.append([each.class_, "All", *_quality(each.overall)])
        quality += [
            ["", wording.label, *_quality(each.mechanisms[via])]
            for via, wording in MECHANISMS.items()
            if via in each.mechanisms
        ]
    quality.append(["Customers", "All", *_quality(report.customers)])
    outcomes = [[each.class_, *_outcomes(each.outcomes)] for each in report.classes]
    outcomes.append(["Customers", *_outcomes(report.customer_outcomes)])
    makers = [
        [
            each.class_,
            maker.member,
            f"{maker.contracts:,}",
            f"{maker.share:.1%}",
            f"{maker.stock_volume:,}",
            number(maker.fees, ",.2f"),
            number(maker.profit, ",.2f"),
        ]
        for each in report.classes
        for maker in each.makers
    ]
    volumes = [[each.class_, f"{each.volume:,}", f"{each.stock_volume:,}"] for each in report.classes]
    has_stock = any(each.stock_volume for each in report.classes)
    return [
        Table(
            "Execution quality of orders that could trade on arrival",
            ["Class", "Mechanism", "Contracts", "Impr. (¢)", "Better", "Worse", "E/Q", "Fill (s)"],
            quality,
            2,
        ),
        Table(
            "What became of the contracts in plain orders",
            ["Class", "Orders", "Contracts", "Filled", "Flashed", "Stepped up", "Routed", "Booked"],
            outcomes,
        ),
        Table(
            "Market-makers",
            ["Class", "Member", "Contracts", "Share", "Stock", "Fees ($)", "Marked profit ($)"],
            makers,
            2,
        ),
        Table("Volume", ["Class", "Contracts", "Shares of stock"], volumes if has_stock else []),
    ]

"""Each exchange's share of the national market, and what its own customers got."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Final

from msgspec import Struct

from outcry.journal.batch import Entry
from outcry.protocol import events as e
from outcry.protocol.symbols import is_stock
from outcry.records.report.accounts import Marks
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.figures import AccountSummary, Report
from outcry.records.report.sums import ratio

LINK: Final = "(link)"  # no member can have this id


class ExchangeReport(Struct):
    """`volume` is the contracts traded there, and `from_linkage` those of them that others routed to it."""

    volume: int
    share: float | None
    from_linkage: int
    report: Report


class NationalReport(Struct):
    """`accounts` adds up each member's at all the exchanges."""

    exchanges: dict[str, ExchangeReport]
    accounts: dict[str, AccountSummary]


class ExchangeBuilder:
    """An order that came over Linkage is measured where its customer sent it, and so not here as well."""

    def __init__(self) -> None:
        self.report = ReportBuilder()
        self.from_linkage = 0

    def add(self, entry: Entry, events: Iterable[tuple[str, e.EngineEvent]]) -> None:
        if self.report.accounts.roles.get(entry.sender) == "away":
            events = [(to, each) for to, each in events if not (type(each) is e.Accepted and each.order_id)]
            for to, each in events:
                if to == entry.sender and type(each) is e.Fill and not is_stock(each.series):
                    self.from_linkage += each.qty
        self.report.add(entry, events)


def national_report(builders: Mapping[str, ExchangeBuilder], marks: Marks | None = None) -> NationalReport:
    reports = {name: each.report.result(marks) for name, each in builders.items()}
    volumes = {name: sum(each.volume for each in report.classes) for name, report in reports.items()}
    accounts: defaultdict[str, list[AccountSummary]] = defaultdict(list)
    for report in reports.values():
        for member, account in report.accounts.items():
            accounts[LINK if member in reports else member].append(account)
    total = sum(volumes.values())
    return NationalReport(
        {
            name: ExchangeReport(volume, ratio(volume, total), builders[name].from_linkage, reports[name])
            for name, volume in volumes.items()
        },
        {member: _sum(each) for member, each in accounts.items()},
    )


def _sum(accounts: list[AccountSummary]) -> AccountSummary:
    return AccountSummary(
        pnl=round(sum(each.pnl for each in accounts), 2),
        cash=round(sum(each.cash for each in accounts), 2),
        fees=round(sum(each.fees for each in accounts), 2),
        contracts=sum(each.contracts for each in accounts),
        shares=sum(each.shares for each in accounts),
    )

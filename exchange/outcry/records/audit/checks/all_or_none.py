"""What trades whole or not at all: a fill-or-kill, a cross, and the legs of a package."""

from typing import Final

from outcry.protocol import events as e
from outcry.records.audit.findings import ImpossibleEvent, Log
from outcry.records.audit.state.book import Interest, sign_of
from outcry.records.audit.state.market import Auction, Execution, Market

_RULES: Final = {"aim": "9.1", "sam": "8.1", "size_quote": "11.5"}


def check_fill_or_kill(log: Log, order: Interest) -> None:
    """Rule 3.2: once its own command is done, it has filled whole or been cancelled whole."""
    log.examined["all_or_none"] += 1
    if order.leaves or order.filled not in (0, order.qty):
        text = f"{order} is fill-or-kill, but of {order.qty} it filled {order.filled} and kept {order.leaves}"
        log.violation("all_or_none", "3.2", text)


def check_cross(log: Log, auction: Auction) -> None:
    order = auction.order
    if auction.mechanism == "aim" and order.side.legs:
        return  # rule 10.3: its rest is cancelled if the legs have moved
    log.examined["all_or_none"] += 1
    if order.filled not in (0, auction.qty):
        log.violation(
            "all_or_none", _RULES[auction.mechanism], f"{auction} filled {order.filled} of {auction.qty}"
        )
    for contra in auction.contras if auction.mechanism == "sam" else []:
        if contra.filled not in (0, auction.qty):
            text = f"the solicited order in {auction} crossed for {contra.filled} of {auction.qty}"
            log.violation("all_or_none", "8.2", text)


def packages_in(package: Interest, fill: e.Fill) -> int:
    ratio = package.side.legs.get(fill.series, 0) * sign_of(fill.side)
    if ratio <= 0:
        raise ImpossibleEvent(f"{package} has no leg that would {fill.side} {fill.series}")
    return fill.qty // ratio


def check_leg(log: Log, package: Interest, execution: Execution, fill: e.Fill) -> None:
    """Rule 10.2: each leg trades once, in its ratio."""
    if fill.series in execution.prices or fill.qty != execution.packages * abs(
        package.side.legs[fill.series]
    ):
        text = f"{package} traded {fill.qty} {fill.series}, which is out of ratio with its other legs"
        log.violation("all_or_none", "10.2", text)


def report_lone_legs(market: Market) -> None:
    for package, execution in market.executions.items():
        missing = ", ".join(series for series in package.side.legs if series not in execution.prices)
        market.log.violation("all_or_none", "10.2", f"{package} traded without its leg in {missing}")
    market.executions.clear()

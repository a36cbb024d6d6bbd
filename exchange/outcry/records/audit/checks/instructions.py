"""Rules 17.2 to 17.7: what an order's own terms promise, and the ways that they close to it."""

from typing import Final

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Market, OptionClass, Trade

_TERMS: Final = ("display", "post_only", "min_qty", "sweep")


def check_terms(market: Market, order: Interest, event: e.Accepted, command: c.Order) -> None:
    log = market.log
    is_changed = any(getattr(event, x) != getattr(command, x) for x in _TERMS)
    if is_changed or cents(event.stop or 0) != cents(command.stop or 0):
        log.violation("conservation", None, f"{order} was accepted on other terms than it was sent")
    is_linkage = market.is_venue(order.member) and not order.side.is_stock
    log.examined["instructions"] += bool(order.post_only or order.min_qty or order.sweep or is_linkage)
    is_allowed = order.tif == "ioc" and order.origin in ("customer", "away_market_maker")
    if is_linkage and (order.side.legs or not is_allowed):
        log.violation("instructions", "17.7", f"{order} is a venue's, and is no P or P/A order")


def check_treatment(market: Market, order: Interest, treatment: str) -> None:
    """The order is being flashed, held or routed."""
    for rule, kind, is_barred in (
        ("17.2", "a reserve order", order.display and treatment == "flashed"),
        ("17.3", "post-only", order.post_only),
        ("17.5", "a sweep", order.sweep),
    ):
        if is_barred:
            market.log.violation("instructions", rule, f"{order} is {kind}, and was {treatment}")


def check_post_only_booking(log: Log, option_class: OptionClass, order: Interest) -> None:
    if option_class.is_open and order.rank + order.away_limit >= 0:
        facing = order.side.opposite
        text = f"{order} is post-only, and was booked against the away {facing.noun}"
        log.violation("instructions", "17.3", f"{text} of {facing.price(order.away_limit)}")


def check_post_only_cancel(log: Log, option_class: OptionClass, order: Interest) -> None:
    """It is not judged while an auction faces it."""
    facing = order.side.opposite
    would_take = order.rank + max(facing.best, order.away_limit) >= 0 or any(
        each.order.side is facing for each in option_class.auctions.values()
    )
    if not (order.post_only and would_take):
        log.violation("instructions", "17.3", f"{order} was cancelled as post-only, but would not have taken")


def check_trade(log: Log, trade: Trade) -> None:
    for part in trade.parts:
        if part.interest.post_only and (part.is_taker or part.is_arriving):
            log.violation("instructions", "17.3", f"{part.interest} is post-only, and took in {trade}")


def check_minimum(log: Log, order: Interest) -> None:
    """Once its command is done."""
    if 0 < order.filled < order.min_qty:
        text = f"{order} filled {order.filled}, with a minimum of {order.min_qty}"
        log.violation("instructions", "17.4", text)

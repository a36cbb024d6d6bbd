"""Rule 14.4, from revision 2: no order pays far more than the market, at any time or as any package."""

from collections.abc import Callable

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import ANY_PRICE, NO_PRICE, BookSide, Interest
from outcry.records.audit.state.market import Market, OptionClass


def _has_band(option_class: OptionClass) -> bool:
    return bool(option_class.settings.price_band or option_class.settings.price_band_percent)


def _edge(option_class: OptionClass, side: BookSide, best: Callable[[BookSide], int]) -> int:
    """The highest rank that the band allows on `side`, where `best` gives each series' best prices."""
    settings, facing = option_class.settings, option_class.net(side.opposite, best)
    if facing == NO_PRICE or not _has_band(option_class):
        return ANY_PRICE
    by_percent = abs(facing) * (settings.price_band_percent or 0) // 100
    return max(cents(settings.price_band or 0), by_percent) - facing


def check_arrival(market: Market, option_class: OptionClass, order: Interest) -> None:
    order.edge = ANY_PRICE
    if option_class.is_open and _has_band(option_class):
        order.edge = _edge(option_class, order.side, lambda side: side.national)
        if order.is_limited:
            check_reach(market.log, "the limit", order, order.rank)


def check_reach(log: Log, what: object, order: Interest, rank: int) -> None:
    """`rank` is a price, on the order's side, at which it would trade."""
    if order.edge != ANY_PRICE:
        log.examined["price_band"] += 1
        if rank > order.edge:
            text = f"{what} takes {order} beyond the band's edge of {order.side.price(order.edge)}"
            log.violation("price_band", "14.4", text)


def check_opening(market: Market, option_class: OptionClass) -> None:
    """The band is measured from makers' and venues' quotes, less any that one series' opening may pull."""
    quoted: dict[BookSide, int] = {}
    pulled = {member for member, event in market.events if type(event) is e.QuotesPulled}
    for quotes in option_class.quotes.values():
        for side, quote in quotes.items():
            if quote.booked and quote.member not in pulled:
                quoted[side] = max(quote.rank, quoted.get(side, NO_PRICE))
    cancelled = market.cancelled_by_command()
    for bids in [*option_class.books.values(), *option_class.packages.values()]:
        for side in [each for each in (bids, bids.opposite) if each.levels]:
            edge = _edge(option_class, side, lambda leg: max(quoted.get(leg, NO_PRICE), leg.away_best))
            for order in side.orders():
                order.edge = edge
                if order.is_limited and order.order_id not in cancelled:
                    check_reach(market.log, "at the opening, its limit", order, order.rank)

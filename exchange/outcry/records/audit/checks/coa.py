"""Section 19: which packages are auctioned, from what price, for how long, and who then trades first."""

from collections import Counter
from typing import Final

from outcry.protocol.limits import MAX_AUCTIONS_IN_SERIES
from outcry.protocol.settings import micros
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Auction, Execution, Market, OptionClass, Trade

_LONGEST: Final = 3 * SECOND


def _is_eligible(option_class: OptionClass, order: Interest) -> bool:
    settings = option_class.settings
    is_kind = bool(order.side.legs) and order.tif in ("day", "gtc") and order.origin in settings.coa_origins
    return is_kind and settings.coa and option_class.is_open and not order.was_auctioned


def check_start(market: Market, option_class: OptionClass, coa: Auction) -> None:
    log, order = market.log, coa.order
    log.examined["coa"] += 1
    offer = option_class.best(order.side.opposite)
    has_cause = order.rank + offer >= 0 or (order.is_limited and order.rank > order.side.best)
    if not (_is_eligible(option_class, order) and has_cause and order is market.arrived):
        log.violation("coa", "19.1", f"{coa} is for {order}, which the class does not auction")
    if coa.starting_rank != (due := min(order.reach, -offer)):
        price = order.side.price
        log.violation("coa", "19.1", f"{coa} starts at {price(coa.starting_rank)}, not at {price(due)}")
    period, due = coa.deadline - coa.started, min(micros(option_class.settings.coa_period), _LONGEST)
    if period != due:
        log.violation("coa", "19.1", f"{coa} is to last {period / SECOND:g} s, not {due / SECOND:g} s")


def check_not_skipped(market: Market, option_class: OptionClass, order: Interest, doing: str) -> None:
    """A package is taking a price, or raising the bid in the complex book."""
    if order is market.arrived and _is_eligible(option_class, order):
        own = [
            x for x in market.coas if x.order.member == order.member and x.order.side.name == order.side.name
        ]
        if len(own) < MAX_AUCTIONS_IN_SERIES:
            market.log.violation("coa", "19.1", f"{order} {doing} without being auctioned")


def check_response(log: Log, coa: Auction, response: Interest) -> None:
    if response.rank + coa.starting_rank < 0:
        log.violation("coa", "19.2", f"{response} was accepted at worse than the starting price of {coa}")


def check_end(market: Market, coa: Auction, reason: str) -> None:
    log = market.log
    if coa not in market.coas:
        return  # it has been reported as overdue
    del market.coas[coa]
    if log.time > coa.deadline or (reason == "timer" and log.time < coa.deadline):
        lasted, due = ((time - coa.started) / SECOND for time in (log.time, coa.deadline))
        log.violation("coa", "19.1", f"{coa} lasted {lasted:g} s, but its time was up after {due:g} s")


def check_overdue(market: Market) -> None:
    """Once a command is done."""
    for coa in [each for each in market.coas if each.deadline < market.log.time]:
        del market.coas[coa]
        market.log.violation("coa", "19.1", f"{coa} was still running after its time was up")


def check_allocation(log: Log, trade: Trade, coa: Auction, execution: Execution, cost: int) -> None:
    """Rule 19.3: the order has traded with other packages, at a net of `cost`. Who is left waiting?"""
    log.examined["coa"] += 1
    option_class, facing = trade.option_class, coa.order.side.opposite
    what = f"{coa} traded at {coa.order.side.price(cost)} ahead of"
    has_a_package = all(x.levels and x.levels[x.best].qty >= n for x, n in option_class.legs(facing))
    if has_a_package and option_class.net(facing, lambda leg: leg.best) >= -cost:
        log.violation("coa", "19.3", f"{what} the legs' books")
    last = max(_turn(coa, part.interest) for part in trade.parts if not part.is_taker)
    bid = option_class.best(coa.order.side)
    for other in _waiting(coa, -cost):
        if other.rank + bid >= 0:
            continue  # rule 19.2 may have moved it
        if other.rank > -cost and _has_leg_prices(option_class, other, execution, other.rank + cost):
            log.violation("coa", "19.3", f"{what} {other}, at {facing.price(other.rank)}")
        elif other.rank == -cost and _turn(coa, other) < last:
            log.violation("coa", "19.3", f"{what} {other}, whose turn came first")


def _turn(coa: Auction, party: Interest) -> tuple[int, float]:
    """The seller that ended the auction has no place, and is the last response."""
    place = party.place if party.kind == "response" or party.has_rested else float("inf")
    return (0, place) if party.is_customer else (1 if place < coa.place else 2, 0)


def _waiting(coa: Auction, least: int) -> list[Interest]:
    """Those of rank `least` or more. A member whose responses pass the order's size is left out."""
    facing, sizes = coa.order.side.opposite, Counter[str]()
    for response in coa.responses:
        sizes[response.member] += response.working + response.filled
    levels = [facing.levels[rank] for rank in facing.ranks.irange(minimum=least)]
    return [
        *(x for x in coa.responses if x.working and x.rank >= least and sizes[x.member] <= coa.qty),
        *{order: None for level in levels for own in level.orders.values() for order in own},
    ]


def _has_leg_prices(option_class: OptionClass, seller: Interest, execution: Execution, gap: int) -> bool:
    """Rule 10.3. It is enough that one leg of the trade in hand could give up `gap`, inside its quote."""
    for series, ratio in seller.side.legs.items():
        bids = option_class.book_side(series, "buy")
        is_whole = gap % ratio == 0 and not is_stock(series)
        if is_whole and max(0, bids.best) < execution.prices[series] + gap // ratio < -bids.opposite.best:
            return True
    return False

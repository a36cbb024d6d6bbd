"""The best price goes first. A trade is judged by whom it leaves waiting."""

from outcry.protocol.prices import dollars, tick_at
from outcry.records.audit.checks import customer_priority, price_band, size_quotes
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import BookSide, Interest
from outcry.records.audit.state.market import Auction, Execution, Market, OptionClass, Trade


def check_limits(market: Market, trade: Trade) -> None:
    """Nobody trades beyond its own price, and on the book the resting side sets it (rule 1.2)."""
    log, settings = market.log, trade.option_class.settings
    log.examined["price_priority"] += 1
    for party, _, is_taker, rested, _, _ in trade.parts:
        if party.side.legs:
            continue
        limit, rank = party.rank, trade.price * party.side.sign
        if party.improves and market.is_corrected:  # rule 11.5
            limit = size_quotes.improved(settings, party.side, limit)
        elif party.improves:
            limit += tick_at("standard", abs(limit)) * settings.width_relief
        if not party.is_limited:
            price_band.check_reach(log, trade, party, rank)
        if rank > limit:
            log.violation("price_priority", "1.2", f"{trade} is beyond the price of {party}")
        elif rested and not is_taker and rank != limit and trade.via != "opening":
            log.violation("price_priority", "1.2", f"{trade} is not at the price at which {party} rested")


def check_net(log: Log, package: Interest, cost: int) -> None:
    if not package.is_limited:
        price_band.check_reach(log, f"a net of {package.side.price(cost)}", package, cost)
    if cost > package.rank:
        text = f"{package} traded at a net {dollars(cost * package.written_sign)}, beyond its limit"
        log.violation("price_priority", "10.2", text)


def _check_none_better(log: Log, what: object, side: BookSide, rank: int, rule: str) -> None:
    if side.best > rank:
        text = f"{what} passed over our better {side.noun} of {side.price(side.best)}"
        log.violation("price_priority", rule, text)


def check_booking(log: Log, option_class: OptionClass, order: Interest) -> None:
    """Rule 3.1: an order that can trade here does not rest. Packages may, for want of leg prices."""
    facing = order.side.opposite
    if option_class.is_open and not facing.legs:
        log.examined["price_priority"] += 1
        if order.rank + facing.best >= 0:
            text = f"{order} was booked, though it reaches our {facing.noun} of {facing.price(facing.best)}"
            log.violation("price_priority", "3.1", text)


def check_lock(log: Log, side: BookSide) -> None:
    """Rules 1.4 and 1.5: a quote has left the two sides touching. Only options' quotes may lock."""
    levels = [each.levels[each.best] for each in (side, side.opposite)]
    if side.best + side.opposite.best > 0 or side.is_stock or any(level.orders for level in levels):
        text = (
            f"a quote left our {side.noun} in {side.name} at {side.price(side.best)}, "
            f"with our {side.opposite.noun} at {side.opposite.price(side.opposite.best)}"
        )
        log.violation("price_priority", "15.3" if side.is_stock else "1.4", text)


def check_flash_price(log: Log, what: object, own: BookSide, rank: int) -> None:
    """Rule 4.4: a flash trades only inside our quote, or at our price on the order's own side."""
    facing = own.opposite
    if rank <= facing.best:
        text = f"{what} does not better our {facing.noun} of {facing.price(facing.best)}"
        log.violation("price_priority", "4.4", text)
    _check_none_better(log, what, own, -rank, "4.4")


def check_trade(market: Market, trade: Trade) -> None:
    log, auction = market.log, trade.auction
    if auction is not None and auction.mechanism == "hal":
        own = auction.order.side
        check_flash_price(log, trade, own, -trade.price * own.sign)
        return
    for side in (trade.bids, trade.bids.opposite):
        parts = [part for part in trade.parts if part.interest.side is side]
        served = [part for part in parts if not part.is_taker and not part.is_arriving]
        rank = trade.price * side.sign
        if trade.via == "opening":  # rule 13.2: a side may run out before it reaches the opening price
            rank = min([part.interest.rank for part in parts], default=rank)
        if not any(part.is_taker and part.rested for part in parts):  # size back from a flash is its own best
            _check_none_better(log, trade, side, rank, "13.2" if trade.via == "opening" else "1.2")
        if served and not side.is_stock:
            customer_priority.check_booked(log, trade, side, rank, served)
    if auction is not None and not auction.order.side.legs:
        _check_responses(market, trade, auction)


def _check_responses(market: Market, trade: Trade, auction: Auction) -> None:
    log, own = market.log, auction.order.side
    rank, cap = -trade.price * own.sign, market.best_response_allowed(auction)
    if auction.mechanism == "size_quote":  # rule 11.3: the best response, or the national bid if higher
        best, rule = min(auction.best_response(), -own.national), "11.3"
        if market.is_corrected:
            size_quotes.check_price(market, trade, auction)
    elif auction.mechanism == "sam" and any(part.interest.kind == "contra" for part in trade.parts):
        _check_sam_cross(log, trade, auction, rank, cap)
        return
    else:  # rule 7.2: a response that our bid has passed counts as priced there
        best, rule = min(auction.best_response(), cap), "7.4"
        if market.is_corrected and any(x.is_arriving or x.interest.kind == "response" for x in trade.parts):
            customer_priority.check_none_waiting(log, trade, own, -rank, "7.2")
        if any(customer_priority.is_other(part) and not part.is_arriving for part in trade.parts):
            customer_priority.check_responses(log, trade, auction, rank, cap, "7.4")
    if best > rank:
        text = f"{trade} passed over a response to {auction} at {own.opposite.price(best)}"
        log.violation("price_priority", rule, text)


def _check_sam_cross(log: Log, trade: Trade, sam: Auction, rank: int, cap: int) -> None:
    """Rule 8.2: the two cross only if better prices fall short, and no customer is booked on either side."""
    own = sam.order.side
    if sum([each.working for each in sam.responses if min(each.rank, cap) > rank]) >= sam.qty:
        log.violation("price_priority", "8.2", f"{trade} crossed, though better responses covered {sam}")
    customer_priority.check_none_waiting(log, trade, own, -rank, "8.2")


def check_package_trade(log: Log, trade: Trade, taker: Interest, execution: Execution, cost: int) -> None:
    customer_priority.check_legs(log, trade.option_class, taker, execution)
    facing = taker.side.opposite
    served = [part for part in trade.parts if not part.is_taker and not part.is_arriving]
    if trade.auction is None:  # the net may have moved from the resting price, to one that has leg prices
        rank = min([part.interest.rank for part in served], default=-cost)
        _check_none_better(log, f"the trade of {taker}", facing, rank, "10.2")
    else:
        rank = -cost
    if trade.auction is not None or "customer" in trade.option_class.settings.overlays:
        log.examined["customer_priority"] += 1
        if any(customer_priority.is_other(part) for part in served):
            customer_priority.check_none_waiting(
                log, f"the trade of {taker}", facing, rank, "10.4" if trade.auction else "2.4"
            )

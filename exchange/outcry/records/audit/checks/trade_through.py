"""Rule 1.6: whoever has away protection never trades at a price worse than the away market."""

from typing import Final

from outcry.protocol import record
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import BookSide
from outcry.records.audit.state.market import Auction, Market, OptionClass, Route, Trade

_AIM_MAY_IGNORE_AWAY_FROM: Final = 500


def _protect(log: Log, what: object, facing: BookSide, rank: int, rule: str) -> None:
    """`rank` is the price as the protected party's counterparty, on `facing`, would rank it."""
    if rank < facing.away_best:
        text = f"{what} is through the away {facing.noun} of {facing.price(facing.away_best)}"
        log.violation("trade_through", rule, text)


def check_trade(market: Market, trade: Trade) -> None:
    log, auction = market.log, trade.auction
    takers = [part for part in trade.parts if part.is_taker]
    if any(part.interest.side.legs for part in takers):
        return
    if auction is not None:
        facing = auction.order.side.opposite
        if auction.mechanism == "hal":
            check_flash_price(log, trade, auction.order.side, trade.price * facing.sign)
        elif auction.mechanism == "size_quote":
            _check_sides(log, trade, [facing], "11.4")
        elif auction.mechanism == "sam" and trade.option_class.settings.sam_protects_away:
            _check_sides(log, trade, [facing], "8.3")
    elif trade.via == "opening":
        _check_sides(log, trade, [trade.bids, trade.bids.opposite], "13.2")
    elif takers:
        taker = takers[0]
        if not (taker.rested and taker.interest is market.returned):  # size back from a flash has none
            log.examined["trade_through"] += 1
            facing, rule = taker.interest.side.opposite, "1.4" if taker.interest.kind == "quote" else "3.1"
            if trade.price * facing.sign < taker.interest.away_limit:
                _protect(log, trade, facing, trade.price * facing.sign, rule)
    elif not _is_lock_trade(market, trade):
        _check_sides(log, trade, [trade.bids, trade.bids.opposite], "1.6")


def _is_lock_trade(market: Market, trade: Trade) -> bool:
    is_deadline = isinstance(market.entry.command, record.Wake)
    return is_deadline and all(part.interest.kind == "quote" for part in trade.parts)


def _check_sides(log: Log, trade: Trade, sides: list[BookSide], rule: str) -> None:
    log.examined["trade_through"] += 1
    for facing in sides:
        _protect(log, trade, facing, trade.price * facing.sign, rule)


def check_flash_price(log: Log, what: object, own: BookSide, rank: int) -> None:
    """Rule 4.4: the flashed order is always protected, and its counterparty unless the NBBO is crossed."""
    log.examined["trade_through"] += 1
    _protect(log, what, own.opposite, rank, "4.4")
    if own.national + own.opposite.national <= 0:
        _protect(log, what, own, -rank, "4.4")


def check_stop(log: Log, option_class: OptionClass, aim: Auction) -> None:
    """Rule 9.1: an AIM order is protected at entry."""
    if not (option_class.settings.aim_ignore_away and aim.qty >= _AIM_MAY_IGNORE_AWAY_FROM):
        log.examined["trade_through"] += 1
        side, rank = aim.order.side, aim.order.rank
        _protect(log, f"the stop of {side.price(rank)} in {aim}", side.opposite, -rank, "9.1")


def check_route(log: Log, route: Route) -> None:
    """Rule 5.1: an order goes to the best away quote, at its price, and only if that beats ours."""
    log.examined["trade_through"] += 1
    facing = route.order.side.opposite
    what = f"the route of {route.order} to {route.venue} at {facing.price(route.rank)}"
    _protect(log, what, facing, route.rank, "5.1")
    quote = facing.away.get(route.venue)
    if quote is None or quote.rank != route.rank:
        log.violation("trade_through", "5.1", f"{what} is not at that venue's {facing.noun}")
    if route.rank <= facing.best:
        log.violation(
            "price_priority", "5.1", f"{what} passes our {facing.noun} of {facing.price(facing.best)}"
        )
    if route.rank + route.order.rank < 0:
        log.violation("price_priority", "5.1", f"{what} is beyond the order's limit")


def check_away_fill(log: Log, route: Route, price: int) -> None:
    log.examined["trade_through"] += 1
    facing = route.order.side.opposite
    if price * facing.sign < route.rank:
        text = (
            f"{route.order} was routed at {facing.price(route.rank)}, "
            f"and filled at {facing.price(price * facing.sign)}"
        )
        log.violation("trade_through", "5.4", text)

"""Rules 4.6 and 4.8, from revision 2: what an arriving order must do about the flashes that face it."""

from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.limits import MAX_RESPONSES
from outcry.records.audit.state.book import NO_PRICE, Interest
from outcry.records.audit.state.market import Auction, Market, Trade


def _current_price(order: Interest) -> int:
    """Rule 4.3, as a rank on the flashed order's side."""
    return min(order.reach, -order.side.opposite.national)


def _can_print(flash: Auction, price: int) -> bool:
    """The three tests of rule 4.4. `price` is a rank on the flashed order's side."""
    own, facing = flash.order.side, flash.order.side.opposite
    least = own.best if own.national + facing.national > 0 else own.national
    return flash.order.working > 0 and least <= price <= _current_price(flash.order) and price < -facing.best


def _is_response(market: Market, flash: Auction, order: Interest) -> bool:
    if not (market.is_maker(order.member, order.class_) and order.member in flash.notified):
        return False
    if sum([each.member == order.member for each in flash.responses]) >= MAX_RESPONSES:
        return False
    shares_a_print = any(order.rank >= rank for rank in flash.prints.values())
    if not order.is_limited or order.tif == "fok" or order.min_qty or order.post_only:
        return False
    return shares_a_print or _can_print(flash, -order.rank)


def _goes_first(event: e.EngineEvent) -> bool:
    """Rules 4.9 and 7.3: what an order ends is settled before it is handled, and may change the market."""
    if isinstance(event, record.EarlyEnd):
        return event.reason == "same_side_order"
    return isinstance(event, e.AuctionEnded) and event.mechanism != "hal"


def _is_used_up_before(market: Market, flash: Auction, order: Interest) -> bool:
    """Rule 4.8: flashes are met oldest first, so older ones may leave nothing to respond with."""
    fills = [each for _, each in market.events if type(each) is e.Fill and each.order_id == order.order_id]
    met = [each.qty for each in fills if each.via == "hal" and 0 < (each.auction or 0) < flash.number]
    return sum(met) >= order.qty


def check_arrival(market: Market, order: Interest) -> None:
    flashes = market.classes[order.class_].flashes_facing(order)
    flash = next((each for each in flashes if _is_response(market, each, order)), None)
    if flash is None or any(_goes_first(event) for _, event in market.events):
        return
    if _is_used_up_before(market, flash, order):
        return
    market.log.examined["auctions"] += 1
    loans = [(each.order_id, each.auction) for _, each in market.events if type(each) is e.Lent]
    if (order.order_id, flash.number) not in loans:
        market.log.violation("auctions", "4.6", f"{order} was not taken as a response to {flash}")


def check_loan(market: Market, flash: Auction, order: Interest, qty: int) -> None:
    """An arriving order is about to be lent."""
    if not _is_response(market, flash, order) or qty > flash.qty:
        market.log.violation("auctions", "4.6", f"{qty} of {order} are not a response that {flash} can take")


def check_meeting(market: Market, trade: Trade) -> None:
    for order in [
        part.interest for part in trade.parts if part.interest.tif == "fok" or part.interest.min_qty
    ]:
        if market.is_maker(order.member, order.class_):
            text = f"in {trade}, {order} met a flash, which a market-maker's fill-or-kill ignores"
            market.log.violation("auctions", "4.8", text)


def check_killed(market: Market, order: Interest) -> None:
    """A fill-or-kill or a minimum is cancelled. It is not judged if its member's own interest may be why."""
    facing, missing = order.side.opposite, order.min_qty or order.qty
    if facing.legs:
        return  # what rests may have no leg prices
    for flash in market.classes[order.class_].flashes_facing(order):
        price = _current_price(flash.order)
        if flash.order.member == order.member:
            return
        if (flash.order.is_limited or order.side.national != NO_PRICE) and _can_print(flash, price):
            missing -= flash.order.working if price + order.reach >= 0 else 0
    is_quoting = facing in market.classes[order.class_].quotes.get(order.member, ())
    if (
        (missing == order.qty and not order.min_qty)
        or is_quoting
        or market.is_maker(order.member, order.class_)
    ):
        return
    market.log.examined["all_or_none"] += 1
    for rank in facing.ranks.irange(minimum=max(-order.reach, order.away_limit), reverse=True):
        if missing <= 0 or facing.levels[rank].has_orders_of(order.member):
            break
        missing -= facing.levels[rank].qty
    if missing <= 0 and order.min_qty:
        text = f"{order} was cancelled, though its minimum of {order.min_qty} could trade"
        market.log.violation("instructions", "17.4", text)
    elif missing <= 0:
        text = f"{order} was cancelled, though the flashes and the book together could fill it"
        market.log.violation("all_or_none", "4.8", text)

"""Price priority and customer priority. A trade is judged by whom it leaves waiting."""

from outcry.protocol.prices import dollars, tick_at
from outcry.records.audit.book import NOBODY, Half, Interest
from outcry.records.audit.findings import Log
from outcry.records.audit.market import Auction, Execution, Part, Pit, Trade

# Price priority


def check_limits(log: Log, trade: Trade) -> None:
    """Nobody trades beyond its own price, and on the book the resting side sets it (rule 1.2)."""
    log.examined["price_priority"] += 1
    for party, _, is_taker, rested in trade.parts:
        if party.half.legs:
            continue
        limit, rank = party.rank, trade.price * party.half.sign
        if party.improves:  # rule 11.5
            limit += tick_at("standard", abs(limit)) * trade.pit.settings.width_relief
        if rank > limit:
            log.violation("price_priority", "1.2", f"{trade} is beyond the price of {party}")
        elif rested and not is_taker and rank != limit and trade.via != "opening":
            log.violation("price_priority", "1.2", f"{trade} is not at the price at which {party} rested")


def check_net(log: Log, package: Interest, cost: int) -> None:
    if cost > package.rank:
        text = f"{package} traded at a net {dollars(cost * package.written_sign)}, beyond its limit"
        log.violation("price_priority", "10.2", text)


def _check_none_better(log: Log, what: object, half: Half, rank: int, rule: str) -> None:
    if half.best > rank:
        text = f"{what} passed over our better {half.word} of {half.price(half.best)}"
        log.violation("price_priority", rule, text)


def check_booking(log: Log, pit: Pit, order: Interest) -> None:
    """Rule 3.1: an order that can trade here does not rest. Packages may, for want of leg prices."""
    facing = order.half.opposite
    if pit.is_open and not facing.legs:
        log.examined["price_priority"] += 1
        if order.rank + facing.best >= 0:
            text = f"{order} was booked, though it reaches our {facing.word} of {facing.price(facing.best)}"
            log.violation("price_priority", "3.1", text)


def check_lock(log: Log, half: Half) -> None:
    """Rules 1.4 and 1.5: a quote has left the two sides touching. Only quotes may, and they may not cross."""
    levels = [each.levels[each.best] for each in (half, half.opposite)]
    if half.best + half.opposite.best > 0 or any(any(level.orders.values()) for level in levels):
        text = (
            f"a quote left our {half.word} in {half.name} at {half.price(half.best)}, "
            f"with our {half.opposite.word} at {half.opposite.price(half.opposite.best)}"
        )
        log.violation("price_priority", "1.4", text)


def check_flash_price(log: Log, what: object, own: Half, rank: int) -> None:
    """Rule 4.4: a flash trades only inside our quote, or at our price on the order's own side."""
    facing = own.opposite
    if rank <= facing.best:
        text = f"{what} does not better our {facing.word} of {facing.price(facing.best)}"
        log.violation("price_priority", "4.4", text)
    _check_none_better(log, what, own, -rank, "4.4")


def check_trade(log: Log, trade: Trade) -> None:
    auction = trade.auction
    if auction is not None and auction.mechanism == "hal":
        own = auction.order.half
        check_flash_price(log, trade, own, -trade.price * own.sign)
        return
    for half in (trade.bids, trade.bids.opposite):
        parts = [part for part in trade.parts if part.interest.half is half]
        served = [part for part in parts if not part.is_taker and part.fill.rule != "9.5"]
        rank = trade.price * half.sign
        if trade.via == "opening":  # rule 13.2: a side may run out before it reaches the opening price
            rank = min([part.interest.rank for part in parts], default=rank)
        if not any(part.is_taker and part.rested for part in parts):  # size back from a flash is its own best
            _check_none_better(log, trade, half, rank, "13.2" if trade.via == "opening" else "1.2")
        if served:
            _check_booked_customers(log, trade, half, rank, served)
    if auction is not None and not auction.order.half.legs:
        _check_responses(log, trade, auction)


def _check_responses(log: Log, trade: Trade, auction: Auction) -> None:
    own = auction.order.half
    rank = -trade.price * own.sign
    if (
        auction.mechanism == "size_quote"
    ):  # rule 11.3: the best response, or the national bid if that is higher
        best, rule = min(auction.best_response(), -own.national), "11.3"
    elif auction.mechanism == "sam" and any(part.interest.kind == "contra" for part in trade.parts):
        _check_sam_cross(log, trade, auction, rank)
        return
    else:  # rule 7.2: a response that our bid has passed counts as priced there
        best, rule = min(auction.best_response(), -own.best), "7.4"
        if any(_is_other(part) and part.fill.rule != "9.5" for part in trade.parts):
            _check_customer_responses(log, trade, auction, rank, "7.4")
    if best > rank:
        text = f"{trade} passed over a response to {auction} at {own.opposite.price(best)}"
        log.violation("price_priority", rule, text)


def _check_sam_cross(log: Log, trade: Trade, sam: Auction, rank: int) -> None:
    """Rule 8.2: the two cross only if better prices fall short, and no customer is booked on either side."""
    own = sam.order.half
    if sum([each.working for each in sam.responses if min(each.rank, -own.best) > rank]) >= sam.qty:
        log.violation("price_priority", "8.2", f"{trade} crossed, though better responses covered {sam}")
    _check_no_customer(log, trade, own, -rank, "8.2")


# Customer priority


def _is_other(part: Part) -> bool:
    return not part.is_taker and not part.interest.is_customer


def _check_no_customer(log: Log, what: object, half: Half, rank: int, rule: str) -> None:
    if waiting := half.customers_at(rank):
        text = f"{what} went ahead of customers' {half.word}s for {waiting} at {half.price(rank)}"
        log.violation("customer_priority", rule, text)


def check_stop(log: Log, aim: Auction) -> None:
    """Rule 9.1: an AIM order may not step in front of a customer on its own side."""
    log.examined["customer_priority"] += 1
    _check_no_customer(log, f"the stop of {aim}", aim.order.half, aim.order.rank, "9.1")


def _check_booked_customers(log: Log, trade: Trade, half: Half, rank: int, served: list[Part]) -> None:
    """Customers come first in an opening and in an auction, and elsewhere with the overlay (rule 2.4)."""
    settings, rule = trade.pit.settings, "2.4"
    if trade.via == "opening":
        rule = "13.2"
    elif trade.auction is not None:
        rule = "11.5" if trade.via == "size_quote" else "7.4"
    elif "customer" not in settings.overlays:
        return
    log.examined["customer_priority"] += 1
    if half.customers_at(rank) == 0:
        return
    others = [part for part in served if not (part.interest.is_customer and _ranks_as_customer(trade, part))]
    if trade.via == "opening":
        others = [part for part in others if part.interest.rank == rank]
    if rule == "2.4" and "turner" in settings.overlays[: settings.overlays.index("customer")]:
        share = trade.qty * settings.turner_percent // 100
        if len(others) == 1 and others[0].interest.is_turner and others[0].fill.qty <= share:
            return
    if others:
        _check_no_customer(log, f"{others[0].interest} in {trade}", half, rank, rule)


def _ranks_as_customer(trade: Trade, part: Part) -> bool:
    """Rule 11.5: in a SizeQuote, only a booked customer does."""
    return part.rested or trade.via != "size_quote"


def check_flash_allocation(log: Log, trade: Trade, flash: Auction) -> None:
    """Rule 4.5: the prints at one price are shared together, so customers are looked at after the last."""
    rank = -trade.price * flash.order.half.sign
    if any(_is_other(part) for part in trade.parts):
        flash.others_at = rank
    if "customer" in trade.pit.settings.overlays and rank not in flash.prints.values():
        log.examined["customer_priority"] += 1
        if flash.others_at == rank:
            _check_customer_responses(log, trade, flash, rank, "4.5")


def _check_customer_responses(log: Log, trade: Trade, auction: Auction, rank: int, rule: str) -> None:
    """A member's responses count only up to the order's size, so its others may crowd out a customer's."""
    cap = -auction.order.half.best if auction.mechanism != "hal" else -NOBODY
    for response in auction.responses:
        if response.is_customer and response.working and response.rank >= rank:
            rivals = [
                each for each in auction.responses
                if each.member == response.member and each.rank >= min(response.rank, cap)
            ]  # fmt: skip
            ahead = sum([each.filled + each.working for each in rivals if each is not response])
            if response.filled < auction.qty - ahead:
                text = f"{trade} served others ahead of {response}, which is a customer's"
                log.violation("customer_priority", rule, text)


# Packages that trade with each other


def check_package_trade(log: Log, trade: Trade, taker: Interest, execution: Execution, cost: int) -> None:
    _check_leg_customers(log, trade.pit, taker, execution)
    facing = taker.half.opposite
    served = [part for part in trade.parts if not part.is_taker and part.fill.rule != "9.5"]
    if trade.auction is None:  # the net may have moved from the resting price, to one that has leg prices
        rank = min([part.interest.rank for part in served], default=-cost)
        _check_none_better(log, f"the trade of {taker}", facing, rank, "10.2")
    else:
        rank = -cost
    if trade.auction is not None or "customer" in trade.pit.settings.overlays:
        log.examined["customer_priority"] += 1
        if any(_is_other(part) for part in served):
            _check_no_customer(log, f"the trade of {taker}", facing, rank, "10.4" if trade.auction else "2.4")


def _check_leg_customers(log: Log, pit: Pit, package: Interest, execution: Execution) -> None:
    """Rule 10.3: a leg may match a booked customer's price only if another is strictly inside its quote."""
    legs = [(pit.half(series, "buy"), price) for series, price in execution.prices.items()]
    if not any(bids.best < price < -bids.opposite.best for bids, price in legs):
        for bids, price in legs:
            _check_no_customer(log, f"a leg of {package}", bids, price, "10.3")
            _check_no_customer(log, f"a leg of {package}", bids.opposite, -price, "10.3")

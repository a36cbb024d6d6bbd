"""Public customers go first. A trade is judged by whether it leaves one waiting at its price."""

from outcry.protocol.record import Share
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import NO_PRICE, BookSide, Interest
from outcry.records.audit.state.market import Auction, Execution, Market, OptionClass, Part, Trade


def is_other(part: Part) -> bool:
    return not part.is_taker and not part.interest.is_customer


def check_none_waiting(log: Log, what: object, side: BookSide, rank: int, rule: str) -> None:
    if waiting := side.customers_at(rank):
        text = f"{what} went ahead of customers' {side.noun}s for {waiting} at {side.price(rank)}"
        log.violation("customer_priority", rule, text)


def check_stop(log: Log, aim: Auction) -> None:
    """Rule 9.1: an AIM order may not step in front of a customer on its own side."""
    log.examined["customer_priority"] += 1
    check_none_waiting(log, f"the stop of {aim}", aim.order.side, aim.order.rank, "9.1")


def check_response_price(market: Market, cross: Auction, response: Interest) -> None:
    """Rule 7.2: a response at our bid would let the agency order buy ahead of a customer who bids there."""
    market.log.examined["customer_priority"] += 1
    check_none_waiting(market.log, f"{response} to {cross}", cross.order.side, -response.rank, "7.2")


def check_turner(market: Market, trade: Trade, turner: Share) -> None:
    """Rule 2.5: an order that an allocation served as the turner must have earned the right."""
    for party in [part.interest for part in trade.parts if part.interest.kind == "order"]:
        if (party.member, party.id, False) == (
            turner.member,
            turner.id,
            turner.is_quote,
        ) and not party.is_turner:
            text = f"{trade} served {party} as the turner, a right that it had not earned"
            market.log.violation("price_priority", "2.5", text)


def check_booked(log: Log, trade: Trade, side: BookSide, rank: int, served: list[Part]) -> None:
    """Customers come first in an opening and in an auction, and elsewhere with the overlay (rule 2.4)."""
    settings, rule = trade.option_class.settings, "2.4"
    is_by_overlay = trade.via != "opening" and trade.auction is None
    if trade.via == "opening":
        rule = "13.2"
    elif trade.auction is not None:
        rule = "11.5" if trade.via == "size_quote" else "7.4"
    elif "customer" not in settings.overlays:
        return
    log.examined["customer_priority"] += 1
    is_last = trade.via != "aim" and any(part.interest.kind == "contra" for part in served)
    if (side.customers_at(rank) if is_last else side.shown_customers_at(rank)) == 0:  # rule 17.2
        return
    others = [part for part in served if not (part.interest.is_customer and _ranks_as_customer(trade, part))]
    if trade.via == "opening":
        others = [part for part in others if part.interest.rank == rank]
    if is_by_overlay and "turner" in settings.overlays[: settings.overlays.index("customer")]:
        share = trade.qty * settings.turner_percent // 100
        if len(others) == 1 and others[0].interest.is_turner and others[0].fill.qty <= share:
            return
    if others:
        check_none_waiting(log, f"{others[0].interest} in {trade}", side, rank, rule)


def _ranks_as_customer(trade: Trade, part: Part) -> bool:
    """Rule 11.5: in a SizeQuote, only a booked customer does."""
    return part.rested or trade.via != "size_quote"


def check_flash_allocation(log: Log, trade: Trade, flash: Auction) -> None:
    """Rule 4.5: the prints at one price are shared together, so customers are looked at after the last."""
    rank = -trade.price * flash.order.side.sign
    if any(is_other(part) for part in trade.parts):
        flash.others_at = rank
    if "customer" in trade.option_class.settings.overlays and rank not in flash.prints.values():
        log.examined["customer_priority"] += 1
        if flash.others_at == rank:
            check_responses(log, trade, flash, rank, -NO_PRICE, "4.5")


def check_responses(log: Log, trade: Trade, auction: Auction, rank: int, cap: int, rule: str) -> None:
    """A member's responses count only up to the order's size, so its others may crowd out a customer's.

    No response counts as better than `cap`.
    """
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


def check_legs(log: Log, option_class: OptionClass, package: Interest, execution: Execution) -> None:
    """Rule 10.3: a leg may match a booked customer's price only if another is strictly inside its quote."""
    legs = [(option_class.book_side(series, "buy"), price) for series, price in execution.prices.items()]
    if not any(bids.best < price < -bids.opposite.best for bids, price in legs):
        for bids, price in legs:
            check_none_waiting(log, f"a leg of {package}", bids, price, "10.3")
            check_none_waiting(log, f"a leg of {package}", bids.opposite, -price, "10.3")

"""Members' conduct that the filings call an offence. The exchange broke no rule, so a person must judge."""

from typing import Final

from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import NO_PRICE, Interest
from outcry.records.audit.state.market import Auction, Market, OptionClass

# CBOE 6.14 .01 gives no number for "a pattern or practice". These are for one member, class and day.
MANY_EARLY_ENDS: Final = 100
HABITUAL_EARLY_ENDS: Final = 10  # if half or more of the member's orders ended a flash


def note_end(market: Market, option_class: OptionClass, auction: Auction, reason: str) -> None:
    log, order = market.log, auction.order
    if auction.mechanism == "size_quote" and reason == "cancelled" and auction.declined != NO_PRICE:
        declined = option_class.conduct_of(order.member).declined
        declined[order.side] = max(auction.declined, declined.get(order.side, NO_PRICE))
    by_an_order = reason in ("same_side_order", "opposite_side_order")
    if auction.mechanism == "hal" and by_an_order and not auction.has_printed:
        conduct = option_class.conduct_of(market.actor)
        conduct.early_ends += 1
        conduct.last_early_end = log.time, log.batch


def watch_for_retry(log: Log, option_class: OptionClass, order: Interest) -> None:
    """Rule 11.6, CBOE 6.74(f)(iv): the broker turned a price down, and may now trade at a worse one."""
    declined = option_class.conduct_of(order.member).declined.get(order.side)
    if declined is not None and order.rank + declined > 0:
        text = (
            f"{order} in {order.side.name} could trade at a worse price than "
            f"{order.side.opposite.price(declined)}, the response after which it cancelled a SizeQuote"
        )
        log.alert("size_quote", "11.6", text)


def end_day(log: Log, option_class: OptionClass) -> None:
    for member, conduct in option_class.conduct.items():
        ends = conduct.early_ends
        if ends >= MANY_EARLY_ENDS or (ends >= HABITUAL_EARLY_ENDS and 2 * ends >= conduct.orders):
            text = (
                f"{member} ended {ends} exposure periods early in {option_class.settings.symbol} "
                f"on {option_class.date}, with {conduct.orders} orders"
            )
            log.alert("early_ends", "4.12", text, conduct.last_early_end)
    option_class.conduct.clear()

"""Members' conduct that the filings call an offence. The exchange broke no rule, so a person must judge."""

from typing import Final

from outcry.records.audit.book import NOBODY, Interest
from outcry.records.audit.findings import Log
from outcry.records.audit.market import Auction, Market, Pit

# CBOE 6.14 .01 gives no number for "a pattern or practice". These are for one member, class and day.
MANY_EARLY_ENDS: Final = 100
HABITUAL_EARLY_ENDS: Final = 10  # if half or more of the member's orders ended a flash


def note_end(market: Market, pit: Pit, auction: Auction, reason: str) -> None:
    log, order = market.log, auction.order
    if auction.mechanism == "size_quote" and reason == "cancelled" and auction.shunned != NOBODY:
        shunned = pit.conduct_of(order.member).shunned
        shunned[order.half] = max(auction.shunned, shunned.get(order.half, NOBODY))
    by_an_order = reason in ("same_side_order", "opposite_side_order")
    if auction.mechanism == "hal" and by_an_order and not auction.has_printed:
        conduct = pit.conduct_of(market.entry.sender)
        conduct.early_ends += 1
        conduct.last_early_end = log.time, log.batch


def watch_for_retry(log: Log, pit: Pit, order: Interest) -> None:
    """Rule 11.6, CBOE 6.74(f)(iv): the broker turned a price down, and may now trade at a worse one."""
    shunned = pit.conduct_of(order.member).shunned.get(order.half)
    if shunned is not None and order.rank + shunned > 0:
        text = (
            f"{order} in {order.half.name} could trade at a worse price than "
            f"{order.half.opposite.price(shunned)}, the response after which it cancelled a SizeQuote"
        )
        log.alert("size_quote", "11.6", text)


def end_day(log: Log, pit: Pit) -> None:
    for member, conduct in pit.conduct.items():
        ends = conduct.early_ends
        if ends >= MANY_EARLY_ENDS or (ends >= HABITUAL_EARLY_ENDS and 2 * ends >= conduct.orders):
            text = (
                f"{member} ended {ends} exposure periods early in {pit.settings.symbol} on {pit.date}, "
                f"with {conduct.orders} orders"
            )
            log.alert("early_ends", "4.12", text, conduct.last_early_end)
    pit.conduct.clear()

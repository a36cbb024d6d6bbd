"""Rule 17.2: shown size trades before hidden size, and a refill goes to the back of the queue.

That hidden size trades before any worse price is plain price priority, since the rebuilt book holds it.
"""

from collections.abc import Iterator

from outcry.protocol import events as e
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Trade


def check_booking(log: Log, order: Interest, event: e.Booked) -> None:
    log.examined["reserve"] += 1
    shown = event.qty if event.shown is None else event.shown
    if shown != order.shown:
        log.violation("reserve", "17.2", f"{order} shows {shown} of {event.qty}, where {order.shown} is due")


def check_refilled(log: Log, order: Interest) -> None:
    """Once the command is done."""
    if order.hidden and not order.shown:
        log.violation("reserve", "17.2", f"{order} has {order.hidden} hidden, and was not refilled")
        order.side.refill(order)


def check_trade(log: Log, trade: Trade) -> None:
    for part in trade.parts:
        order = part.interest
        if not (order.display and part.rested) or part.is_taker:
            continue
        log.examined["reserve"] += 1
        if part.hidden and (passed_over := _ahead_of_hidden(trade, order)):
            log.violation(
                "reserve", "17.2", f"{trade} served the hidden size of {order} before {passed_over}"
            )
        elif order.is_refilled and (older := next(_ahead_of_refill(trade, order), None)):
            log.violation("reserve", "17.2", f"{trade} served a refill of {order} ahead of {older}")


def _quotes_beside(trade: Trade, order: Interest) -> list[Interest]:
    quotes = [own[order.side] for own in trade.option_class.quotes.values() if order.side in own]
    return [quote for quote in quotes if quote.rank == order.rank]


def _ahead_of_hidden(trade: Trade, order: Interest) -> str | None:
    side, level = order.side, order.side.levels.get(order.rank)
    if level is None:
        return None
    shown, taker = level.qty - level.hidden, trade.parts[0]
    if trade.via == "size_quote":  # rule 11.5: only customers take part
        shown = side.shown_customers_at(order.rank)
    elif taker.interest.kind == "quote" and taker.is_arriving and not side.is_stock:  # rule 1.5
        shown -= sum([quote.booked for quote in _quotes_beside(trade, order)])
    if shown:
        return f"{shown} that were shown at its price"
    if level.customer_hidden and not order.is_customer and not side.is_stock:
        return f"{level.customer_hidden} that customers had hidden"
    return None


def _ahead_of_refill(trade: Trade, order: Interest) -> Iterator[Interest]:
    """Each member's oldest is enough to look at. A stock's whole queue is judged by rule 15.2."""
    settings, level = trade.option_class.settings, order.side.levels.get(order.rank)
    if level is None or trade.via != "book" or settings.algorithm != "price_time" or order.side.is_stock:
        return
    orders = [next(iter(own)) for own in level.orders.values()]
    quotes = [] if trade.parts[0].interest.kind == "quote" else _quotes_beside(trade, order)  # rule 1.5
    has_priority = order.is_customer and "customer" in settings.overlays
    for other in orders + quotes:
        is_older = other.shown and other.place < order.place
        if is_older and (other.is_customer or not has_priority):
            yield other

"""Section 15: a stock trades on its own book, by price and then by time, and in no other way."""

from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Trade


def check_is_option(log: Log, order: Interest, treatment: str) -> None:
    """The order is being given a treatment that is only for options."""
    if order.side.is_stock or order.class_ in order.side.legs:
        log.violation("stock", "15.2", f"{order} names the stock of {order.class_}, and was {treatment}")


def check_trade(log: Log, trade: Trade) -> None:
    log.examined["stock"] += 1
    if not trade.option_class.is_open:
        log.violation("stock", "13.1", f"{trade} was made while the class was {trade.option_class.phase}")
    for party in [part.interest for part in trade.parts if part.rested and not part.is_taker]:
        if party.side.has_older_than(party):
            text = f"{trade} served {party} ahead of an older {party.side.noun} at its price"
            log.violation("stock", "15.2", text)

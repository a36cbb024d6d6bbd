"""Rule 17.1: a stop order is elected when, and only when, the market reaches it, and in its turn."""

from typing import Final

from outcry.protocol import record
from outcry.records.audit.findings import Log
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Market, OptionClass

_SLICE: Final = 100  # a server takes other commands after this many


def check_elected(log: Log, option_class: OptionClass, order: Interest) -> None:
    log.examined["stops"] += 1
    line, stop = option_class.stops.line, order.side.price(order.stop)
    if not option_class.is_open:
        log.violation("stops", "17.1", f"{order} was elected while the class was {option_class.phase}")
    elif order not in line:
        log.violation("stops", "17.1", f"{order} was elected, though the market had not reached {stop}")
    elif order is not (first := next(iter(line))):
        log.violation("stops", "17.1", f"{order} was elected ahead of {first}")


def check_none_due(market: Market, option_class: OptionClass) -> None:
    """Once a command is done. What a full slice leaves over, the exchange's own commands must take up."""
    stops = option_class.stops
    may_wait = stops.elected >= _SLICE or (
        stops.is_behind and (stops.elected > 0 or type(market.entry.command) is not record.Wake)
    )
    if option_class.is_open and not may_wait:
        for order in list(stops.line):
            stops.remove(order)
            text = f"{order} was not elected, though the market had reached {order.side.price(order.stop)}"
            market.log.violation("stops", "17.1", text)
    stops.elected, stops.is_behind = 0, bool(stops.line)

"""Following stop orders while they wait."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.records.audit.checks import elections
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Market, OptionClass


def wait(market: Market, option_class: OptionClass, order: Interest, stop: int) -> None:
    order.waiting, order.working = order.waiting + order.working, 0
    option_class.stops.add(order, stop)
    market.with_stops[order.class_] = option_class


def replace(market: Market, option_class: OptionClass, order: Interest, command: c.Replace, qty: int) -> None:
    """Only less size keeps its place."""
    rank = order.rank if command.price is None else cents(command.price) * order.side.sign
    stop = order.stop if command.stop is None else cents(command.stop) * order.side.sign
    if (rank, stop) != (order.rank, order.stop) or qty > order.waiting:
        option_class.stops.remove(order)
        wait(market, option_class, order, stop)
    order.rank, order.waiting = rank, qty


def note_sale(option_class: OptionClass, sale: e.LastSale) -> None:
    if option_class.is_open:
        bids, price = option_class.book_side(sale.series, "buy"), cents(sale.price)
        option_class.stops.reach(bids, price)
        option_class.stops.reach(bids.opposite, -price)


def elect(market: Market, option_class: OptionClass, order: Interest, qty: int) -> None:
    if qty != order.waiting or qty == 0:
        raise ImpossibleEvent(f"{qty} of {order} were elected, but it had {order.waiting} waiting")
    stops = option_class.stops
    stops.line_up(option_class.is_open)
    elections.check_elected(market.log, option_class, order)
    stops.remove(order)
    stops.elected += 1
    order.working, order.waiting = qty, 0


def line_up(market: Market) -> None:
    for option_class in market.with_stops.values():
        option_class.stops.line_up(option_class.is_open)


def close_command(market: Market) -> None:
    line_up(market)
    for symbol, option_class in list(market.with_stops.items()):
        elections.check_none_due(market, option_class)
        if not option_class.stops:
            del market.with_stops[symbol]

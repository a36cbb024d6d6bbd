"""Following the orders that are sent to other exchanges."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.records.audit.checks import (
    accounting,
    fees,
    instructions,
    price_band,
    stock,
    trade_through,
)
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.market import Market, OptionClass, Route


def on_routed(market: Market, to: str, event: e.Routed) -> None:
    option_class, order = market.class_of(event), market.order(to, event.order_id)
    stock.check_is_option(market.log, order, "routed")
    instructions.check_treatment(market, order, "routed")
    order.take_working(event.qty, "routed")
    order.routed += event.qty
    facing = order.side.opposite
    route = option_class.routes[event.linkage] = Route(
        order, event.venue, cents(event.price) * facing.sign, event.qty
    )
    trade_through.check_route(market.log, route)
    if not order.is_limited:
        price_band.check_reach(market.log, f"a route at {event.price}", order, -route.rank)
    quote = facing.away.get(event.venue)
    if quote is not None and option_class.settings.trade_and_ship:  # rule 5.3
        quote.qty -= event.qty
        if quote.qty <= 0:
            del facing.away[event.venue]


def on_linkage_order(market: Market, to: str, event: e.LinkageOrder) -> None:
    """The venue must be sent just what the order was told."""
    option_class = market.class_of(event)
    route, side = option_class.routes.get(event.linkage), option_class.book_side(event.series, event.side)
    sent = (side, to, cents(event.price) * side.opposite.sign, event.qty)
    if route is None or (route.order.side, route.venue, route.rank, route.qty) != sent:
        text = f"Linkage order {event.linkage} to {to}, for {event.qty} at {event.price}, matches no route"
        market.log.violation("conservation", "5.1", text)


def on_route_returned(market: Market, to: str, event: e.RouteReturned) -> None:
    """Rule 5.4: all that the venue did not fill comes back, and that side of its quote is dropped."""
    order, route = market.order(to, event.order_id), market.class_of(event).routes.pop(event.linkage, None)
    if route is None or route.order is not order or route.qty != event.qty:
        raise ImpossibleEvent(f"{event.qty} of {order} came back, which is not what was away on that route")
    order.routed -= event.qty
    order.working += event.qty
    order.side.opposite.away.pop(route.venue, None)


def settle(market: Market, option_class: OptionClass, member: str, fill: e.Fill) -> None:
    """Rules 5.2 and 5.4: the order gets what the venue reported, and that is no last sale of ours."""
    order, report = market.order(member, fill.order_id or 0), market.entry.command
    accounting.take_number(market, option_class, fill.trade)
    if not isinstance(report, c.LinkageReport) or report.qty != fill.qty:
        raise ImpossibleEvent(f"{order} was filled away for {fill.qty}, which no venue reported")
    route = option_class.routes.get(report.linkage)
    if route is None or (route.order, route.venue) != (order, market.entry.sender) or fill.qty > route.qty:
        raise ImpossibleEvent(f"{order} was filled away for {fill.qty}, which it had not routed there")
    if fill.qty < route.qty:
        option_class.routes[report.linkage] = route._replace(qty=route.qty - fill.qty)
    else:
        del option_class.routes[report.linkage]
    order.routed -= fill.qty
    order.filled += fill.qty
    accounting.check_totals(market, order, fill)
    if fill.venue != route.venue:
        market.log.violation("accounts", "16.1", f"{order} was filled on {route.venue}, not on {fill.venue}")
    fees.check_fill(market, member, order.origin, fill, "routed")
    trade_through.check_away_fill(market.log, route, cents(fill.price))

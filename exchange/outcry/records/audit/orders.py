"""Following each order from its acceptance to its end, and accounting for every contract on the way."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.records.audit import alerts, all_or_none, auctions, exposure, priority, quotes, trade_through
from outcry.records.audit.book import ANY_PRICE, NOBODY, Half, Interest, sign_of
from outcry.records.audit.findings import Impossible
from outcry.records.audit.market import Market, Pit, Route


def on_accepted(market: Market, to: str, event: e.Accepted) -> None:
    command = market.entry.command
    if event.order_id is not None:
        if not isinstance(command, c.Order | c.Cross | c.SizeQuote | c.Respond) or to != market.entry.sender:
            raise Impossible(f"{to} did not send the order numbered {event.order_id}")
        _admit(market, to, event, command)
    elif isinstance(command, c.Quote):
        quotes.begin(market, market.pit(event), command)
    elif isinstance(command, c.Release):
        order = market.pit(event).held.pop((command.member or to, command.id), None)
        if order is None:
            raise Impossible(f"{to} released an order that was not held")
        market.touched.append(order)
        order.working, order.held = order.working + order.held, 0


def _admit(
    market: Market, member: str, event: e.Accepted, command: c.Order | c.Cross | c.SizeQuote | c.Respond
) -> None:
    pit = market.pit(event)
    if event.series is not None:
        half = pit.half(event.series, event.side)
        _compare_market(market, half if half.sign > 0 else half.opposite, event)
    elif event.legs:
        half = pit.package(event.legs, event.side)
    else:
        half = pit.auction(event.auction).order.half.opposite
    sign = sign_of(event.side)
    rank = _rank(event.price, sign)
    order = Interest("order", member, event.id, half, rank, event.origin, event.qty or 0)
    order.order_id, order.tif, order.since = event.order_id, event.tif, event.time
    order.qty, order.written_sign = order.working, sign
    side = command.side or event.side
    if (event.qty, event.side, rank) != (command.qty, side, _rank(command.price, sign)):
        market.log.violation("conservation", None, f"{order} was accepted on other terms than it was sent")

    if isinstance(command, c.Respond):
        auctions.respond(market, pit, order, command)
        if command.for_order is not None:
            return  # from here on, the events are about the order that lends it its size
    elif isinstance(command, c.Order):
        order.solicited = command.solicited
        pit.conduct_of(member).orders += 1
        _arrive(market, pit, order)
    else:
        for contra in auctions.start_cross(market, pit, order, event):
            _open(market, contra)
        alerts.watch_for_retry(market.log, pit, order)
    _open(market, order)


def _rank(price: object, sign: int) -> int:
    return ANY_PRICE if price is None else cents(price) * sign


def _open(market: Market, order: Interest) -> None:
    assert order.order_id is not None
    if market.orders.setdefault(order.order_id, order) is not order:
        raise Impossible(f"{order} has the number of another open order, {order.order_id}")
    market.touched.append(order)


def _arrive(market: Market, pit: Pit, order: Interest) -> None:
    market.arrived = order
    exposure.check_arrival(market, pit, order)
    alerts.watch_for_retry(market.log, pit, order)


def _compare_market(market: Market, bids: Half, event: e.Accepted) -> None:
    """An acceptance gives the market that the order met, so the rebuilt books can be proved against it."""
    market.log.examined["market"] += 1
    offers = bids.opposite
    for whose, half, rank, stated in (
        ("our", bids, bids.best, event.bid),
        ("our", offers, offers.best, event.ask),
        ("the away", bids, bids.away_best, event.away_bid),
        ("the away", offers, offers.away_best, event.away_ask),
    ):
        if (None if rank in (NOBODY, ANY_PRICE) else rank) != (stated and cents(stated) * half.sign):
            text = (
                f"an acceptance gives {whose} {half.word} in {half.name} as {stated or 'none'}, "
                f"but the events before it make it {half.price(rank)}"
            )
            market.log.violation("market", None, text)


def _spend(order: Interest, qty: int, doing: str) -> None:
    if not 0 < qty <= order.working:
        raise Impossible(f"{qty} of {order} were {doing}, but it had {order.working} to work")
    order.working -= qty


def on_booked(market: Market, to: str, event: e.Booked) -> None:
    pit, order = market.pit(event), market.order(to, event.order_id)
    _spend(order, event.qty - order.booked, "booked")
    order.is_turner = pit.is_open and order.rank > order.half.best
    order.half.show(order, event.qty)
    if _rank(event.price, order.written_sign) != order.rank:
        market.log.violation("conservation", "3.5", f"{order} was booked at {event.price}, not at its limit")
    priority.check_booking(market.log, pit, order)


def on_held(market: Market, to: str, event: e.Held) -> None:
    order = market.order(to, event.order_id)
    _spend(order, event.qty - order.held, "held")
    order.held = event.qty
    market.pit(event).held[to, order.id] = order


def on_lifted(market: Market, to: str, event: record.Lifted) -> None:
    for order_id in event.order_ids:
        order = market.orders.get(order_id)
        if order is None:
            raise Impossible(f"the opening lifted order {order_id}, which is not open")
        market.touched.append(order)
        order.working += order.booked
        order.half.show(order, 0)


def on_replaced(market: Market, to: str, event: e.Replaced) -> None:
    """Rule 1.3: the command gives the new total, of which some may have filled."""
    pit, order, command = market.pit(event), market.order(to, event.order_id), market.entry.command
    if not isinstance(command, c.Replace) or event.qty != command.qty - order.filled or event.qty <= 0:
        raise Impossible(f"{order} has filled {order.filled}, so no replace leaves it {event.qty} open")
    if order.leaves != order.booked + order.held:
        raise Impossible(f"{order} was replaced while it was flashed, lent or routed")
    rank, grows = _rank(command.price, order.written_sign), event.qty > order.leaves
    if rank != order.rank or (order.held and (grows or order.booked)):
        order.half.show(order, 0)
        pit.held.pop((to, order.id), None)
        order.rank, order.working, order.held, order.since = rank, event.qty, 0, event.time
        _arrive(market, pit, order)
    elif order.held:
        order.held = event.qty
    else:
        order.half.show(order, event.qty)
        if grows:
            order.since, order.is_turner = event.time, False
            exposure.check_arrival(market, pit, order)


def on_cancelled(market: Market, to: str, event: e.Cancelled) -> None:
    pit, order = market.pit(event), market.order(to, event.order_id)
    if event.rule == "4.6":
        auctions.take_back(market, order, event.qty)
        order.working += event.qty
    auction = pit.auctions.get(order.auction or 0)
    if auction is not None and auction.order is order:
        auction.shunned = auction.best_response()
    within_reach = order.working + order.booked + order.held
    if not 0 < event.qty <= within_reach:
        raise Impossible(f"{event.qty} of {order} were cancelled, but {within_reach} could be")
    worked = min(event.qty, order.working)
    booked = min(event.qty - worked, order.booked)
    order.working -= worked
    order.half.show(order, order.booked - booked)
    order.held -= event.qty - worked - booked
    if order.held == 0:
        pit.held.pop((to, order.id), None)
    if event.leaves != order.leaves:
        text = f"a cancel says that {order} has {event.leaves} open, but it has {order.leaves}"
        market.log.violation("conservation", None, text)


def on_routed(market: Market, to: str, event: e.Routed) -> None:
    pit, order = market.pit(event), market.order(to, event.order_id)
    _spend(order, event.qty, "routed")
    order.routed += event.qty
    facing = order.half.opposite
    route = pit.routes[event.linkage] = Route(order, event.venue, cents(event.price) * facing.sign, event.qty)
    trade_through.check_route(market.log, route)
    quote = facing.away.get(event.venue)
    if quote is not None and pit.settings.trade_and_ship:  # rule 5.3
        quote.qty -= event.qty
        if quote.qty <= 0:
            del facing.away[event.venue]


def on_linkage_order(market: Market, to: str, event: e.LinkageOrder) -> None:
    """The venue must be sent just what the order was told."""
    pit = market.pit(event)
    route, half = pit.routes.get(event.linkage), pit.half(event.series, event.side)
    sent = (half, to, cents(event.price) * half.opposite.sign, event.qty)
    if route is None or (route.order.half, route.venue, route.rank, route.qty) != sent:
        text = f"Linkage order {event.linkage} to {to}, for {event.qty} at {event.price}, matches no route"
        market.log.violation("conservation", "5.1", text)


def on_route_returned(market: Market, to: str, event: e.RouteReturned) -> None:
    """Rule 5.4: all that the venue did not fill comes back, and that side of its quote is dropped."""
    order, route = market.order(to, event.order_id), market.pit(event).routes.pop(event.linkage, None)
    if route is None or route.order is not order or route.qty != event.qty:
        raise Impossible(f"{event.qty} of {order} came back, which is not what was away on that route")
    order.routed -= event.qty
    order.working += event.qty
    order.half.opposite.away.pop(route.venue, None)


def balance(market: Market) -> None:
    """Once a command is done, what is open must be somewhere: on a book, at a desk, away or in an auction."""
    log = market.log
    log.examined["conservation"] += len(market.touched)
    for order in dict.fromkeys(market.touched):
        if order.tif == "fok":
            all_or_none.check_fill_or_kill(log, order)
        if order.working and order.auction is None:
            text = f"{order.working} of {order} vanished: they were not filled, booked, routed or cancelled"
            log.violation("conservation", None, text)
            order.working = 0
        if order.leaves == 0:
            if order.kind == "order" and order.auction is not None:
                log.violation("conservation", None, f"{order} is finished, but its auction never ended")
            market.orders.pop(order.order_id or 0, None)
    market.touched.clear()

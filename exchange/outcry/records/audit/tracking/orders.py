"""Following each order from its acceptance to its end, and accounting for every contract on the way."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.records.audit.checks import (
    alerts,
    all_or_none,
    exposure,
    flash_meetings,
    position_limit,
    price_band,
    price_priority,
    stock,
)
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import ANY_PRICE, NO_PRICE, BookSide, Interest, sign_of
from outcry.records.audit.state.market import Market, OptionClass
from outcry.records.audit.tracking import auctions, quotes


def on_accepted(market: Market, to: str, event: e.Accepted) -> None:
    command = market.entry.command
    if event.order_id is not None:
        if not isinstance(command, c.Order | c.Cross | c.SizeQuote | c.Respond) or to != market.entry.sender:
            raise ImpossibleEvent(f"{to} did not send the order numbered {event.order_id}")
        _admit(market, to, event, command)
    elif isinstance(command, c.Quote):
        quotes.begin(market, market.class_of(event), command)
    elif isinstance(command, c.Release):
        order = market.class_of(event).held.pop((command.member or to, command.id), None)
        if order is None:
            raise ImpossibleEvent(f"{to} released an order that was not held")
        market.touch(order)
        order.working, order.held = order.working + order.held, 0


def _admit(
    market: Market, member: str, event: e.Accepted, command: c.Order | c.Cross | c.SizeQuote | c.Respond
) -> None:
    option_class = market.class_of(event)
    if event.series is not None:
        side = option_class.book_side(event.series, event.side)
        _compare_market(market, side if side.sign > 0 else side.opposite, event)
    elif event.legs:
        side = option_class.package(event.legs, event.side)
    else:
        side = option_class.auction(event.auction).order.side.opposite
    sign = sign_of(event.side)
    rank = _rank(event.price, sign)
    order = Interest("order", member, event.id, side, rank, event.origin, event.qty or 0)
    order.order_id, order.tif, order.class_ = event.order_id, event.tif, event.class_
    order.make_young(event.time)
    order.qty, order.written_sign = order.working, sign
    sent = _rank(command.price, sign)
    is_as_priced = rank == sent or auctions.is_moved_up(market, option_class, order, sent)
    if (event.qty, event.side) != (command.qty, command.side or event.side) or not is_as_priced:
        market.log.violation("conservation", None, f"{order} was accepted on other terms than it was sent")

    if event.for_order is None:
        position_limit.check_order(market, option_class, order, order.working)
    if isinstance(command, c.Respond):
        auctions.respond(market, option_class, order, command)
        if command.for_order is not None:
            return  # from here on, the events are about the order that lends it its size
    elif isinstance(command, c.Order):
        order.solicited = command.solicited
        if side.legs:
            stock.check_is_option(market.log, order, "taken as a package")
        option_class.conduct_of(member).orders += not side.is_stock
        _arrive(market, option_class, order)
    else:
        stock.check_is_option(market.log, order, "put up for auction")
        for contra in auctions.start_cross(market, option_class, order, event):
            contra.class_ = order.class_
            _open(market, contra)
        alerts.watch_for_retry(market.log, option_class, order)
    _open(market, order)


def _rank(price: object, sign: int) -> int:
    return ANY_PRICE if price is None else cents(price) * sign


def _open(market: Market, order: Interest) -> None:
    assert order.order_id is not None
    if market.orders.setdefault(order.order_id, order) is not order:
        raise ImpossibleEvent(f"{order} has the number of another open order, {order.order_id}")
    market.classes[order.class_].account(order.member).orders[order] = None
    market.changed.append(order)


def _arrive(market: Market, option_class: OptionClass, order: Interest) -> None:
    market.arrived = order
    exposure.check_principal(market, order)
    if market.is_corrected:
        price_band.check_arrival(market, option_class, order)
        flash_meetings.check_arrival(market, order)
    alerts.watch_for_retry(market.log, option_class, order)


def _compare_market(market: Market, bids: BookSide, event: e.Accepted) -> None:
    """An acceptance gives the market that the order met, so the rebuilt books can be proved against it."""
    market.log.examined["market"] += 1
    offers = bids.opposite
    for whose, side, rank, stated in (
        ("our", bids, bids.best, event.bid),
        ("our", offers, offers.best, event.ask),
        ("the away", bids, bids.away_best, event.away_bid),
        ("the away", offers, offers.away_best, event.away_ask),
    ):
        if (None if rank in (NO_PRICE, ANY_PRICE) else rank) != (stated and cents(stated) * side.sign):
            text = (
                f"an acceptance gives {whose} {side.noun} in {side.name} as {stated or 'none'}, "
                f"but the events before it make it {side.price(rank)}"
            )
            market.log.violation("market", None, text)


def on_booked(market: Market, to: str, event: e.Booked) -> None:
    option_class, order = market.class_of(event), market.order(to, event.order_id)
    # Rule 4.6: a maker's order that was lent as it arrived is told what it has on the book once it is back.
    is_back = market.is_corrected and order is market.returned and event.qty == order.booked
    if not is_back:
        order.take_working(event.qty - order.booked, "booked")
        may_turn = option_class.is_open and not (order.has_rested and market.is_corrected)
        order.has_rested, order.is_turner = True, may_turn and order.rank > order.side.best
        order.side.set_booked(order, event.qty)
    if market.is_corrected and not option_class.is_open:
        exposure.check_waiting(market, order)
    if _rank(event.price, order.written_sign) != order.rank:
        market.log.violation("conservation", "3.5", f"{order} was booked at {event.price}, not at its limit")
    price_priority.check_booking(market.log, option_class, order)


def on_held(market: Market, to: str, event: e.Held) -> None:
    order = market.order(to, event.order_id)
    stock.check_is_option(market.log, order, "held")
    order.take_working(event.qty - order.held, "held")
    order.held = event.qty
    market.class_of(event).held[to, order.id] = order


def on_lifted(market: Market, to: str, event: record.Lifted) -> None:
    for order_id in event.order_ids:
        order = market.orders.get(order_id)
        if order is None:
            raise ImpossibleEvent(f"the opening lifted order {order_id}, which is not open")
        market.touch(order)
        order.working += order.booked
        order.side.set_booked(order, 0)


def on_replaced(market: Market, to: str, event: e.Replaced) -> None:
    """Rule 1.3: the command gives the new total, of which some may have filled."""
    option_class, order, command = (
        market.class_of(event),
        market.order(to, event.order_id),
        market.entry.command,
    )
    if not isinstance(command, c.Replace) or event.qty != command.qty - order.filled or event.qty <= 0:
        raise ImpossibleEvent(f"{order} has filled {order.filled}, so no replace leaves it {event.qty} open")
    if order.leaves != order.booked + order.held:
        raise ImpossibleEvent(f"{order} was replaced while it was flashed, lent or routed")
    position_limit.check_order(market, option_class, order, event.qty)
    rank, grows = _rank(command.price, order.written_sign), event.qty > order.leaves
    if rank != order.rank or (order.held and (grows or order.booked)):
        order.side.set_booked(order, 0)
        option_class.held.pop((to, order.id), None)
        order.has_rested &= rank == order.rank
        order.rank, order.working, order.held = rank, event.qty, 0
        order.make_young(event.time)
        _arrive(market, option_class, order)
    elif order.held:
        order.held = event.qty
    elif grows:
        order.side.set_booked(order, 0)  # it goes to the back of its level
        order.side.set_booked(order, event.qty)
        order.is_turner = False
        order.make_young(event.time)
        exposure.check_principal(market, order)
    else:
        order.side.set_booked(order, event.qty)


def on_cancelled(market: Market, to: str, event: e.Cancelled) -> None:
    option_class, order = market.class_of(event), market.order(to, event.order_id)
    if order.lent and not (order.working or order.booked or order.held):  # rule 4.6: the cancel was waiting
        auctions.take_back(market, order, event.qty)
        order.working += event.qty
    if event.reason == "fok" and market.is_corrected:
        flash_meetings.check_killed(market, order)
    auction = option_class.auctions.get(order.auction or 0)
    if auction is not None and auction.order is order:
        auction.declined = auction.best_response()
    within_reach = order.working + order.booked + order.held
    if not 0 < event.qty <= within_reach:
        raise ImpossibleEvent(f"{event.qty} of {order} were cancelled, but {within_reach} could be")
    worked = min(event.qty, order.working)
    booked = min(event.qty - worked, order.booked)
    order.working -= worked
    order.side.set_booked(order, order.booked - booked)
    order.held -= event.qty - worked - booked
    if order.held == 0:
        option_class.held.pop((to, order.id), None)
    if event.leaves != order.leaves:
        text = f"a cancel says that {order} has {event.leaves} open, but it has {order.leaves}"
        market.log.violation("conservation", None, text)


def balance(market: Market) -> None:
    """Once a command is done, what is open must be somewhere: on a book, at a desk, away or in an auction."""
    log = market.log
    log.examined["conservation"] += len(market.changed)
    for order in dict.fromkeys(market.changed):
        if order.tif == "fok":
            all_or_none.check_fill_or_kill(log, order)
        elif order.tif == "ioc" and order.leaves != order.lent:
            log.violation("conservation", "3.2", f"{order} is immediate-or-cancel, but was kept")
        if order.working and order.auction is None:
            text = f"{order.working} of {order} vanished: they were not filled, booked, routed or cancelled"
            log.violation("conservation", None, text)
            order.working = 0
        if order.leaves == 0:
            if order.kind == "order" and order.auction is not None:
                log.violation("conservation", None, f"{order} is finished, but its auction never ended")
            if market.orders.pop(order.order_id or 0, None):
                market.classes[order.class_].account(order.member).orders.pop(order, None)
    market.changed.clear()

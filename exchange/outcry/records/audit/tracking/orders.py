"""Following each order from its acceptance to its end, and accounting for every contract on the way."""

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.prices import cents
from outcry.records.audit.checks import (
    alerts,
    all_or_none,
    coa,
    exposure,
    flash_meetings,
    instructions,
    position_limit,
    price_band,
    price_priority,
    reserve,
    stock,
)
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import ANY_PRICE, NO_PRICE, BookSide, Interest, sign_of
from outcry.records.audit.state.market import Market, OptionClass
from outcry.records.audit.tracking import auctions, quotes, stops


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
        _compare_market(market, side, event)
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
    if side.legs and not isinstance(command, c.Respond):
        stock.check_package(market.log, option_class, order)
    if isinstance(command, c.Respond):
        auctions.respond(market, option_class, order, command)
        if command.for_order is not None:
            return  # from here on, the events are about the order that lends it its size
    elif isinstance(command, c.Order):
        order.solicited, order.post_only, order.sweep = command.solicited, command.post_only, command.sweep
        order.display, order.min_qty = command.display or 0, command.min_qty or 0
        instructions.check_terms(market, order, event, command)
        option_class.conduct_of(member).orders += not side.is_stock
        if command.stop is None:
            _arrive(market, option_class, order)
        else:
            stops.wait(market, option_class, order, cents(command.stop) * sign)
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
    market.arrived, order.was_auctioned = order, False
    exposure.check_principal(market, order)
    if market.is_corrected:
        price_band.check_arrival(market, option_class, order)
        flash_meetings.check_arrival(market, order)
    alerts.watch_for_retry(market.log, option_class, order)


def on_elected(market: Market, to: str, event: e.Elected) -> None:
    """Rule 17.1: it arrives now, unless it is cancelled where another order would have been refused."""
    option_class, order = market.class_of(event), market.order(to, event.order_id)
    stops.elect(market, option_class, order, event.qty)
    _compare_market(market, order.side, event)
    order.make_young(event.time)
    if market.ended:
        auctions.close_command(market)
    market.returned = None
    following = market.events[market.position + 1 : market.position + 2]
    if not any(type(x) is e.Cancelled and x.order_id == order.order_id for _, x in following):
        _arrive(market, option_class, order)


def _compare_market(market: Market, own: BookSide, event: e.Accepted | e.Elected) -> None:
    """An acceptance gives the market that the order met, so the rebuilt books can be proved against it."""
    market.log.examined["market"] += 1
    bids, offers = (own, own.opposite) if own.sign > 0 else (own.opposite, own)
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
    if order.hidden == order.booked == event.qty:
        order.side.refill(order)
        reserve.check_booking(market.log, order, event)
        return
    # Rule 4.6: a maker's order that was lent as it arrived is told what it has on the book once it is back.
    is_back = market.is_corrected and order is market.returned and event.qty == order.booked
    if not is_back:
        order.take_working(event.qty - order.booked, "booked")
        if order.side.legs and order.rank > order.side.best:
            coa.check_not_skipped(market, option_class, order, "was booked")
        if order.post_only:
            instructions.check_post_only_booking(market.log, option_class, order)
        may_turn = option_class.is_open and not (order.has_rested and market.is_corrected)
        order.has_rested, order.is_turner = True, may_turn and order.rank > order.side.best
        if order.display:  # rule 5.4: it and any earlier part take one new place
            order.side.set_booked(order, 0)
        order.side.set_booked(order, event.qty)
    if order.display or event.shown is not None:
        reserve.check_booking(market.log, order, event)
    if market.is_corrected and not option_class.is_open and not order.was_auctioned:  # rule 19.5
        exposure.check_waiting(market, order)
    if _rank(event.price, order.written_sign) != order.rank:
        market.log.violation("conservation", "3.5", f"{order} was booked at {event.price}, not at its limit")
    price_priority.check_booking(market.log, option_class, order)


def on_held(market: Market, to: str, event: e.Held) -> None:
    order = market.order(to, event.order_id)
    stock.check_is_option(market.log, order, "held")
    instructions.check_treatment(market, order, "held")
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
    if order.leaves != order.booked + order.held + order.waiting:
        raise ImpossibleEvent(f"{order} was replaced while it was flashed, lent or routed")
    position_limit.check_order(market, option_class, order, event.qty)
    rank, grows = _rank(command.price, order.written_sign), event.qty > order.leaves
    if order.waiting:
        stops.replace(market, option_class, order, command, event.qty)
    elif rank != order.rank or (order.held and (grows or order.booked)):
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
    if event.reason == "min_qty" or (event.reason == "fok" and market.is_corrected):
        flash_meetings.check_killed(market, order)
    elif event.reason == "post_only":
        instructions.check_post_only_cancel(market.log, option_class, order)
    if order.waiting:
        option_class.stops.remove(order)
        order.working, order.waiting = order.waiting, 0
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
        if order.min_qty:
            instructions.check_minimum(log, order)
        elif order.display:
            reserve.check_refilled(log, order)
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

"""The commands that enter, change, cancel and release orders. Each checks everything before it acts."""

from outcry.engine import exposure
from outcry.engine.arrival import arrive
from outcry.engine.auctions.size_quote import watch_for_retry
from outcry.engine.floor import Floor
from outcry.engine.linkage import work_remainder
from outcry.engine.orders import Order
from outcry.engine.protections import check_standing
from outcry.engine.seat import Member, Seat
from outcry.engine.terms import acceptance, check_newcomer, draft, find_half, limit_price, origin_for
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.prices import cents


def enter(floor: Floor, member: Member, command: c.Order) -> None:
    id, side, price = command.id, command.side, command.price
    half = find_half(floor, command.series, command.legs, command.class_, side)
    seat = floor.seat(member, half.book.pit.symbol)
    check_newcomer(seat, id)
    limit = None if price is None else limit_price(half.book, price)
    order = draft(seat, id, half, side, command.qty, limit, origin_for(member, command.origin))
    order.tif = command.tif
    order.solicited = command.solicited
    order.booth = command.booth
    if order.is_principal:
        _check_principal(order)
        seat.has_principal = True
    seat.admit(order)
    seat.tell(acceptance(order, "order", command.legs))
    if seat.withdrawn_size_quotes:
        watch_for_retry(order)
    arrive(order)


def _check_principal(order: Order) -> None:
    _check_own_auctions(order)
    refusal = exposure.objection(order)
    if refusal is not None:
        raise refusal


def _check_own_auctions(principal: Order) -> None:
    book = principal.half.book
    for each in [book, *[leg.book for leg in book.legs]]:
        for auction in each.auctions:
            auction.screen_principal(principal)


def _find(seat: Seat, id: str) -> Order:
    order = seat.orders.get(id)
    if order is None:
        why = "it has filled or been cancelled" if seat.taken_ids.has(id) else "check the id and the class"
        raise Refusal("unknown_order", f"no order {shown(id)} is open in {seat.pit.symbol}: {why}")
    return order


def _check_request(seat: Seat, request_id: str | None) -> None:
    if request_id is not None and seat.taken_requests.has(request_id):
        raise Refusal("duplicate_id", f"request_id {shown(request_id)} is already taken: use a new one")


def _take_request(seat: Seat, request_id: str | None) -> None:
    if request_id is not None:
        seat.taken_requests.add(request_id)


def cancel(floor: Floor, member: Member, command: c.Cancel) -> None:
    class_, request_id = command.class_, command.request_id
    seat = floor.seat(member, class_)
    _check_request(seat, request_id)
    owner = floor.owner(member, command.member)
    order = _find(seat if owner is member else floor.seat(owner, class_), command.id)
    if order.auction is not None:
        refusal = order.auction.objection_to_cancel(order)
        if refusal is not None:
            raise refusal
    _take_request(seat, request_id)
    if owner is not member:
        seat.tell(e.Accepted(order.id, "cancel", request_id=request_id))
        order.withdraw("operator")
    elif order.withdraw("requested", None, request_id) == 0:
        seat.tell(e.CancelPending(order.id, order.order_id, order.out, request_id))


def replace(floor: Floor, member: Member, command: c.Replace) -> None:
    """Rule 1.3: `qty` is the new total. Only less size at the same price keeps the order's place."""
    seat, request_id = floor.seat(member, command.class_), command.request_id
    _check_request(seat, request_id)
    order = _find(seat, command.id)
    if order.auction is not None or order.out:
        text = f"{shown(order.id)} is in an auction, lent to one, or routed: cancel it, or wait"
        raise Refusal("not_replaceable", text, "4.11")
    price, leaves = cents(command.price), command.qty - order.filled
    repriced = price * order.sign != order.rank or order.price is None
    if repriced or leaves > order.leaves:  # an order that a new tick table left off tick may still shrink
        limit_price(order.half.book, command.price)
    if leaves <= 0:
        _take_request(seat, request_id)
        order.withdraw("replaced", "1.3", request_id)
        return
    if repriced or leaves > order.leaves or (order.size and order.size < order.leaves):
        _check_new_terms(order, leaves, price)
        repriced = repriced or order.size < order.leaves  # a held order that grows is looked at afresh too
    _take_request(seat, request_id)
    seat.tell(e.Replaced(order.id, order.order_id, leaves, order.net(price * order.sign), request_id))
    if repriced:
        _reprice(order, leaves, price * order.sign)
    else:
        _resize(order, leaves)


def _check_new_terms(order: Order, leaves: int, price: int) -> None:
    check_standing(order.seat)
    trial = draft(order.seat, order.id, order.half, order.side, leaves, price, order.origin)
    trial.solicited = order.solicited
    if trial.is_principal:
        _check_principal(trial)


def _resize(order: Order, leaves: int) -> None:
    half, pit = order.half, order.seat.pit
    if order in pit.held:
        pit.held[order] = (pit.held[order][0], leaves)
    elif leaves <= order.size:
        half.reduce(order, order.size - leaves)
    else:
        half.reduce(order, order.size)
        order.take_priority()
        order.since = pit.floor.clock.now
        half.add(order, leaves)
    order.leaves = leaves


def _reprice(order: Order, leaves: int, rank: int) -> None:
    order.seat.pit.unhold(order)
    order.half.reduce(order, order.size)
    order.rank = rank
    order.price = order.net(rank)
    order.free = order.leaves = leaves
    order.since = order.seat.floor.clock.now
    if order.seat.withdrawn_size_quotes:
        watch_for_retry(order)
    arrive(order)


def release(floor: Floor, member: Member, command: c.Release) -> None:
    """Rule 5.7: an operator works PAR, and a firm its own booth."""
    owner = floor.owner(member, command.member)
    order = _find(floor.seat(owner, command.class_), command.id)
    pit = order.seat.pit
    if order not in pit.held:
        raise Refusal("not_held", f"order {shown(order.id)} is not held at PAR or in a booth", "5.7")
    desk = pit.held[order][0]
    if (desk == "booth") != (owner is member):
        who = "its own firm" if desk == "booth" else "an operator"
        raise Refusal("not_permitted", f"order {shown(order.id)} is held at {desk}: {who} releases it", "5.7")
    pit.require_open("a release")
    if order.is_principal:
        _check_own_auctions(order)
    floor.seat(member, pit.symbol).tell(e.Accepted(order.id, "release"))
    order.free += pit.unhold(order)
    work_remainder(order, True)

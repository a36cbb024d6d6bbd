"""The `order` command, and releasing an order from a desk."""

from outcry.engine.auctions.surveillance import WithdrawnSizeQuotes
from outcry.engine.orders.admission import check_order, check_own_crosses
from outcry.engine.orders.arrival import arrive
from outcry.engine.orders.combinations import check_combination, check_linkage_order, is_plain, is_special
from outcry.engine.orders.stops import Stops, check_stop_order, read_stop
from outcry.engine.packages.complex_book import find_side
from outcry.engine.state.instructions import read_instructions
from outcry.engine.state.members import Member
from outcry.engine.state.unit import UnitState
from outcry.engine.trading import exposure
from outcry.engine.trading.limits import check_may_enter
from outcry.engine.trading.linkage import work_remainder
from outcry.engine.trading.terms import acceptance, draft, limit_price, origin_for
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Accepted


def enter(state: UnitState, member: Member, command: c.Order) -> None:
    id, side, price, legs = command.id, command.side, command.price, command.legs
    if member.is_venue and not state.has_stock(command.series):
        check_linkage_order(state, command)
    book_side = find_side(state, command.series, legs, command.class_, side)
    option_class = state.find_class(book_side.book.class_)
    orders = option_class.state_of(member).orders
    check_may_enter(option_class, orders, id)
    has_instructions = not is_plain(command)
    if has_instructions and is_special(command):
        check_combination(command)
    stop = 0 if command.stop is None else read_stop(option_class, book_side.book, command.stop)
    limit = None if price is None else limit_price(option_class, book_side.book, price)
    order = draft(orders, id, origin_for(member, command.origin), book_side, side, command.qty, limit)
    if has_instructions:
        order.instructions = read_instructions(command, stop)
    if stop:
        check_stop_order(option_class, order)
    else:
        check_order(option_class, order)

    orders.admit(order)
    orders.has_principal = orders.has_principal or order.is_principal
    accepted = acceptance(order, "order", legs)
    if has_instructions:
        order.instructions.repeat_in(accepted)
    order.account.tell(accepted)
    option_class.part(WithdrawnSizeQuotes).watch(order)
    if stop:
        option_class.part(Stops).add(order)
    else:
        arrive(option_class, order)


def release(state: UnitState, member: Member, command: c.Release) -> None:
    """Rule 5.7: an operator works PAR, and a firm its own booth."""
    owner = state.members.acted_for(member, command.member)
    option_class = state.find_class(command.class_)
    orders = option_class.state_of(owner).orders
    order = orders.find(command.id)
    hold = order.hold
    if hold is None:
        raise Refusal("not_held", f"order {shown(order.id)} is not held at PAR or in a booth", "5.7")
    desk = hold.desk
    if (desk == "booth") != (owner is member):
        who = "its own firm" if desk == "booth" else "an operator"
        raise Refusal("not_permitted", f"order {shown(order.id)} is held at {desk}: {who} releases it", "5.7")
    option_class.require_open("a release")
    if order.is_principal:
        check_own_crosses(option_class, order)

    option_class.state_of(member).account.tell(Accepted(order.id, "release"))
    order.working += orders.unhold(order)
    exposure.note_whereabouts(option_class, order)
    work_remainder(option_class, order, is_released=True)

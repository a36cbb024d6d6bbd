"""Rule 1.3: replacing an order. Only less size at the same price keeps its place."""

from outcry.engine.auctions.surveillance import WithdrawnSizeQuotes
from outcry.engine.orders.admission import check_order
from outcry.engine.orders.arrival import arrive
from outcry.engine.orders.stops import Stops, check_stop_order, read_stop
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.limits import check_may_trade
from outcry.engine.trading.terms import draft, limit_price
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Replaced
from outcry.protocol.prices import cents, dollars
from outcry.protocol.roles import only_in_a_stock


def replace(state: UnitState, member: Member, command: c.Replace) -> None:
    """`qty` is the new total, with what has already filled."""
    if member.is_venue and not state.has_stock(command.class_):
        raise only_in_a_stock(c.Replace)
    option_class, request_id = state.find_class(command.class_), command.request_id
    orders = option_class.state_of(member).orders
    orders.check_request(request_id)
    order = orders.find(command.id)
    if order.waiting is not None:
        _replace_stop_order(option_class, order, command)
        return
    if command.stop is not None:
        text = f"{shown(order.id)} is no stop order, or has been elected: leave stop out"
        raise Refusal("not_replaceable", text, "17.1")
    if command.price is None:
        raise Refusal("bad_field", "only a waiting stop order can be replaced without a price: add price")
    if order.auction is not None or order.routed or order.lent:
        text = f"{shown(order.id)} is in an auction, lent to one, or routed: cancel it, or wait"
        raise Refusal("not_replaceable", text, "4.11")
    price, leaves = cents(command.price), command.qty - order.filled
    moves = price * order.sign != order.rank or order.price is None
    grows = leaves > order.leaves
    if moves or grows:  # an order that a new tick table left off tick may still shrink
        limit_price(option_class, order.book, command.price)
    if leaves <= 0:
        orders.take_request(request_id)
        order.withdraw("replaced", "1.3", request_id)
        return
    is_held = order.hold is not None
    arrives_anew = moves or (is_held and (grows or order.resting > 0))
    if arrives_anew or grows:
        _check_new_terms(option_class, order, leaves, price)

    orders.take_request(request_id)
    order.account.tell(Replaced(order.id, order.order_id, leaves, dollars(price), request_id))
    if arrives_anew:
        _arrive_anew(option_class, order, leaves, price)
    else:
        _resize(order, leaves)


def _replace_stop_order(option_class: OptionClass, order: Order, command: c.Replace) -> None:
    """Rule 17.1. A `price` or a `stop` that is left out stays as it is."""
    old_price, old_stop = None if order.price is None else cents(order.price), order.instructions.stop
    price = old_price if command.price is None else limit_price(option_class, order.book, command.price)
    stop = old_stop if command.stop is None else read_stop(option_class, order.book, command.stop)
    trial = draft(order.orders, order.id, order.origin, order.book_side, order.side, command.qty, price)
    trial.instructions = order.instructions.with_stop(stop)
    waits_anew = command.qty > 0 and (command.qty > order.leaves or price != old_price or stop != old_stop)
    if waits_anew:
        check_may_trade(option_class, order.account.member)
        check_stop_order(option_class, trial)

    order.orders.take_request(command.request_id)
    if command.qty == 0:
        order.withdraw("replaced", "1.3", command.request_id)
        return
    order.working = order.leaves = command.qty
    order.account.tell(
        Replaced(order.id, order.order_id, order.leaves, trial.price, command.request_id, dollars(stop))
    )
    if waits_anew and order.waiting is not None:
        order.waiting.leave()
        order.rank, order.price, order.instructions = trial.rank, trial.price, trial.instructions
        option_class.part(WithdrawnSizeQuotes).watch(order)
        option_class.part(Stops).add(order)


def _check_new_terms(option_class: OptionClass, order: Order, leaves: int, price: int) -> None:
    check_may_trade(option_class, order.account.member)
    trial = draft(order.orders, order.id, order.origin, order.book_side, order.side, leaves, price)
    trial.instructions = order.instructions
    check_order(option_class, trial)


def _resize(order: Order, leaves: int) -> None:
    hold = order.hold
    if hold is not None:
        order.orders.hold(order, hold.desk, leaves)
    elif leaves <= order.resting:
        order.take_off_book(order.resting - leaves)
    else:
        order.renew()
        order.go_to_back(leaves)
    order.leaves = leaves


def _arrive_anew(option_class: OptionClass, order: Order, leaves: int, price: int) -> None:
    order.orders.unhold(order)
    order.book_side.remove(order)
    order.rank = price * order.sign
    order.price = dollars(price)
    order.working = order.leaves = leaves
    order.priority = 0  # rule 2.5: it is measured as a new order
    order.renew()
    option_class.part(WithdrawnSizeQuotes).watch(order)
    arrive(option_class, order)

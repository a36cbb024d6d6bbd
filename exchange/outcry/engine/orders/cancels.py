"""Cancelling one order, or all that a member has: on request, by the kill switch, or on a lost connection."""

from outcry.engine.book.book import Book
from outcry.engine.state.common_events import REJECTED
from outcry.engine.state.interest import Interest
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Member
from outcry.engine.state.order import Order
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.quoting import withdraw_quotes
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.roles import only_in_a_stock


def cancel(state: UnitState, member: Member, command: c.Cancel) -> e.Rejected | None:
    if member.is_venue and not state.has_stock(command.class_):
        raise only_in_a_stock(c.Cancel)
    option_class, request_id = state.find_class(command.class_), command.request_id
    sender = option_class.state_of(member)
    sender.orders.check_request(request_id)
    owner = state.members.acted_for(member, command.member)
    orders = (sender if owner is member else option_class.state_of(owner)).orders
    order = orders.by_id.get(command.id)
    if order is None:  # a cancel often comes just too late
        rejected = REJECTED("unknown_order", orders.why_unknown(command.id), "cancel", command.id, request_id)
        rejected.class_ = option_class.symbol
        return rejected
    refusal = _objection(order)
    if refusal is not None:
        raise refusal

    sender.orders.take_request(request_id)
    if owner is not member:
        sender.account.tell(e.Accepted(order.id, "cancel", request_id=request_id))
        order.withdraw("operator")
    elif order.withdraw("requested", None, request_id) == 0:  # rule 5.5
        sender.account.tell(e.CancelPending(order.id, order.order_id, order.routed + order.lent, request_id))
    return None


def cancel_all(state: UnitState, member: Member, command: c.CancelAll) -> None:
    owner = state.members.acted_for(member, command.member)
    only = None if command.series is None else state.find_book(command.series, command.class_)
    class_ = command.class_ if only is None else only.class_
    owners = state.states_of(owner) if class_ is None else [state.find_class(class_).state_of(owner)]

    member.tell(e.Accepted(command.id, "cancel_all", class_=class_ or ""))
    for each in owners:
        _cancel_orders(
            each.orders.all() if only is None else each.orders.in_series(only.symbol), "cancel_all"
        )
        _withdraw_quotes(state, each, "cancel_all", None, only)


def cancel_for_kill(state: UnitState, owner: Member) -> None:
    for each in state.states_of(owner):
        _cancel_orders(each.orders.all(), "kill")
        _withdraw_quotes(state, each, "kill", None, None)


def connect(state: UnitState, member: Member, command: record.Connect) -> None:
    state.cancel_on_disconnect.add(state.shared.session)


def disconnect(state: UnitState, member: Member, command: record.Disconnect) -> None:
    """A session's quotes go with it, and so do its orders if it asked for that."""
    session = state.shared.session
    for each in state.states_of(member):
        if session in state.cancel_on_disconnect:
            _cancel_orders(each.orders.of_session(session), "disconnect")
        _withdraw_quotes(state, each, "disconnect", session, None)
    state.cancel_on_disconnect.discard(session)


def _objection(order: Order) -> Refusal | None:
    return None if order.auction is None else order.auction.objection_to_cancel(order)


def _cancel_orders(orders: list[Order], reason: str) -> None:
    """What an auction holds firm stays."""
    for order in orders:
        if order.leaves and _objection(order) is None:
            order.withdraw(reason)


def _withdraw_quotes(
    state: UnitState, owner: MemberState, reason: str, session: int | None, only: Book[Interest] | None
) -> None:
    withdraw_quotes(state.classes[owner.account.class_], owner.quotes, reason, session, only)

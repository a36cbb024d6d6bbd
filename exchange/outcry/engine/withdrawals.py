"""Taking a member out of the market: cancel-all, the kill switch, and a lost connection."""

from outcry.engine.book import Book
from outcry.engine.floor import Floor
from outcry.engine.quoting import withdraw_quotes
from outcry.engine.seat import Member, Seat
from outcry.protocol import commands as c
from outcry.protocol import events as e


def _seats(floor: Floor, member: Member) -> list[Seat]:
    return [member.seats[symbol] for symbol in floor.pits if symbol in member.seats]


def _cancel_orders(seat: Seat, reason: str, session: int | None = None, only: Book | None = None) -> None:
    """What an auction holds firm stays."""
    for order in list(seat.orders.values()) if only is None else seat.orders_in(only.symbol):
        if session is not None and session != order.session:
            continue
        if order.leaves and (order.auction is None or order.auction.objection_to_cancel(order) is None):
            order.withdraw(reason)


def cancel_all(floor: Floor, member: Member, command: c.CancelAll) -> None:
    owner = floor.owner(member, command.member)
    only = None if command.series is None else floor.book(command.series, command.class_)
    class_ = command.class_ if only is None else only.pit.symbol
    seats = _seats(floor, owner) if class_ is None else [floor.seat(owner, class_)]
    floor.tell(member, e.Accepted(command.id, "cancel_all", class_=class_ or ""))
    for seat in seats:
        _cancel_orders(seat, "cancel_all", None, only)
        withdraw_quotes(seat, "cancel_all", None, only)


def kill(floor: Floor, member: Member, command: c.Kill) -> None:
    """Rule 14.5."""
    owner = floor.owner(member, command.member)
    floor.tell(member, e.Accepted(command.id, "kill"))
    owner.killed = True
    floor.tell(owner, e.KillSwitch(True))
    floor.alert(e.Alert("kill", f"{member.id} engaged the kill switch of {owner.id}", owner.id, "14.5"))
    for seat in _seats(floor, owner):
        _cancel_orders(seat, "kill")
        withdraw_quotes(seat, "kill")


def reinstate(floor: Floor, member: Member, command: c.Reinstate) -> None:
    owner = floor.member(command.member)
    floor.tell(member, e.Accepted(command.id, "reinstate"))
    owner.killed = False
    floor.tell(owner, e.KillSwitch(False))


def disconnect(floor: Floor, member: Member) -> None:
    """A session's quotes go with it, and so do its orders if it asked for that."""
    session = floor.session
    for seat in _seats(floor, member):
        if session in floor.cancel_on_disconnect:
            _cancel_orders(seat, "disconnect", session)
        withdraw_quotes(seat, "disconnect", session)
    floor.cancel_on_disconnect.discard(session)

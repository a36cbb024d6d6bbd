"""Rule 5.4: another exchange tells our operators of a fill that it could not report."""

from outcry.engine.state.members import Member
from outcry.engine.state.unit import UnitState
from outcry.protocol import commands as c
from outcry.protocol import events as e


def raise_alert(state: UnitState, venue: Member, command: c.RaiseAlert) -> None:
    """Neither a close nor the kill switch refuses it. Its kind is one that released clients know."""
    option_class = state.find_class(command.class_)
    sender = option_class.state_of(venue)
    sender.orders.check_request(command.id)

    sender.orders.take_request(command.id)
    sender.account.tell(e.Accepted(command.id, "raise_alert"))
    option_class.alert(e.Alert("risk", f"{venue.id} reports: {command.text}", venue.id, "5.4"))

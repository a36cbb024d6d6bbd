"""Rules 14.5 and 14.7: the kill switch, and the limit on a day's loss that engages it."""

from outcry.engine.orders.cancels import cancel_for_kill
from outcry.engine.state.members import Member
from outcry.engine.state.unit import UnitState
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.prices import dollars


def kill(state: UnitState, member: Member, command: c.Kill) -> None:
    owner = state.members.acted_for(member, command.member)
    member.tell(e.Accepted(command.id, "kill"))
    _engage(state, owner, f"{member.id} engaged the kill switch of {owner.id}", "14.5")


def _engage(state: UnitState, owner: Member, why: str, rule: str) -> None:
    owner.killed = True
    owner.tell(e.KillSwitch(True, None if rule == "14.5" else why))
    state.members.alert_operators(e.Alert("kill", why, owner.id, rule))
    cancel_for_kill(state, owner)


def reinstate(state: UnitState, member: Member, command: c.Reinstate) -> None:
    """A member that is past its loss limit starts afresh, or it would be killed again at once."""
    owner = state.members.find(command.member)
    member.tell(e.Accepted(command.id, "reinstate"))
    if owner.killed and owner.id in state.members.loss_limits and _past_limit(state, [owner]):
        for each in state.states_of(owner):
            state.classes[each.account.class_].restart_losses([each])
    owner.killed = False
    owner.tell(e.KillSwitch(False))


def check_losses(state: UnitState) -> None:
    members = [state.members.by_id[id] for id in sorted(state.members.loss_limits)]
    for member, loss in _past_limit(state, [each for each in members if not each.killed]):
        limit = dollars(state.members.loss_limits[member.id])
        _engage(
            state, member, f"{member.id} has lost {dollars(loss)} today, past its max_loss of {limit}", "14.7"
        )
        state.shared.follow_ups.between_commands()


def _past_limit(state: UnitState, members: list[Member]) -> list[tuple[Member, int]]:
    losses = dict.fromkeys(members, 0)
    for option_class in state.classes.values():
        states = [option_class.members[each.id] for each in members if each.id in option_class.members]
        for each, worth in zip(states, option_class.worths(states), strict=True):
            losses[each.member] += each.account.worth_at_start - worth
    return [(each, loss) for each, loss in losses.items() if loss > state.members.loss_limits[each.id]]

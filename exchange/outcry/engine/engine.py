"""The state machine of one unit: a stamped command goes in, and addressed events come out."""

from typing import Final

from outcry.engine.orders.kill_switch import check_losses
from outcry.engine.registry import FROM_EXCHANGE, FROM_SESSIONS, PARTS, from_member
from outcry.engine.state.members import Member
from outcry.engine.state.unit import UnitState
from outcry.protocol import record
from outcry.protocol.codec import rejection
from outcry.protocol.commands import Command
from outcry.protocol.errors import Refusal
from outcry.protocol.events import EngineEvent, Rejected
from outcry.protocol.revisions import LATEST
from outcry.protocol.roles import not_permitted

EXCHANGE: Final = ""  # the sender of the exchange's own commands


class Engine:
    def __init__(self, unit: int = 1, revision: int = LATEST) -> None:
        self.state = UnitState(unit, revision, list(PARTS.values()))
        self._latest: Member | None = None  # commands come in runs from one member

    def apply(self, time: int, sender: str, session: int, command: Command) -> int:
        """Fire the deadlines that are due, carry out a command, and return how many events wait to be taken.

        A member's refusal is an event. One of the exchange's own commands raises instead.
        """
        state = self.state
        shared, clock = state.shared, state.clock
        while clock.next_due <= time:
            self.fire_next()
        if time > clock.now:
            clock.now = time
        shared.sender = sender
        shared.session = session
        member, kind = self._latest, type(command)
        if member is None or member.id != sender:
            member = self._latest = state.members.by_id.get(sender)
        is_done = False
        if member is None:
            if kind in FROM_EXCHANGE:
                FROM_EXCHANGE[kind](state, None, command)
                is_done = True
            elif kind is record.Wake and self.is_unfinished:
                shared.follow_ups.carry_on()
                is_done = True
        elif kind in member.may_send and not member.removed:
            try:
                rejected = from_member(state, member, command)
            except Refusal as refusal:
                rejected = self._rejection(command, refusal)
            if rejected is None:
                is_done = True
            else:
                member.tell(rejected)
        elif kind in FROM_SESSIONS:
            FROM_SESSIONS[kind](state, member, command)
            is_done = True
        elif isinstance(command, record.Failed):
            text = "the exchange failed on this command and did none of it: please report the fault"
            member.tell(Rejected("internal_error", text, command.command, command.id, command.request_id))
        elif kind is not record.Wake:
            member.tell(self._rejection(command, not_permitted(member.role, kind)))
        shared.follow_ups.between_commands()
        if is_done and state.members.loss_limits:
            self._watch_losses()
        return len(shared.outbox.events)

    @property
    def is_unfinished(self) -> bool:
        """Whether work is left over, such as a cascade of stops. Its driver sends `Wake` until none is."""
        return bool(self.state.shared.follow_ups.unfinished)

    def fire_next(self) -> None:
        self.state.shared.sender = EXCHANGE
        has_fired = self.state.clock.fire_next()
        self.state.shared.follow_ups.between_commands()
        if has_fired and self.state.members.loss_limits:
            self._watch_losses()

    def _watch_losses(self) -> None:
        if self.state.shared.loss_checks.is_due():
            self.state.shared.sender = EXCHANGE
            check_losses(self.state)

    def take_events(self) -> tuple[list[str], list[EngineEvent]]:
        """The addresses and the events since the last call."""
        return self.state.shared.outbox.take()

    def _rejection(self, command: Command, refusal: Refusal) -> Rejected:
        rejected, class_ = rejection(command, refusal), getattr(command, "class_", None)
        rejected.class_ = class_ or self.state.class_of_series(getattr(command, "series", None) or "")
        return rejected

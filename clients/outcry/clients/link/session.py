"""The link's session at one exchange, where it is the `away` member that stands for one other."""

from outcry.clients.link.state import SessionState
from outcry.clients.national.participant import Membership, Outgoing
from outcry.clients.resume import ResumePoint
from outcry.clients.view import View
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError


class Session:
    def __init__(self, membership: Membership, state: SessionState, outgoing: Outgoing) -> None:
        self.exchange = membership.exchange
        self.state = state
        self.view = View()
        self.is_live = False  # logged in, with every missed event read and the classes known
        self.lead = 0  # of the exchange's clock over the link's
        self._membership = membership
        self._outgoing = outgoing
        self._unanswered: set[str] = set()

    def take(self, event: e.Event, now: int) -> None:
        if isinstance(event, e.Welcome):
            self._begin(event, now)
        elif isinstance(event, e.SnapshotEnd) and event.channel == "classes":  # it follows any replay
            self.is_live = True
            self.send(c.CancelAll(id="start"))  # the exchange may not yet know that the last session is gone
        elif isinstance(event, e.UnitRestarted):
            self._unanswered.clear()
        elif isinstance(event, e.Accepted | e.Rejected) and event.id:
            self._unanswered.discard(event.id)
        self.state.resume.advance(event)
        self.view.apply(event)

    def _begin(self, welcome: e.Welcome, now: int) -> None:
        if welcome.role != "away":
            raise OutcryError(
                f"at {self.exchange}, member {welcome.member} has the role {welcome.role}: "
                'the link needs role = "away"'
            )
        if self.state.resume.epoch not in (None, welcome.epoch):
            self.state.resume, self.state.replaced_at = ResumePoint(), now
        self.lead = welcome.time - now
        self.lose()
        self.send(c.Subscribe(channel="classes"))
        self.send(c.Subscribe(channel="top"))

    def lose(self) -> None:
        self.is_live = False
        self._unanswered.clear()

    def send(self, command: c.Command) -> None:
        self._outgoing.append((self._membership, command))

    def ask(self, command: c.Order | c.LinkageReport | c.RaiseAlert) -> None:
        """Send it, unless it is already on its way in this session."""
        if self.is_live and command.id not in self._unanswered:
            self._unanswered.add(command.id)
            self.send(command)

    def awaits(self, id: str) -> bool:
        return id in self._unanswered

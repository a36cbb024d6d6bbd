"""How far a member has read in each unit's journal, so that a new session carries on from there."""

from dataclasses import dataclass, field

from outcry.protocol.events import Event, MemberEvent, Resumed, UnitRestarted, Welcome


@dataclass(slots=True)
class ResumePoint:
    epoch: str | None = None
    seqs: dict[int, int] = field(default_factory=dict)  # the last seen, by unit
    replaying: set[int] = field(default_factory=set)  # the units that have yet to say `resumed`

    def has_seen(self, event: Event) -> bool:
        return isinstance(event, MemberEvent) and 0 < event.seq <= self.seqs.get(event.unit, 0)

    def advance(self, event: Event) -> None:
        match event:
            case MemberEvent() if event.seq:
                self.seqs[event.unit] = event.seq
            case Welcome():
                self.epoch = event.epoch
                self.replaying = self.seqs.keys() & event.units.keys()
                self.seqs = {unit: self.seqs.get(unit, seq) for unit, seq in event.units.items()}
            case UnitRestarted():
                self.seqs.setdefault(event.unit, 0)  # it may be a new one
            case Resumed():
                self.replaying.discard(event.unit)

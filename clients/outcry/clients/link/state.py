"""What the link must remember across its own restart.

It follows from the exchanges' stored events. So a copy of any age will do: the events since are replayed.
"""

from typing import Literal

from msgspec import Struct, field

from outcry.clients.resume import ResumePoint
from outcry.protocol.terms import Side


class Terms(Struct):
    series: str
    side: Side
    qty: int
    price: str
    kind: Literal["P/A", "P"]


class Shipment(Struct, omit_defaults=True):
    """One Linkage order, from its `origin` to the `remote` exchange, as far as their events have told."""

    epoch: str  # the origin's
    class_: str
    linkage: int
    since: int  # when it was routed, or else first heard of, by the link's clock
    terms: Terms | None = None
    is_accepted: bool = False  # by the remote
    is_finished: bool = False  # at the remote, or it never got there
    filled: int = 0
    cost: int = 0  # the fills' prices in cents, times their sizes
    reported: int | None = None  # the size in the report that the origin accepted
    is_report_refused: bool = False
    alerts: set[str] = field(default_factory=set)  # the ids of those that were accepted

    @property
    def id(self) -> str:
        """That of the order at the remote. It is the same whoever works it out, so it trades only once."""
        return f"{self.epoch}:{self.class_}:{self.linkage}"


class SessionState(Struct):
    """That of one membership. `shipments` are those that its exchange has routed to its member."""

    resume: ResumePoint = field(default_factory=ResumePoint)
    replaced_at: int = 0  # when the exchange last came back with another journal
    shipments: dict[str, Shipment] = field(default_factory=dict)


LinkState = dict[str, dict[str, SessionState]]  # by exchange, and then by member

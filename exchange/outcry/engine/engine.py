"""The state machine of one unit: a stamped command goes in, and addressed events come out."""

from collections.abc import Callable
from typing import Any, Final

from outcry.engine import admin, day, entry, linkage, listing, quoting, withdrawals
from outcry.engine.auctions import base, cross, size_quote
from outcry.engine.floor import Floor
from outcry.engine.packages.matching import review
from outcry.engine.protections import pull_breached
from outcry.engine.seat import Member
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.codec import rejection
from outcry.protocol.errors import Refusal
from outcry.protocol.events import EngineEvent, Rejected
from outcry.protocol.roles import not_permitted

EXCHANGE: Final = ""  # the sender of the exchange's own commands

_HANDLERS: Final[dict[type, Callable[[Floor, Member, Any], None]]] = {
    c.Order: entry.enter,
    c.Cancel: entry.cancel,
    c.Replace: entry.replace,
    c.Release: entry.release,
    c.Quote: quoting.quote,
    c.ResetRisk: quoting.reset_risk,
    c.Respond: base.respond,
    c.Cross: cross.cross,
    c.SizeQuote: size_quote.request,
    c.SizeQuoteExecute: size_quote.execute,
    c.LinkageReport: linkage.report,
    c.CancelAll: withdrawals.cancel_all,
    c.Kill: withdrawals.kill,
    c.Reinstate: withdrawals.reinstate,
    c.ListSeries: listing.list_series,
    c.SetPhase: day.set_phase,
    c.AddClass: admin.add_class,
    c.SetClass: admin.set_class,
    c.SetMember: admin.set_member,
}


class Engine:
    def __init__(self, unit: int = 1) -> None:
        self.floor = Floor(unit)

    def apply(self, time: int, sender: str, session: int, command: c.Command) -> int:
        """Carry out one command, and return how many events now wait to be taken.

        A member's refusal is an event. One of the exchange's own commands raises instead.
        """
        floor = self.floor
        clock = floor.clock
        while clock.next_due <= time:
            self.fire_next()
        if time > clock.now:
            clock.now = time
        floor.session = session
        member = floor.members.get(sender)
        kind = type(command)
        if member is not None and kind in member.may_send and not member.removed:
            try:
                _HANDLERS[kind](floor, member, command)
            except Refusal as refusal:
                self._reject(member, command, refusal)
        else:
            self._apply_own(member, command)
        if floor.breached or floor.stirred:
            self._settle()
        return len(floor.events)

    def fire_next(self) -> None:
        self.floor.clock.fire_next()
        self._settle()

    def take_events(self) -> tuple[list[str], list[EngineEvent]]:
        """The addresses and the events since the last call."""
        floor = self.floor
        taken = floor.addresses, floor.events
        floor.addresses = []
        floor.events = []
        return taken

    def _apply_own(self, member: Member | None, command: c.Command) -> None:
        floor = self.floor
        if isinstance(command, record.Wake):
            return
        if member is None:
            if isinstance(command, record.Adopt):
                admin.adopt(floor, command)
            elif isinstance(command, record.Restart):
                day.restart(floor, command.abandon)
            elif isinstance(command, c.SetPhase):
                day.set_phase(floor, None, command)
        elif isinstance(command, record.Connect):
            floor.cancel_on_disconnect.add(floor.session)
        elif isinstance(command, record.Disconnect):
            withdrawals.disconnect(floor, member)
        elif isinstance(command, record.Failed):
            text = "the exchange failed on this command and did none of it: please report the fault"
            floor.tell(
                member, Rejected("internal_error", text, command.command, command.id, command.request_id)
            )
        else:
            self._reject(member, command, not_permitted(member.role, type(command)))

    def _reject(self, member: Member, command: c.Command, refusal: Refusal) -> None:
        rejected = rejection(command, refusal)
        book = self.floor.books.get(getattr(command, "series", None) or "")
        rejected.class_ = getattr(command, "class_", None) or (book.pit.symbol if book is not None else "")
        self.floor.tell(member, rejected)

    def _settle(self) -> None:
        """Before the next command: pull tripped makers' quotes, and trade the packages that now line up."""
        floor = self.floor
        pull_breached(floor)
        while floor.stirred:
            package = next(iter(floor.stirred))
            review(package)
            floor.stirred.pop(package, None)

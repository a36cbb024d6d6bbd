"""What the engine is made of. A new command, auction or piece of state is one line here."""

from collections.abc import Callable
from typing import Any, Final

from outcry.engine.admin import adoption, venue_alerts
from outcry.engine.admin import commands as admin
from outcry.engine.auctions import aim, base, coa, cross_entry, hal, sam, size_quote, surveillance
from outcry.engine.day import listing, phases, restart
from outcry.engine.orders import cancels, entry, kill_switch, quotes, replacement, stops
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import Part
from outcry.engine.state.unit import UnitState
from outcry.engine.trading import linkage, locks
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.events import Rejected

# A handler raises its refusal. Where refusals are routine it may return the event, which is quicker.
FROM_MEMBERS: Final[dict[type, Callable[[UnitState, Member, Any], Rejected | None]]] = {
    c.Order: entry.enter,
    c.Release: entry.release,
    c.Replace: replacement.replace,
    c.Cancel: cancels.cancel,
    c.CancelAll: cancels.cancel_all,
    c.Kill: kill_switch.kill,
    c.Reinstate: kill_switch.reinstate,
    c.Quote: quotes.quote,
    c.ResetRisk: quotes.reset_risk,
    c.Respond: base.respond,
    c.Cross: cross_entry.cross,
    c.SizeQuote: size_quote.request,
    c.SizeQuoteExecute: size_quote.execute,
    c.LinkageReport: linkage.linkage_report,
    c.RaiseAlert: venue_alerts.raise_alert,
    c.ListSeries: listing.list_series,
    c.SetPhase: phases.set_phase,
    c.AddClass: admin.add_class,
    c.SetClass: admin.set_class,
    c.SetMember: admin.set_member,
}

_ORDER: Final = c.Order
_CANCEL: Final = c.Cancel


def from_member(state: UnitState, member: Member, command: Any) -> Rejected | None:
    """The two commonest commands are spared the table, as compiled code calls a name much sooner."""
    kind = type(command)
    if kind is _ORDER:
        entry.enter(state, member, command)
        return None
    if kind is _CANCEL:
        return cancels.cancel(state, member, command)
    return FROM_MEMBERS[kind](state, member, command)


# What the server sends in a member's name.
FROM_SESSIONS: Final[dict[type, Callable[[UnitState, Member, Any], None]]] = {
    record.Connect: cancels.connect,
    record.Disconnect: cancels.disconnect,
}

# What it sends in its own.
FROM_EXCHANGE: Final[dict[type, Callable[[UnitState, None, Any], None]]] = {
    record.Adopt: adoption.adopt,
    record.Restart: restart.restart,
    record.Rules: restart.revise_rules,
    c.SetPhase: phases.set_phase,
}

base.Auctions.register([hal.Flash, aim.Aim, sam.Sam, size_quote.SizeQuote, coa.Coa])

# A class's mechanisms' state, by its name in a snapshot. A name, once released, is never changed.
PARTS: Final[dict[str, type[Part]]] = {
    "packages": ComplexBook,
    "locks": locks.Locks,
    "routes": linkage.Routes,
    "auctions": base.Auctions,
    "early_ends": surveillance.EarlyEnds,
    "withdrawn_size_quotes": surveillance.WithdrawnSizeQuotes,
    "stops": stops.Stops,
}

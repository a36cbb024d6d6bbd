"""A snapshot from version 0.1.0 has members' positions, but no cash and no venue's side of a Linkage fill.

The engine that is loaded from one has `state.lacks_cash` set, and the journal's fills make up for it.
"""

from collections.abc import Iterable

from outcry.engine.engine import Engine
from outcry.protocol.contracts import multiplier
from outcry.protocol.events import Fill
from outcry.protocol.prices import cents
from outcry.protocol.settings import ClassSettings
from outcry.protocol.terms import sign


def rebuild_accounts(engine: Engine, fills: Iterable[tuple[str, Fill]]) -> None:
    """Give it each (member, fill) up to the snapshot, in one call or many, before any later command."""
    state = engine.state
    state.lacks_cash = False
    for member, fill in fills:
        option_class = state.classes.get(fill.class_)
        settings = ClassSettings(symbol=fill.class_) if option_class is None else option_class.settings
        bought, cost = fill.qty * sign(fill.side), cents(fill.price) * multiplier(settings, fill.series)
        state.members.by_id[member].balance_in(fill.class_).cash -= bought * cost
        if fill.venue is None:
            continue
        venue = state.members.by_id[fill.venue]
        if option_class is not None and fill.series in option_class.books:
            option_class.state_of(venue).account.buy(fill.series, -bought, cost)
        else:
            venue.balance_in(fill.class_).cash += bought * cost

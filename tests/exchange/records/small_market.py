"""A small market, and a journal of it, for explain and report."""

import datetime as dt

from outcry.protocol.settings import Market, read_class, read_member
from tests.exchange.records.journals import Journal
from tests.wire import ROLES, S, T


def journal(batch_size=1, limits=None, **settings):
    """`limits` has more settings for some members."""
    table = {"symbol": "XYZ", "series": [S, T], **settings}
    members = [
        read_member(
            {"id": id, "role": role, "appointments": ["XYZ"] if role == "market_maker" else []}
            | (limits or {}).get(id, {})
        )
        for id, role in ROLES.items()
    ]
    return Journal(
        Market(date=dt.date(2026, 12, 18), classes=(read_class(table),), members=tuple(members)), batch_size
    )

"""Builds trading commands for `Client` and `Bot` alike.

Further keyword arguments go into the command as they are, so a field that a command gains needs no code here.
"""

from collections.abc import Sequence
from typing import Any

from outcry.protocol import commands as c
from outcry.protocol.events import AuctionNotice
from outcry.protocol.terms import Leg, Price, Side

# A series, or the legs of a package.
Instrument = str | Sequence[Leg]


def order(
    id: str, instrument: Instrument, side: Side, qty: int, price: Price | None, **fields: Any
) -> c.Order:
    return c.Order(id=id, side=side, qty=qty, price=price, **_series_or_legs(instrument), **fields)


def response(id: str, notice: AuctionNotice, qty: int, price: Price, **fields: Any) -> c.Respond:
    return c.Respond(id=id, class_=notice.class_, auction=notice.auction, qty=qty, price=price, **fields)


def cross(
    id: str, mechanism: c.CrossMechanism, instrument: Instrument, side: Side, qty: int, price: Price,
    **fields: Any,
) -> c.Cross:  # fmt: skip
    fields.setdefault("contra_origin", c.USUAL_CONTRA_ORIGIN[mechanism])
    fields |= _series_or_legs(instrument)
    return c.Cross(
        id=id, mechanism=mechanism, side=side, qty=qty, price=price, contra_id=_contra_id(id), **fields
    )


def size_quote(
    id: str, series: str, side: Side, qty: int, contras: Sequence[c.Contra] | None = None, **fields: Any
) -> c.SizeQuote:
    """Without `contras`, one order takes the whole of the other side."""
    if contras is None:
        contras = [c.Contra(_contra_id(id), qty, c.USUAL_CONTRA_ORIGIN["size_quote"])]
    return c.SizeQuote(id=id, series=series, side=side, qty=qty, contras=list(contras), **fields)


def _series_or_legs(instrument: Instrument) -> dict[str, Any]:
    return {"series": instrument} if isinstance(instrument, str) else {"legs": list(instrument)}


def _contra_id(agency_id: str) -> str:
    return f"{agency_id}-contra"

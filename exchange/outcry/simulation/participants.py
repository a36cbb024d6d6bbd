"""Who trades in a simulation, and on which day."""

import datetime as dt
from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from outcry.clients.away import Venue
from outcry.clients.bots import Bot, Broker, Maker, Scenario, make_bot
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, MemberSettings, read_member
from outcry.protocol.symbols import parse_series
from outcry.protocol.terms import SECOND

GUEST: Final = "GUEST"
GUEST_MAKER: Final = "GUEST_MM"
_BY_ROLE: Final[dict[str, type[Bot]]] = {
    "market_maker": Maker,
    "broker": Broker,
    "floor_broker": Broker,
    "away": Venue,
}
_ANY_DAY: Final = dt.date(2030, 1, 2)
_OPENING: Final = dt.timedelta(hours=14, minutes=30)


def simulated_market(market: Market, guests: Mapping[str, type[Bot]]) -> Market:
    """The market as it is simulated: open, in one unit, and on a day that does not depend on today."""
    expiries = [parse_series(symbol).expiry for each in market.classes for symbol in each.series or ()]
    date = market.date or (min(expiries) - dt.timedelta(30) if expiries else _ANY_DAY)
    classes = tuple(replace(each, unit=1, start="open") for each in market.classes)
    known = {member.id for member in market.members}
    added = [_guest(id, market) for id in guests if id not in known]
    if all(member.role != "operator" for member in market.members):
        added.append(MemberSettings(id="(operator)", role="operator"))  # to work PAR
    return replace(market, date=date, classes=classes, members=(*market.members, *added), hours=None)


def _guest(id: str, market: Market) -> MemberSettings:
    if id == GUEST_MAKER:
        return read_member(
            {"id": id, "role": "market_maker", "appointments": [each.symbol for each in market.classes]}
        )
    if id == GUEST:
        return read_member({"id": id, "role": "broker", "sam_disclosure": True})
    raise OutcryError(f"the market has no member {id}: name one of its own, {GUEST} or {GUEST_MAKER}")


def opening_time(market: Market) -> int:
    assert market.date is not None
    return (market.date - dt.date(1970, 1, 1) + _OPENING) // dt.timedelta(seconds=1) * SECOND


def make_bots(
    market: Market, scenario: Scenario, guests: Mapping[str, type[Bot]], settings: Mapping[str, str]
) -> list[Bot]:
    """Each member gets the bot given for it, or else, unless it is a guest, the bundled one for its role."""
    bots = []
    for member in market.members:
        is_idle = member.id in (GUEST, GUEST_MAKER) or (
            member.role == "market_maker" and not member.appointments
        )
        kind = guests.get(member.id) or (None if is_idle else _BY_ROLE.get(member.role))
        if kind is not None:
            bots.append(make_bot(kind, member.id, scenario, settings if member.id in guests else {}))
    if not bots:
        raise OutcryError(
            "the market has nobody to trade: add market-makers and brokers, as `outcry init` does"
        )
    return bots

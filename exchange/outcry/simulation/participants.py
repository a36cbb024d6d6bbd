"""Who trades in a simulation, and on which day."""

import datetime as dt
import hashlib
from collections.abc import Callable, Collection, Mapping
from typing import Final, NamedTuple

from msgspec.structs import asdict, replace

from outcry.clients.away import Venue
from outcry.clients.bots import Bot, Broker, Maker, Scenario, load_bot
from outcry.clients.bots.loading import check_bot
from outcry.clients.world.outsiders import outsider
from outcry.clients.world.world import World
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.settings import Market, MemberSettings, read_member, read_table
from outcry.protocol.symbols import parse_series
from outcry.protocol.terms import SECOND

GUEST: Final = "GUEST"
GUEST_MAKER: Final = "GUEST_MM"
_ANY_DAY: Final = dt.date(2030, 1, 2)
_OPENING: Final = dt.timedelta(hours=14, minutes=30)
# No market file can have these ids.
_PROVIDER: Final = MemberSettings(id="(stock)", role="away", trader="stock")
_TRADERS: Final = (
    MemberSettings(id="(informed)", role="broker", trader="informed"),
    MemberSettings(id="(fast)", role="broker", trader="fast", latency=0.003),
)
_OPERATOR: Final = MemberSettings(id="(operator)", role="operator")  # to work PAR, and halt a crash


class Guest(NamedTuple):
    """A user's bot, and its settings. One that is given by its name can be loaded in another process."""

    kind: type[Bot] | str
    settings: Mapping[str, object] = {}

    def load(self) -> type[Bot]:
        return load_bot(self.kind) if isinstance(self.kind, str) else check_bot(self.kind)


def simulated_market(market: Market, guests: Mapping[str, Guest]) -> Market:
    """The market as it is simulated: open, in one unit, and on a day that does not depend on today."""
    expiries = [parse_series(symbol).expiry for each in market.classes for symbol in each.series or ()]
    date = market.date or (min(expiries) - dt.timedelta(30) if expiries else _ANY_DAY)
    classes = tuple(replace(each, unit=1, start="open") for each in market.classes)
    known = {member.id for member in market.members}
    added = [_guest(id, market) for id in guests if id not in known]
    if all(member.role != "operator" for member in market.members):
        added.append(_OPERATOR)
    if any(each.stock for each in classes):
        traders = {member.trader for member in market.members if member.id not in guests}
        added += [] if "stock" in traders else [_PROVIDER]
        added += [] if any(member.trader for member in market.members) else _TRADERS
    return replace(market, date=date, classes=classes, members=(*market.members, *added), hours=None)


def _guest(id: str, market: Market) -> MemberSettings:
    """GUEST, GUEST2 and so on are brokers. Any other that the market lacks makes markets in every class."""
    if isinstance(id, str) and id.rstrip("0123456789") == GUEST:
        return read_member({"id": id, "role": "broker", "sam_disclosure": True})
    classes = [each.symbol for each in market.classes]
    return read_member({"id": id, "role": "market_maker", "appointments": classes})


def with_latencies(market: Market, latencies: Mapping[str, object]) -> Market:
    members = {member.id: member for member in market.members}
    for id, seconds in latencies.items():
        if id not in members:
            raise OutcryError(f"there is no member {shown(id)} to give a latency: try {', '.join(members)}")
        members[id] = read_table(MemberSettings, asdict(members[id]) | {"latency": seconds}, f"member {id}")
    return replace(market, members=tuple(members.values()))


def opening_time(market: Market) -> int:
    assert market.date is not None
    return (market.date - dt.date(1970, 1, 1) + _OPENING) // dt.timedelta(seconds=1) * SECOND


def make_bots(
    market: Market,
    scenario: Scenario,
    guests: Collection[str],
    make_guest: Callable[[str, Scenario], Bot],
    world: World,
) -> list[Bot]:
    """Each member gets the bot given for it, or else the bundled one for its `trader` or its role."""
    bots = []
    for member in market.members:
        own = scenario.with_seed(_seed_for(member.id, market, scenario.seed))
        if member.id in guests:
            bots.append(make_guest(member.id, own))
        elif bot := _bundled(member, own, world):
            bots.append(bot)
    if not bots:
        raise OutcryError(
            "the market has nobody to trade: add market-makers and brokers, as `outcry init` does"
        )
    return bots


def _seed_for(member: str, market: Market, seed: int) -> int:
    """A bot's seed must not give away the world, nor another bot's orders.

    But in a class without a stock, the seed is how they all agree on its price.
    """
    has_stock = [each.stock for each in market.classes]
    if not any(has_stock):
        return seed
    name = f"{seed}/{member if all(has_stock) else ''}"
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=6).digest())


def _bundled(member: MemberSettings, scenario: Scenario, world: World) -> Bot | None:
    if member.trader == "none" or member.id in (GUEST, GUEST_MAKER):
        return None
    match trader := member.trader or member.role:
        case "market_maker" if member.appointments:
            return Maker(member.id, scenario)
        case "broker" | "floor_broker":
            return Broker(member.id, scenario, rate=Broker.RATE * world.conditions.customers)
        case "away":
            return Venue(member.id, scenario)
    return outsider(trader, member.id, scenario, world)

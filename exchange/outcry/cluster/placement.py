"""Which units there are, and that no class is ever in two of them."""

from outcry.cluster.connection.bus import Bus
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.stream import stored_units
from outcry.engine.state.unit import UnitState
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import Market


def units_of(market: Market) -> list[int]:
    """Unit 1 is always one: it holds the epoch, and has the last word on the members."""
    return sorted({1, *(each.unit for each in market.classes)})


async def check_placement(bus: Bus, state: UnitState, market: Market) -> None:
    """A class may come to this unit only once the one that had it has let it go."""
    coming = {each.symbol for each in market.classes if each.unit == state.unit} - state.classes.keys()
    for unit in await stored_units(bus) if coming else []:
        status = await Journal(bus, unit).status() if unit != state.unit else None
        if status is not None and (held := sorted(coming.intersection(status.classes))):
            raise Refusal(
                "bad_setting",
                f"class {held[0]} is still in unit {unit}: start that unit with this market file first",
            )

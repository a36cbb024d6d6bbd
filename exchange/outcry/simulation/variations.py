"""What an experiment can vary: a class setting, a bot's setting, the bots' latency, or the scenario."""

from typing import cast

from msgspec.structs import replace

from outcry.clients.world.scenarios import Name
from outcry.protocol.errors import OutcryError
from outcry.protocol.settings import Market, as_given, check_market, read_class
from outcry.simulation.run import Setup


def with_setting(market: Market, setting: str, value: object) -> Market:
    """In every class."""
    if setting in ("symbol", "series", "unit", "start"):
        raise OutcryError(f"{setting} is not a rule that can be varied")
    changed = replace(
        market, classes=tuple(read_class(as_given(each) | {setting: value}) for each in market.classes)
    )
    check_market(changed)
    return changed


def varied(setup: Setup, setting: str, value: str) -> Setup | None:
    """For `scenario`, `latency`, `bot.NAME` and `MEMBER.NAME`. Anything else gives None."""
    owner, _, name = setting.rpartition(".")
    if setting == "scenario":
        return setup._replace(scenario=cast(Name, value))
    if setting != "latency" and owner not in ("bot", *setup.guests):
        return None
    if not setup.guests:
        raise OutcryError(f"{setting} is varied for your own bots: add one with --bot")
    if setting == "latency":
        return setup._replace(latencies={**setup.latencies, **dict.fromkeys(setup.guests, value)})
    guests = dict(setup.guests)
    for member in [owner] if owner in guests else guests:
        guests[member] = guests[member]._replace(settings={**guests[member].settings, name: value})
    return setup._replace(guests=guests)

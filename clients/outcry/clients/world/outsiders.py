"""The bots that come with the world, live or in a simulation."""

from outcry.clients.bots import Bot, Scenario
from outcry.clients.bots.fast import FastTrader
from outcry.clients.world.halts import CircuitBreaker
from outcry.clients.world.informed import Informed
from outcry.clients.world.provider import StockProvider
from outcry.clients.world.world import World


def outsider(trader: str, member: str, scenario: Scenario, world: World) -> Bot | None:
    """`trader` is the member's setting of that name, or else its role."""
    match trader:
        case "stock":
            return StockProvider(member, scenario, world)
        case "informed":
            return Informed(member, scenario, world)
        case "fast":
            return FastTrader(member, scenario)
        case "operator" if world.crash:
            return CircuitBreaker(member, scenario, world)
    return None

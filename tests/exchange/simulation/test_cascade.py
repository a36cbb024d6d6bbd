"""Rule 17.1 on the virtual clock."""

from outcry.protocol import commands as c
from outcry.protocol.events import Elected
from outcry.simulation.virtual_exchange import VirtualExchange
from tests.exchange.engine.harness import S, build_market


def test_a_simulation_works_a_long_cascade_at_one_instant():
    events = []
    exchange = VirtualExchange(build_market(hal=False), [], 0, lambda _, addressed: events.extend(addressed))
    exchange.run_until(5)
    exchange.carry_out("B1", 1, c.Order(id="offer", series=S, side="sell", qty=1000, price="1.10"))
    for n in range(250):
        exchange.carry_out("B2", 2, c.Order(id=str(n), series=S, side="buy", qty=1, stop="1.10"))
    exchange.carry_out("B3", 3, c.Order(id="first", series=S, side="buy", qty=1))
    exchange.run_until(9)
    assert [event.time for _, event in events if isinstance(event, Elected)] == [5] * 250

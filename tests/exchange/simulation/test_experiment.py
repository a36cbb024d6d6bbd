from pathlib import Path

from outcry.clients.bots import Scenario
from outcry.markets.market_file import load_market
from outcry.protocol.commands import Order
from outcry.simulation.experiment import with_setting
from outcry.simulation.participants import make_bots, opening_time, simulated_market
from outcry.simulation.virtual_exchange import VirtualExchange

STUDY = Path(__file__).parents[3] / "docs/study.toml"


def test_each_value_of_a_setting_meets_the_same_customer_orders():
    def orders(hal):
        market, sent = simulated_market(with_setting(load_market(STUDY).market, "hal", hal), {}), []
        exchange = VirtualExchange(
            market,
            make_bots(market, Scenario(3), {}, {}),
            opening_time(market),
            lambda entry, _: sent.append(entry),
        )
        exchange.run_until(exchange.now + 20_000_000)
        placed = [(each.time, each.command) for each in sent if isinstance(each.command, Order)]
        return [(time, o.series, o.side, o.qty, o.price) for time, o in placed if o.series]

    assert len(orders(True)) > 40
    assert orders(True) == orders(False)

from pathlib import Path

from outcry.markets.market_file import load_market
from outcry.protocol.commands import Cross, Order
from outcry.simulation.experiment import with_setting
from outcry.simulation.run import Run, Setup

STUDY = Path(__file__).parents[3] / "docs/study.toml"


def test_each_value_of_a_setting_meets_the_same_retail_customers():
    def customers(hal):
        market, sent = with_setting(load_market(STUDY).market, "hal", hal), []
        Run(Setup(market, {}, {}, 20), 3, lambda entry, _: sent.append(entry)).play()
        orders = [each.command for each in sent if each.sender in ("B1", "B2")]
        # One may go to AIM, or to the book, or to one and then the other.
        retail = [
            each for each in orders if isinstance(each, Order | Cross) and each.origin in (None, "customer")
        ]
        return {(each.id.removesuffix("-aim"), each.series, each.side, each.qty) for each in retail}

    assert len(customers(True)) > 40
    assert customers(True) == customers(False)

from pathlib import Path

from outcry.cli.guest_options import read_guests, read_variation
from outcry.markets.market_file import load_market
from outcry.protocol.commands import Cross, Order
from outcry.simulation.participants import Guest
from outcry.simulation.run import Run, Setup
from outcry.simulation.variations import with_setting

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
        return {(each.id.removesuffix("-cross"), each.series, each.side, each.qty) for each in retail}

    assert len(customers(True)) > 40
    assert customers(True) == customers(False)


def test_what_each_kind_of_variation_changes(small):
    guests = {"A": Guest("maker", {"size": "5"}), "B": Guest("maker")}
    setup = Setup(load_market(small).market, {}, guests, 1, latencies={"MM1": "0.3"})

    def second(flag):
        return list(read_variation([flag], setup)[1].values())[1]

    assert second("scenario=calm,news") == setup._replace(scenario="news")
    assert second("latency=0,0.2") == setup._replace(latencies={"MM1": "0.3", "A": "0.2", "B": "0.2"})
    assert [each.settings for each in second("bot.edge=1,1e+1").guests.values()] == [
        {"size": "5", "edge": "1e+1"},
        {"edge": "1e+1"},
    ]
    assert [each.settings for each in second("A.size=1,2").guests.values()] == [{"size": "2"}, {}]
    assert second("fees=none,maker_taker").market.classes[0].fees == "maker_taker"


def test_a_bot_that_must_quote_trades_as_a_maker_unless_told_otherwise():
    assert list(read_guests(["broker", "maker", "maker", "fast"], [], [])) == [
        "GUEST",
        "GUEST_MM",
        "GUEST_MM2",
        "GUEST2",
    ]

from collections import Counter

from outcry.clients.bots import Bot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from tests.clients.stocks import CALL, StockMarket


class Racer(Bot):
    def on_start(self):
        self.subscribe("top", series=CALL)

    def on_event(self, event):
        if isinstance(event, e.Top) and event.ask:
            self.order(CALL, "buy", 1, event.ask, "ioc")


def race(times, **conditions):
    guests = {"B1": Racer, "GUEST": Racer, "GUEST_MM": Bot}
    market = StockMarket("B1", guests=guests, **conditions).wait(2)
    for _ in range(times):
        offer = c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(CALL, ask="2.00", ask_qty=1)])
        market.do("GUEST_MM", offer).wait(1)
    return market, [to for to, event in market.events if isinstance(event, e.Fill) and event.side == "buy"]


def test_equal_bots_win_equally_often_in_an_order_that_the_seed_decides():
    winners = race(100)[1]
    assert 35 <= Counter(winners)["B1"] <= 65  # three standard deviations of a fair coin
    assert winners == race(100)[1] != race(100, seed=2)[1]


def test_the_quicker_always_wins_and_its_latency_counts_each_way():
    market, winners = race(5, latencies={"B1": 0.1, "GUEST": 0.099})
    assert winners == ["GUEST"] * 5
    offered = market.seen(e.Accepted, "GUEST_MM")[0].time
    assert market.seen(e.Fill)[0].time - offered == 2 * 99_000

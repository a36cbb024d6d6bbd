"""A small class with a stock, and a simulation of it that keeps every event."""

import datetime as dt

from outcry.clients import Listing
from outcry.clients.bots import Bot, Scenario
from outcry.protocol.settings import Market, read_class, read_member
from outcry.protocol.terms import SECOND
from outcry.simulation.participants import Guest
from outcry.simulation.run import Run, Setup

DATE = dt.date(2029, 12, 19)
SERIES = [f"XYZ300118{right}000{strike}000" for right in "CP" for strike in (45, 50, 55)]
CALL = SERIES[1]
TABLE = {"symbol": "XYZ", "close": "50.00", "series": SERIES, "stock": True, "ticks": "all_penny"}
MEMBERS = {
    "MM1": {"role": "market_maker", "appointments": ["XYZ"]},
    "B1": {"role": "broker"},
    "AW1": {"role": "away"},
    "STOCK": {"role": "away", "trader": "stock"},
    "INF": {"role": "broker", "trader": "informed"},
    "FAST": {"role": "broker", "trader": "fast"},
}


def listing(**settings):
    return Listing(read_class(TABLE | settings), "open", DATE, dict.fromkeys(SERIES))


def surface(quotes=None):
    return Scenario(0, quotes).surface(listing())


class StockMarket:
    """Only the stock's provider and the `members` named trade, beside the `guests`."""

    def __init__(self, *members, seconds=60, seed=1, guests=None, settings=None, **conditions):
        tables = [{"id": id, **MEMBERS[id]} for id in ("STOCK", *members)]
        table = {key: value for key, value in (TABLE | (settings or {})).items() if value is not None}
        market = Market(
            date=DATE,
            classes=(read_class(table),),
            members=tuple(map(read_member, tables)),
        )
        guests = {id: each if isinstance(each, Guest) else Guest(each) for id, each in (guests or {}).items()}
        self.events = []
        self.run = Run(Setup(market, {}, guests, seconds, **conditions), seed, self._note)
        self.exchange = self.run.exchange

    def _note(self, entry, addressed):
        self.events += addressed

    def wait(self, seconds):
        self.exchange.run_until(self.exchange.now + round(seconds * SECOND))
        return self

    def do(self, member, command):
        self.exchange.carry_out(member, 0, command)
        return self

    def seen(self, kind, to=None):
        return [event for address, event in self.events if isinstance(event, kind) and to in (None, address)]

    def truth(self, series, time=None):
        return self.run.world.value(series, time or self.exchange.now)


def listener(start=lambda bot: None):
    """A kind of bot that keeps its events. Once it has started, it is the class's `one`."""

    class Listener(Bot):
        def on_start(self):
            type(self).one, self.heard = self, []
            start(self)

        def on_event(self, event):
            self.heard.append(event)

    return Listener

"""Real engines and the link on a virtual clock, where any session, exchange or the link itself can be cut."""

import datetime as dt
from collections import defaultdict
from functools import partial

import msgspec

from outcry.clients.link.link import Link
from outcry.clients.link.state import LinkState
from outcry.clients.national.participant import Membership
from outcry.engine.engine import EXCHANGE
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.settings import Market, read_class, read_member
from outcry.protocol.terms import SECOND
from outcry.simulation.national.network import Driver, Network, Port
from outcry.simulation.participants import opening_time
from outcry.simulation.virtual_exchange import VirtualExchange

S, T = "XYZ300118C00050000", "XYZ300118C00055000"
LATENCY = 0.05  # the link's, each way


def market(others, **settings):
    members = [
        {"id": "MM", "role": "market_maker", "appointments": ["XYZ"]},
        {"id": "B1", "role": "broker"},
        {"id": "OPS", "role": "operator"},
        *({"id": name, "role": "away", "latency": LATENCY} for name in others),
    ]
    rules = {"hal": False, "auto_route": True, "ticks": "penny"}
    class_ = read_class({"symbol": "XYZ", "series": [S, T], **rules, **settings})
    return Market(date=dt.date(2026, 12, 17), classes=(class_,), members=tuple(map(read_member, members)))


class Exchange(VirtualExchange):
    def __init__(self, market, start, epoch):
        super().__init__(market, [], start, self._store)
        self.market, self.epoch = market, epoch
        self.stored = defaultdict(list)  # by member
        self.is_down = False
        self.is_late = lambda: False  # whether a command still arrives after its session has ended
        self._ids = 0

    def _store(self, _, events):
        for to, event in events:
            self.stored[to].append(event)

    def send(self, session, events):
        if events and isinstance(events[0], e.Welcome):
            events[0].epoch = self.epoch
        super().send(session, events)

    def receive(self, session, commands):
        if not session.is_up and not self.is_down and self.is_late():
            for command in commands:
                if isinstance(command, c.Order | c.LinkageReport | c.RaiseAlert):
                    self.take(session, command)
        super().receive(session, commands)

    def do(self, member, kind, /, **fields):
        self._ids += 1
        self.carry_out(member, 0, kind(id=str(self._ids), **fields))

    def quote(self, bid, ask, qty=10, series=S):
        self.do("MM", c.Quote, class_="XYZ", quotes=[c.QuoteEntry(series, bid, qty, ask, qty)])

    def order(self, side, qty, price, series=S, **fields):
        self.do("B1", c.Order, series=series, side=side, qty=qty, price=price, **fields)

    def seen(self, member, kind):
        return [each for each in self.stored[member] if type(each) is kind]

    def top(self, series=S):
        return self.feed.top(self.engine.state.find_book(series, None))

    @property
    def national(self):
        return self.top().national_bid, self.top().national_ask

    @property
    def fills(self):
        return [f"{each.qty}@{each.price}" for each in self.seen("B1", e.Fill)]

    @property
    def alerts(self):
        return [each.text for each in self.seen("OPS", e.Alert)]


class Rig:
    """`settings` are the class's, by exchange."""

    def __init__(self, names="AB", **settings):
        self.names = list(names)
        markets = {name: market(names.replace(name, ""), **settings.get(name, {})) for name in names}
        start = opening_time(markets[names[0]])
        self.exchanges = {name: Exchange(each, start, f"{name}1") for name, each in markets.items()}
        self.network = Network(self.exchanges)
        self.saved = b"{}"
        self.up = set()
        self.wait(0)
        self.start_link()
        self.wait(1)
        self.save()

    def __iter__(self):
        return iter(self.exchanges.values())

    def wait(self, seconds):
        self.network.run_until(self.network.now + round(seconds * SECOND))

    def save(self):
        self.saved = msgspec.json.encode(self.link.state)

    def start_link(self):
        self.link = Link(self.names, msgspec.json.decode(self.saved, type=LinkState))
        self.ports = {each: Port(each.member) for each in self.link.memberships}
        self.driver = Driver(self.link, self.ports, self.network)
        self.reconnect()

    def kill_link(self):
        self.driver.is_stopped = True
        for each in self.link.memberships:
            self.cut(*each)

    def cut(self, name, member):
        if (name, member) in self.up:
            self.up.remove((name, member))
            self.exchanges[name].hang_up(self.exchanges[name].sessions[member])
            self.driver.step(partial(self.link.lose, Membership(name, member)))

    def crash(self, name):
        for member in self.names:
            self.cut(name, member)
        self.exchanges[name].is_down = True

    def restart(self, name):
        self.exchanges[name].is_down = False
        self.exchanges[name].carry_out(EXCHANGE, 0, record.Restart())
        self.reconnect()

    def replace(self, name):
        """It comes back with an empty journal."""
        new = self.exchanges[name] = Exchange(self.exchanges[name].market, self.network.now, f"{name}2")
        self.network.first = next(iter(self))
        self.wait(0)
        self.reconnect()
        return new

    def reconnect(self):
        """Log in wherever that is possible, and resume as the client library does."""
        for each in [] if self.driver.is_stopped else self.link.memberships:
            exchange, point = (
                self.exchanges[each.exchange],
                self.link.state[each.exchange][each.member].resume,
            )
            if each not in self.up and not exchange.is_down:
                self.up.add(each)
                session = exchange.log_in(self.ports[each])
                if point.epoch == exchange.epoch:
                    exchange.send(session, exchange.stored[each.member][point.seqs[1] :])

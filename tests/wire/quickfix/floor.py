"""One exchange and one QuickFIX for many tests. Each test trades in a class of its own."""

import json
import re
from contextlib import ExitStack, closing
from itertools import count

from websockets.sync.client import connect

from tests.wire.market import key_of, market_text
from tests.wire.quickfix.client import Initiator, stock_dictionary
from tests.wire.server import Server
from tests.wire.waiting import PATIENCE

NOW = "60=20261218-15:00:00"  # FIX requires a TransactTime, and the exchange does not read it
_TRADERS = ("B1", "B2", "MM1", "WATCH")
_MAKERS = ("MM1", "MM2")


class Floor:
    """B1, B2, MM1 and WATCH are logged on by FIX, and B1 and MM1 have drop copies."""

    def __init__(self, folder, version):
        stock_dictionary(version)
        self.version, self.is_42 = version, version == "FIX.4.2"
        self.numbers = count(1)
        self._sockets = {}
        with ExitStack() as self._stack:
            self.server = self._stack.enter_context(closing(Server(folder, market_text(), ["--fix-port", 0])))
            self.server.start()
            sessions = [(each, "OUTCRY") for each in _TRADERS] + [
                ("B1", "OUTCRY-DROP"),
                ("MM1", "OUTCRY-DROP"),
            ]
            self.initiator = Initiator(folder, version, self.server.fix_port, sessions)
            self._stack.callback(self.initiator.close)
            for client in self.initiator.clients.values():
                client.wait_for_logon()
            self._stack = self._stack.pop_all()

    def close(self):
        self._stack.close()

    def do(self, member, type, /, answer="accepted", **fields):
        """Send a command on the member's WebSocket, and return its answer."""
        if member not in self._sockets:
            socket = self._stack.enter_context(connect(self.server.url, proxy=None, max_queue=None))
            socket.send(
                json.dumps({"type": "login", "member": member, "key": key_of(member), "vocabulary": 2})
            )
            self._sockets[member] = socket
        command = {"type": type, "id": f"w{next(self.numbers)}"}
        command |= {name.rstrip("_"): value for name, value in fields.items()}
        self._sockets[member].send(json.dumps(command))
        while True:
            for event in json.loads(self._sockets[member].recv(PATIENCE)):
                if event.get("id") == command["id"] and event["type"] in (answer, "rejected"):
                    assert event["type"] == answer, event
                    return event


class Pit:
    """A new class with a stock and two calls, `S` and `T`. In a message, `#` stands for the class's symbol,
    which keeps ids apart too, and `$S` and `$T` for the calls.
    """

    def __init__(self, floor):
        self.floor, self.is_42, self.do = floor, floor.is_42, floor.do
        floor.initiator.faults.clear()
        self.symbol = f"K{next(floor.numbers)}"
        self.S, self.T = f"{self.symbol}300118C00050000", f"{self.symbol}300118C00055000"
        settings = {"series": [self.S, self.T], "close": "50.00", "stock": True, "hal": False}
        self.do("OPS", "add_class", class_=self.symbol, settings=settings | {"aim_min_quoters": 0})
        for maker in _MAKERS:
            self.do("OPS", "set_member", member=maker, settings={"appointments": [self.symbol]})
        clients = floor.initiator.clients
        self.b1, self.b2, self.mm1, self.watch = [Trader(self, clients[each, "OUTCRY"]) for each in _TRADERS]
        self.b1_copy, self.mm1_copy = [Trader(self, clients[each, "OUTCRY-DROP"]) for each in ("B1", "MM1")]

    def set(self, **settings):
        self.do("OPS", "set_class", class_=self.symbol, settings=settings)

    def phase(self, phase):
        self.do("OPS", "set_phase", class_=self.symbol, phase=phase)

    def quote(self, bid, ask, size=50, series=None, member="MM2"):
        entry = {"series": series or self.S, "bid": bid, "bid_qty": size, "ask": ask, "ask_qty": size}
        self.do(member, "quote", class_=self.symbol, quotes=[entry])

    def order(self, side, qty, price=None, member="FB", **more):
        where = {} if "legs" in more else {"series": self.S}
        return self.do(member, "order", side=side, qty=qty, price=price, **where | more)

    def orders_of(self, member):
        return [
            each for each in self.floor.server.items("/v1/orders", member) if each["class"] == self.symbol
        ]

    def expand(self, text):
        """`[a|b]` is `a` in FIX 4.2 and `b` in 4.4."""
        text = text.replace("$S", self.S).replace("$T", self.T).replace("#", self.symbol)
        return re.sub(r"\[([^|\]]*)\|([^\]]*)\]", r"\1" if self.is_42 else r"\2", text)

    def close(self):
        """Leave nothing for the next test to meet. Reading the last messages shows up any Reject."""
        for trader in (self.b1, self.b2, self.mm1, self.watch):
            for request in trader.streams:
                trader.client.send("V", f"262={request} 263=2 264=0 267=1 269=0 146=1 55=X")
            trader.rest()
        self.phase("closed")
        for trader in (self.b1, self.b2, self.mm1, self.watch, self.b1_copy, self.mm1_copy):
            trader.rest()


class Trader:
    def __init__(self, pit, client):
        self.pit, self.client = pit, client
        self.streams = []

    def send(self, type, text):
        """The fields that FIX requires, and that say nothing, are added."""
        if type in ("D", "G"):
            text = f"21=1 {text}"
        if type in ("D", "F", "G", "AB", "AC", "s", "q"):
            text = f"{NOW} {text}"
        self.client.send(type, self.pit.expand(text))

    def expect(self, type, text=""):
        return self.client.expect(type, self.pit.expand(text))

    def enter(self, text, type="D"):
        """Send an order, and return its acceptance."""
        self.send(type, text)
        return self.expect("8", "150=0 39=0")

    def stream(self, id, text):
        self.streams.append(self.pit.expand(id))
        self.send("V", f"262={id} 263=1 {text}")

    def rest(self):
        """What else has come. A TestRequest waits for earlier orders, and a list for all that is stored."""
        id = f"rest{next(self.pit.floor.numbers)}"
        self.send("1", f"112={id}")
        self.send(*("c", f"320={id} 321=3 55=#") if self.pit.is_42 else ("x", f"320={id} 559=0 55=#"))
        messages = []
        while (message := self.client.next())[320] != id:
            messages.append(message)
        return messages

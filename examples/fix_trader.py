"""Buy one contract over FIX 4.4, with QuickFIX (`pip install quickfix-py`).

python examples/fix_trader.py SETTINGS

SETTINGS is the QuickFIX settings file that `outcry demo` prints.
"""

import queue
import sys
import uuid

import quickfix as fix
import quickfix44 as fix44

PATIENCE = 10  # seconds
STATUSES = {
    "0": "new",
    "1": "partly filled",
    "2": "filled",
    "4": "cancelled",
    "6": "cancelling",
    "8": "rejected",
}


class Trader(fix.Application):
    """QuickFIX calls these on its own thread. They pass each message on, as a list of tags and values."""

    def __init__(self, settings: fix.SessionSettings) -> None:
        super().__init__()
        self.settings = settings
        self.inbox: queue.Queue[list[list[str]]] = queue.Queue()

    def onCreate(self, session: fix.SessionID) -> None:
        self.session = session

    def onLogon(self, session: fix.SessionID) -> None:
        self.inbox.put([["35", "A"]])

    def toAdmin(self, message: fix.Message, session: fix.SessionID) -> None:
        if message.getHeader().getField(35) == "A":
            message.setField(554, self.settings.get(session).getString("Password"))

    def fromAdmin(self, message: fix.Message, session: fix.SessionID) -> None:
        if message.getHeader().getField(35) in ("3", "5") and message.isSetField(58):
            print("The exchange says:", message.getField(58), file=sys.stderr)

    def fromApp(self, message: fix.Message, session: fix.SessionID) -> None:
        self.inbox.put([field.split("=", 1) for field in message.toString().split("\x01")[:-1]])

    def onLogout(self, session: fix.SessionID) -> None: ...

    def toApp(self, message: fix.Message, session: fix.SessionID) -> None: ...

    def send(self, message: fix.Message, fields: dict[int, str]) -> None:
        for tag, value in fields.items():
            message.setField(tag, value)
        fix.Session.sendToTarget(message, self.session)

    def receive(self, *types: str) -> list[list[str]]:
        while dict(fields := self.inbox.get(timeout=PATIENCE))["35"] not in types:
            pass
        return fields


def find_offer(trader: Trader) -> tuple[str, str]:
    """Follow the best offers in the first page of the security list, until one has a price."""
    trader.send(fix44.SecurityListRequest(), {320: "list", 559: "4"})
    request = fix44.MarketDataRequest()
    offers, symbol = request.NoMDEntryTypes(), request.NoRelatedSym()
    offers.setField(269, "1")
    request.addGroup(offers)
    for tag, value in trader.receive("y"):
        if tag == "55":
            symbol.setField(55, value)
            request.addGroup(symbol)
    trader.send(request, {262: "offers", 263: "1", 264: "1"})
    while "271" not in (fields := dict(trader.receive("W", "X"))) or fields["268"] != "1":
        pass
    return fields["55"], fields["270"]


def buy(trader: Trader, series: str, price: str) -> None:
    """The order is immediate-or-cancel (59=3), so nothing is left behind if the offer has gone."""
    order, order_id = fix44.NewOrderSingle(), uuid.uuid4().hex
    order.setField(fix.TransactTime())
    trader.send(order, {11: order_id, 55: series, 54: "1", 38: "1", 40: "2", 44: price, 59: "3"})
    while True:
        report = dict(trader.receive("8"))
        more = f" at {report['31']}" if "31" in report else f" ({report['58']})" if "58" in report else ""
        print(f"{report['55']} {STATUSES[report['39']]}: {report['14']} of {report['38']}{more}")
        if report["11"] == order_id and report["151"] == "0":
            return


def main(path: str) -> None:
    settings = fix.SessionSettings(path)
    trader, store = Trader(settings), fix.FileStoreFactory(settings)
    initiator = fix.SocketInitiator(trader, store, settings)
    initiator.start()
    try:
        trader.receive("A")
        buy(trader, *find_offer(trader))
    except queue.Empty:
        sys.exit(f"Nothing came for {PATIENCE} seconds. Is the exchange running, and is anyone quoting?")
    finally:
        initiator.stop()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(sys.argv[1])
    except fix.ConfigError as error:
        sys.exit(str(error))

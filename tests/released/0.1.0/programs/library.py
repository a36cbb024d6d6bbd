"""The engine as a library: python library.py MARKET"""

import sys
from pathlib import Path

from outcry.engine import Exchange
from outcry.markets.market_file import load_market
from outcry.protocol.commands import Order, Quote, QuoteEntry
from outcry.protocol.errors import OutcryError
from outcry.protocol.events import Booked, Fill, Flashed, QuotesPulled

SERIES = "XYZ300118C00050000"


def show(deliveries):
    for at, to, event in deliveries:
        if isinstance(event, Fill | Flashed | Booked):
            print(at, to, type(event).__name__, event.qty, event.price)
        elif isinstance(event, QuotesPulled):
            print(at, to, "pulled", event.reason)


exchange = Exchange(load_market(Path(sys.argv[1])).market, today=None, records=False)
exchange.send("MM1", Quote(id="q", class_="XYZ", quotes=[QuoteEntry(SERIES, "1.00", 30, "1.20", 30)]))
offer = {"series": SERIES, "ask": "1.20", "ask_qty": 10}
exchange.send("MM2", {"type": "quote", "id": "q", "class": "XYZ", "quotes": [offer]})
show(exchange.send("B1", Order(id="a", series=SERIES, side="buy", qty=8), at=2))
show(exchange.send("B1", Order(id="b", series=SERIES, side="buy", qty=3, price="1.10")))
show(exchange.advance(2.5))
show(exchange.finish())
show(exchange.disconnect("MM2"))
show(exchange.restart())
try:
    exchange.advance(exchange.now - 1)
except OutcryError:
    print("no way back from", exchange.now)

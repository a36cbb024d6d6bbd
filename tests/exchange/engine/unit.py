"""An engine driven as the server drives it, for what `Exchange` hides: sessions, market files and views."""

import json

from outcry.engine.engine import EXCHANGE, Engine
from outcry.engine.views.feed import Feed
from outcry.engine.views.queries import answer
from outcry.protocol import commands as c
from outcry.protocol.addresses import recipients
from outcry.protocol.record import Adopt
from outcry.protocol.views import Query
from tests.exchange.engine.harness import DATE, Outcome, S, build_market, flattened, terms


class ExampleUnit:
    """Its clock stands still, at `time` microseconds, until a test moves it."""

    def __init__(self, market=None, **settings):
        self.engine, self.time = Engine(), 0
        self.feed = Feed(self.engine.state)
        self.started = self.adopt(market or build_market(**{"hal": False} | settings))

    def send(self, sender, command, session=1):
        self.engine.apply(self.time, sender, session, command)
        sent = zip(*self.engine.take_events(), strict=True)
        return Outcome(flattened(event, to=to) for address, event in sent for to in recipients(address))

    def adopt(self, market):
        return self.send(EXCHANGE, Adopt(market, DATE))

    def order(self, member, id, side, size, session=1, **fields):
        instrument = {} if "legs" in fields else {"series": S}
        return self.send(member, c.Order(id=id, side=side, **terms(size), **instrument | fields), session)

    def phase(self, phase, sender="OPS"):
        return self.send(sender, c.SetPhase(id="phase", class_="XYZ", phase=phase))

    def market_data(self):
        return Outcome(flattened(event) for event in self.feed.updates())

    def ask(self, view, **fields):
        """The answer's items, and the answer."""
        self.feed.updates()
        reply = answer(self.feed, Query(view, **fields))
        return json.loads(reply.items), reply

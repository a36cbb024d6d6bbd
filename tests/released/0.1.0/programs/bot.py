"""Offers `size` contracts and answers flashes: outcry bot bot:Seller --member MM1 --set size=7"""

from outcry.clients.bots import Bot, Scenario
from outcry.protocol.commands import Quote, QuoteEntry
from outcry.protocol.events import AuctionNotice, Booked, Cancelled, Fill
from outcry.protocol.prices import cents, dollars, tick_down, tick_up


class Seller(Bot):
    def __init__(self, member: str, scenario: Scenario, size: int = 1, ask: str = "1.17"):
        super().__init__(member, scenario)
        self.size, self.ask = size, dollars(tick_up("standard", cents(ask)))

    def on_start(self):
        self.class_ = min(self.view.classes)
        model = self.model(self.class_)
        self.series = model.by_interest[0].series
        is_priced = 0 < model.value(self.series, self.now) < model.spot(self.now)
        print(self.welcome.role, self.member, self.ready, self.series, is_priced, flush=True)
        self.subscribe("auctions", self.class_)
        self.subscribe("top", series=self.series)
        self.after(self.random.uniform(0, 0.01), self.rest)
        self.every(0.05, self.offer)

    def rest(self):
        self.order(self.series, "sell", 1, "9.00", "gtc")

    def offer(self):
        top = self.view.tops.get(self.series)
        if top and top.ask == "9.00" and not self.view.positions[self.series]:
            entry = QuoteEntry(self.series, ask=self.ask, ask_qty=self.size)
            self.send(Quote(id=self.new_id(), class_=self.class_, quotes=[entry]))

    def on_event(self, event):
        if isinstance(event, AuctionNotice):
            self.respond(event, event.qty, dollars(tick_down("standard", cents(event.price))))
        elif isinstance(event, Booked):
            self.resting = self.view.orders[event.class_, event.id]
        elif isinstance(event, Fill):
            print(event.side, event.qty, event.price, event.via, self.view.cash, flush=True)
            if event.via == "book":
                self.cancel(self.resting)
        elif isinstance(event, Cancelled):
            print(self.resting.status, self.view.positions[self.series], flush=True)

from hedger import Hedger
from naive import CLASS

from outcry.clients.bots import answer_auction
from outcry.protocol.events import AuctionNotice

EDGE = 2  # cents


class Responder(Hedger):
    def on_start(self):
        super().on_start()
        self.subscribe("auctions", CLASS)

    def on_event(self, event):
        super().on_event(event)
        if isinstance(event, AuctionNotice) and event.series and event.qty <= 100:
            value = self.model(CLASS).value(event.series, self.now)
            answer_auction(self, event, *self.around(event.series, value, EDGE), event.qty)

from outcry.clients.bots import Bot
from outcry.protocol.commands import Quote, QuoteEntry
from outcry.protocol.prices import dollars, tick_down, tick_up

CLASS = "ACME"
SIZE = 10  # contracts
MARGIN = 4  # cents each side of the value
LEAN = 0.05  # cents off its prices for each contract that it holds


class Naive(Bot):
    def on_start(self):
        self.revalue()
        self.every(1, self.quote)

    def revalue(self):
        model = self.model(CLASS)
        self.values = {each.series: model.value(each.series, self.now) for each in model.by_interest[:8]}

    def around(self, series, value, margin):
        middle = round(value - LEAN * self.view.positions[series])
        return middle - margin, middle + margin

    def quote(self):
        entries = []
        for series, value in self.values.items():
            low, high = self.around(series, value, MARGIN)
            bid, ask = tick_down("penny", low), tick_up("penny", high)
            entries.append(QuoteEntry(series, dollars(bid), SIZE, dollars(ask), SIZE))
        self.send(Quote(id=self.new_id(), class_=CLASS, quotes=entries))

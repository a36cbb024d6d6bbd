"""Bots that should not get rich."""

from outcry.clients.bots import Bot
from outcry.protocol.commands import Quote, QuoteEntry
from outcry.protocol.prices import dollars, tick_at, tick_down, tick_up

SIZE = 10
BUSIEST = 20


class NeverReprices(Bot):
    """It quotes two ticks either side of each option's first value, and sends that again every second."""

    def on_start(self):
        self.quotes = {class_: self.first_quotes(class_) for class_ in self.view.classes}
        self.every(1, self.quote)

    def first_quotes(self, class_):
        model, ticks = self.model(class_), self.view.classes[class_].settings.ticks
        entries = []
        for option in model.by_interest[:BUSIEST]:
            value = round(model.value(option.series, self.now))
            reach = 2 * tick_at(ticks, value)
            if (bid := tick_down(ticks, value - reach)) > 0:
                ask = tick_up(ticks, value + reach)
                entries.append(QuoteEntry(option.series, dollars(bid), SIZE, dollars(ask), SIZE))
        return entries

    def quote(self):
        for class_, entries in self.quotes.items():
            self.send(Quote(id=self.new_id(), class_=class_, quotes=entries))


class TossesACoin(Bot):
    """Every second it buys or sells one of the busiest options at the market."""

    def on_start(self):
        self.after(2, lambda: self.every(1, self.trade))

    def trade(self):
        options = self.model(self.random.choice(list(self.view.classes))).by_interest[:BUSIEST]
        self.order(self.random.choice(options).series, self.random.choice(("buy", "sell")), 1)


class JoinsTheNbbo(Bot):
    """Every second it quotes the national best bid and offer, whatever they are."""

    def on_start(self):
        self.series = {
            class_: [option.series for option in self.model(class_).by_interest[:BUSIEST]]
            for class_ in self.view.classes
        }
        for class_, symbols in self.series.items():
            for series in symbols:
                self.subscribe("top", class_, series)
        self.every(1, self.quote)

    def quote(self):
        for class_, symbols in self.series.items():
            tops = filter(None, map(self.view.tops.get, symbols))
            entries = [
                QuoteEntry(top.series, top.national_bid, SIZE, top.national_ask, SIZE)
                for top in tops
                if top.national_bid and top.national_ask
            ]
            self.send(Quote(id=self.new_id(), class_=class_, quotes=entries))

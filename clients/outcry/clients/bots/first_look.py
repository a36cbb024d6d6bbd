"""Before a bot starts, one look at how far each class with a stock has moved since its close."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Final

from outcry.clients.bots.model import ClassModel
from outcry.clients.bots.surface import Surface
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.terms import Channel

_SERIES_READ: Final = 7


class FirstLook:
    """It subscribes to the stock's sales and to the busiest options' prices, for their snapshots alone."""

    def __init__(self, send: Callable[[c.Command], None]) -> None:
        self.awaited: set[str] = set()  # the series whose snapshots have yet to come
        self.subscribed: dict[str, Channel] = {}
        self._send = send
        self._sales: dict[str, e.LastSale] = {}
        self._tops: defaultdict[str, dict[str, e.Top]] = defaultdict(dict)

    def ask(self, class_: str, surface: Surface, bots_own: Collection[object]) -> None:
        """It leaves alone the series that the bot has subscribed to, as unsubscribing would end that."""
        for series in [class_, *(option.series for option in surface.by_interest[:_SERIES_READ])]:
            if series not in bots_own:
                self.awaited.add(series)
                channel = self.subscribed[series] = "last_sale" if series == class_ else "top"
                self._send(c.Subscribe(channel=channel, class_=class_, series=series))

    def give_up(self) -> None:
        self.awaited.clear()
        self.subscribed.clear()

    def take(self, series: str, event: e.Event) -> bool:
        """Say if the event, which is about a series in `subscribed`, came because of that."""
        channel = self.subscribed[series]
        match event:
            case e.LastSale() if channel == "last_sale":
                self._sales[series] = event
            case e.Top() if channel == "top":
                self._tops[event.class_][series] = event
            case e.SnapshotEnd() if event.channel == channel and series in self.awaited:
                self.awaited.remove(series)
                self._send(c.Unsubscribe(channel=channel, class_=event.class_, series=series))
            case e.Unsubscribed() if event.channel == channel:
                del self.subscribed[series]
            case _:
                return isinstance(event, e.ExpectedOpen) and channel == "top"
        return True

    def inform(self, class_: str, model: ClassModel, stock: e.Top | None) -> None:
        """The stock's quote, if it has one, is newer than its last sale."""
        if stock is None and (sale := self._sales.get(class_)):
            stock = e.Top(class_, sale.price, 0, sale.price, 0, None, None, time=sale.time)
        if stock is not None:
            model.see_stock(stock)
        model.estimate.catch_up(self._tops.pop(class_, {}).values(), model.options)

"""A member's local picture of the market and of its own business, built from events alone."""

import datetime as dt
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, Literal

from outcry.clients.holdings import Holdings
from outcry.protocol import events as e
from outcry.protocol.lenient import read_leniently
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Channel, Leg, Phase, Side, opposite
from outcry.protocol.vocabulary import stock_in

Status = Literal[
    "waiting", "elected", "working", "flashed", "auctioned", "routed", "booked", "held", "filled", "cancelled"
]
_Topic = tuple[Channel, str | None, str | None]  # with a class, a series, or neither
_FINISHED_KEPT: Final = 1000  # a package's later legs are reported after the fill that finishes it
_STATUS_AFTER: Final[dict[type[e.Event], Status]] = {
    e.Elected: "elected",
    e.Flashed: "flashed",
    e.Auctioned: "auctioned",
    e.Routed: "routed",
    e.RouteReturned: "working",
    e.Booked: "booked",
    e.Held: "held",
}


@dataclass(slots=True, eq=False)
class OrderState:
    """An order, contra order or response, kept up to date. `status` is the latest thing to happen to it."""

    id: str
    class_: str
    series: str | None
    legs: list[Leg] | None
    side: Side | None
    price: str | None
    leaves: int
    filled: int = 0
    status: Status = "working"
    fills: list[e.Fill] = field(default_factory=list)
    stop: str | None = None
    display: int | None = None

    @property
    def done(self) -> bool:
        return self.leaves == 0


@dataclass(slots=True)
class Listing:
    """A class as the `classes` channel gives it. `series` is a set that keeps the order of listing."""

    settings: ClassSettings
    phase: Phase
    date: dt.date
    series: dict[str, None] = field(default_factory=dict)


class View(Holdings):
    """`orders` holds the open ones, by class and id. `positions`, `cash` and `fees` are in `Holdings`.

    Prices that are no longer being kept up are dropped, so look in `tops` and `depth` with `get`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.classes: dict[str, Listing] = {}
        self.tops: dict[str, e.Top] = {}
        self.depth: dict[tuple[str, Side], dict[str, int]] = {}
        self.orders: dict[tuple[str, str], OrderState] = {}
        self.auctions: dict[tuple[str, int], e.AuctionNotice] = {}
        self.killed = False
        self._finished: OrderedDict[tuple[str, str], OrderState] = OrderedDict()
        self._epoch: str | None = None
        # After a reconnect the classes are gathered apart, so that `classes` is never empty or half there.
        self._incoming = self.classes
        self._topics: set[_Topic] = set()
        self._delisted: set[str] = set()  # their last prices may come after the news

    def order(self, class_: str, id: str) -> OrderState | None:
        """An open order, or one that finished lately."""
        return self.orders.get((class_, id)) or self._finished.get((class_, id))

    def apply(self, event: e.Event) -> None:
        # The commonest come first, and by their exact type, which is quicker than a `case`.
        if type(event) is e.Top:
            if self._shows(event.series):
                self.tops[event.series] = event
        elif type(event) is e.Accepted:
            self._open(event)
        elif type(event) is e.Fill:
            self._fill(event)
        else:
            self._apply_other(event)

    def _apply_other(self, event: e.Event) -> None:
        match event:
            case e.OrderEvent():
                self._follow(event)
            case e.Depth() if self._shows(event.series):
                levels = self.depth.setdefault((event.series, event.side), {})
                levels[event.price] = event.qty
                if not event.qty:
                    del levels[event.price]
            case e.AuctionNotice() if not self.hides(event):
                self.auctions[event.class_, event.auction] = event
            case e.AuctionEnded():
                self.auctions.pop((event.class_, event.auction), None)
            case e.Missed(channel="auctions") | e.Unsubscribed(channel="auctions"):  # ends may go unheard
                self.auctions.clear()
            case e.KillSwitch():
                self.killed = event.engaged
            case e.ClassStatus():
                self._describe(event)
            case e.Account():
                self._take_snapshot(event)
            case e.Expired():
                self._take_expiry(event)
            case e.Listed() if event.class_ in self._incoming:
                self._delisted.difference_update(event.series)
                self._incoming[event.class_].series.update(dict.fromkeys(event.series))
            case e.Delisted():
                self._delist(event.class_, set(event.series))
            case e.SnapshotEnd():
                self._topics.add(_topic(event))
                if event.channel == "classes":
                    self.classes = self._incoming
            case e.Unsubscribed():
                self._unsubscribe(event)
            case e.UnitRestarted():  # a snapshot does not name the levels that have gone
                for class_, listing in self.classes.items():
                    if listing.settings.unit == event.unit:
                        self.auctions = {key: each for key, each in self.auctions.items() if key[0] != class_}
                        self._forget("top", [class_, *listing.series])
                        self._forget("depth", [class_, *listing.series])
            case e.Welcome():
                self._begin(event)

    def hides(self, event: e.Event) -> bool:
        """Whether it is the notice of a package whose stock the program has not named, and may not expect."""
        stock = stock_in(event.legs) if type(event) is e.AuctionNotice else None
        return stock is not None and stock not in self._named_stocks

    def _shows(self, series: str) -> bool:
        return series in self._named_stocks if is_stock(series) else series not in self._delisted

    def _begin(self, welcome: e.Welcome) -> None:
        """Market data is not replayed: fresh snapshots follow."""
        if self.classes:
            self._incoming = {}
        self.tops.clear()
        self.depth.clear()
        self.auctions.clear()
        self._topics.clear()
        self._delisted.clear()
        self.killed = welcome.killed
        if self._epoch not in (None, welcome.epoch):  # a new journal knows nothing of the old business
            for order in list(self.orders.values()):
                self._leave(order, 0, "cancelled")
            self._clear_holdings()
        self._epoch = welcome.epoch

    def _unsubscribe(self, event: e.Unsubscribed) -> None:
        channel, topics = event.channel, self._topics
        topics.discard(_topic(event))
        if event.series and is_stock(event.series):  # no wider subscription has it
            self._forget(channel, [event.series])
            return
        for class_, listing in self.classes.items():
            if (channel, None, None) not in topics and (channel, class_, None) not in topics:
                symbols = listing.series.keys() & {event.series} if event.series else listing.series.keys()
                self._forget(channel, (each for each in symbols if (channel, None, each) not in topics))

    def _delist(self, class_: str, gone: set[str]) -> None:
        self._delisted |= gone
        for classes in (self.classes, self._incoming):
            for series in gone if class_ in classes else ():
                classes[class_].series.pop(series, None)
        self._forget("top", gone)
        self._forget("depth", gone)
        self._drop_positions(class_, gone)
        self.auctions = {key: each for key, each in self.auctions.items() if not _is_in(each, gone)}
        for order in [each for each in self.orders.values() if _is_in(each, gone)]:
            self._leave(order, 0, "cancelled")

    def _forget(self, channel: Channel, symbols: Iterable[str]) -> None:
        for series in symbols:
            if channel == "top":
                self.tops.pop(series, None)
            elif channel == "depth":
                self.depth.pop((series, "buy"), None)
                self.depth.pop((series, "sell"), None)

    def _describe(self, status: e.ClassStatus) -> None:
        given = {key: value for key, value in status.settings.items() if value is not None}
        settings = read_leniently(ClassSettings, given | {"symbol": status.class_})
        before = self._incoming.get(status.class_)
        series = before.series if before else {}
        self._incoming[status.class_] = Listing(settings, status.phase, status.date, series)
        self._learn_settings(settings)

    def _open(self, event: e.Accepted) -> None:
        if event.order_id is None or event.qty is None or event.for_order:
            return
        class_, series, legs, side = event.class_, event.series, event.legs, event.side
        order = OrderState(
            event.id, class_, series, legs, side, event.price, event.qty, display=event.display
        )
        if event.stop is not None:
            order.stop, order.status = event.stop, "waiting"
        self.orders[class_, event.id] = order
        for contra in event.contras or ():
            self.orders[class_, contra.id] = OrderState(
                contra.id, class_, series, legs, side and opposite(side), event.price, contra.qty
            )

    def _fill(self, fill: e.Fill) -> None:
        self._take_fill(fill)
        if fill.order_id is not None and (order := self.order(fill.class_, fill.id)):
            order.fills.append(fill)
            order.filled = fill.filled
            self._leave(order, fill.leaves, "filled")

    def _follow(self, event: e.OrderEvent) -> None:
        order = self.orders.get((event.class_, event.id))
        if order is None:
            return
        if isinstance(event, e.Cancelled):
            self._leave(order, event.leaves, "cancelled")
        elif isinstance(event, e.Replaced):
            order.leaves, order.price = event.qty, event.price
            order.stop = event.stop or order.stop
        else:
            order.status = _STATUS_AFTER.get(type(event), order.status)

    def _leave(self, order: OrderState, leaves: int, ending: Status) -> None:
        order.leaves = leaves
        if not leaves and self.orders.pop((order.class_, order.id), None) is not None:
            order.status = ending
            self._finished[order.class_, order.id] = order
            if len(self._finished) > _FINISHED_KEPT:
                self._finished.popitem(last=False)


def _topic(event: e.SnapshotEnd | e.Unsubscribed) -> _Topic:
    return event.channel, None if event.series else event.class_, event.series


def _is_in(subject: OrderState | e.AuctionNotice, symbols: set[str]) -> bool:
    return subject.series in symbols or any(leg.series in symbols for leg in subject.legs or ())

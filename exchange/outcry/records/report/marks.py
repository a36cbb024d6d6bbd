"""Rule 16.4: a class's marks. The journal does not hold them, so its quotes and trades are followed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Final

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.marks import BidAsk, Mark
from outcry.protocol.prices import cents, tick_at
from outcry.protocol.symbols import is_stock

_Side = tuple[str, str, int]  # of a quote: its member, its series, and 0 for the bid or 1 for the ask

_INDEX: Final = {"buy": 0, "sell": 1}
_ALL_AT_ONCE: Final = ("close", "restart")  # the reasons for which everyone's quotes are pulled together
_NO_LOANS: Final[frozenset[tuple[int, int]]] = frozenset()


class _Quote:
    __slots__ = ("away_sizes", "loans", "prices", "session")

    def __init__(self, prices: list[int], session: int, away_sizes: list[int] | None = None) -> None:
        self.prices = prices  # the bid and the ask, with 0 for a side that it lacks
        self.session = session
        self.away_sizes = away_sizes  # of a venue's in an option, less what has been routed to it
        self.loans = _NO_LOANS  # its sides that have lent size, each with the flash


class ClassMarks:
    def __init__(self) -> None:
        self._marks: dict[str, Mark] = {}  # each from its first trade
        self._quotes: defaultdict[str, dict[str, _Quote]] = defaultdict(dict)  # by series, then member
        self._routes: dict[int, tuple[str, e.LinkageOrder]] = {}
        # Of the quote message in hand:
        self._waiting: list[tuple[str, _Quote]] = []  # its entries, the next one last
        self._worked: list[int] = []  # for each side that has events of its own, its entry
        self._arriving: _Side | None = None  # the one that is being worked
        self._loans: set[int] = set()  # the flashes to which it has lent size
        self._entries = 0

    def value(self, series: str) -> int:
        """In cents; 0 if nothing has given it a price."""
        return (self._marks.get(series) or Mark(is_stock(series))).value(self._votes(series))

    def quoted_in(self, series: str) -> list[tuple[int, int, str]]:
        """Each side of each quote: 1 for a bid or -1 for an offer, its price, and its member."""
        quotes = self._quotes.get(series, {}).items()
        bids = [(1, each.prices[0], member) for member, each in quotes if each.prices[0]]
        return bids + [(-1, each.prices[1], member) for member, each in quotes if each.prices[1]]

    def _votes(self, series: str) -> list[BidAsk]:
        return [(each.prices[0], each.prices[1]) for each in self._quotes[series].values()]

    def _fix(self, series: str) -> None:
        if mark := self._marks.get(series):
            mark.fix(self._votes(series))

    def on_last_sale(self, sale: e.LastSale) -> None:
        if self._arriving is not None and sale.via == "book" and sale.series == self._arriving[1]:
            self._arrive()
        self._note_sale(sale.series, cents(sale.price))

    def _note_sale(self, series: str, price: int) -> None:
        if series not in self._marks:
            self._marks[series] = Mark(is_stock(series))
            self._fix(series)
        self._marks[series].note_sale(price)

    def start_at(self, stock: str, price: int) -> None:
        """For a stock that has no mark yet."""
        if stock not in self._marks:
            self._note_sale(stock, price)

    def start_afresh(self, stock: str, close: int) -> None:
        self._marks[stock] = Mark(True, close)
        self._quotes.pop(stock, None)

    def forget(self, symbols: list[str]) -> None:
        for series in symbols:
            self._marks.pop(series, None)
            self._quotes.pop(series, None)

    # Quotes arrive

    def on_message(
        self, entry: Entry, command: c.Quote, events: Sequence[tuple[str, e.EngineEvent]], ticks: str | None
    ) -> None:
        """`ticks` is None for a venue's."""
        self._worked = [each.entry for _, each in reversed(events) if type(each) is record.Quoting]
        self._waiting, self._entries = [], len(command.quotes)
        for each in reversed(command.quotes):
            series = each.series.replace(" ", "")
            is_option = not is_stock(series)
            table = ticks if is_option else None
            prices = [_price(each.bid, each.bid_qty, table), _price(each.ask, each.ask_qty, table)]
            away = [each.bid_qty or 0, each.ask_qty or 0] if is_option and ticks is None else None
            self._waiting.append((series, _Quote(prices, entry.session, away)))
        self._rest_plain_entries(entry.sender)

    def _rest_plain_entries(self, member: str) -> None:
        """Up to the next entry that has events of its own."""
        kept = self._entries - self._worked[-1] if self._worked else 0
        while self._waiting:
            series, new = self._waiting[-1]
            mark = self._marks.get(series)
            if mark is not None and not mark.is_near(new.prices[0], new.prices[1]):
                self._fix(series)
            if len(self._waiting) == kept:
                return
            self._waiting.pop()
            if new.prices[0] == 0 or new.prices[1] == 0:
                for index, price in enumerate(new.prices):
                    self._send((member, series, index), price)
            self._quotes[series][member] = new

    def on_quoting(self, member: str, event: record.Quoting) -> None:
        """The old side stands while auctions are dealt with."""
        series, new = self._waiting[-1]
        quote = self._quotes[series].setdefault(member, _Quote([0, 0], new.session))
        quote.session = new.session
        self._arriving, self._loans = (member, series, _INDEX[event.side]), set()

    def on_lent(self, event: e.Lent) -> None:
        if event.order_id is None:
            self._loans.add(event.auction)

    def _arrive(self, is_refused: bool = False) -> None:
        if self._arriving is not None:
            side, self._arriving = self._arriving, None
            self._send(side, 0 if is_refused else self._waiting[-1][1].prices[side[2]])

    def on_quoted(self, member: str, event: record.Quoted) -> None:
        self._arrive()
        index = _INDEX[event.side]
        if quote := self._quotes[event.series].get(member):
            others = {loan for loan in quote.loans if loan[0] != index}
            quote.loans = frozenset(others | {(index, flash) for flash in self._loans})
            quote.prices[index] = cents(event.price or 0)
        done = self._worked.pop()
        if self._worked[-1:] != [done]:
            self._waiting.pop()
            self._rest_plain_entries(member)

    def _send(self, side: _Side, price: int) -> None:
        """A price of 0 pulls it."""
        member, series, index = side
        if quote := self._quotes[series].get(member):
            if price == 0 and quote.prices[index]:
                self._fix(series)
            quote.prices[index] = price

    # Quotes change and go

    def _use_up(self, quote: _Quote, series: str, index: int) -> None:
        (bid, ask), mark = quote.prices, self._marks.get(series)
        if bid and ask and mark is not None and not bid <= mark.price <= ask:
            self._fix(series)
        quote.prices[index] = 0

    def on_last_fill(self, member: str, fill: e.Fill) -> None:
        """A flash may fill a quote that has been sent again since."""
        quote, index = self._quotes[fill.series].get(member), _INDEX[fill.side]
        if quote is not None and (fill.via != "hal" or (index, fill.auction) in quote.loans):
            self._use_up(quote, fill.series, index)

    def on_adjusted(self, member: str, event: e.QuoteAdjusted) -> None:
        quote, index = self._quotes[event.series].get(member), _INDEX[event.side]
        if (member, event.series, index) == self._arriving:
            self._arrive(is_refused=event.qty == 0 and event.reason != "self_trade")
        if quote is not None and event.qty:
            quote.prices[index] = cents(event.price)
        elif quote is not None:
            self._use_up(quote, event.series, index)

    def on_pulled(self, member: str, event: e.QuotesPulled, session: int) -> None:
        for series in list(self._quotes) if event.series is None else [event.series]:
            quotes = self._quotes[series]
            own = quotes.get(member)
            if event.reason in _ALL_AT_ONCE:
                self._fix(series)
                quotes.clear()
            elif own and any(own.prices) and (event.reason != "disconnect" or own.session == session):
                self._fix(series)
                del quotes[member]

    # Linkage

    def on_sent(self, venue: str, order: e.LinkageOrder, trade_and_ship: bool) -> None:
        self._routes[order.linkage] = venue, order
        quote, index = self._quotes[order.series].get(venue), 1 - _INDEX[order.side]
        if quote is not None and quote.away_sizes and trade_and_ship:  # rule 5.3
            quote.away_sizes[index] -= order.qty
            if quote.away_sizes[index] <= 0:
                quote.prices[index] = 0

    def on_filled_away(self, linkage: int, fill: e.Fill) -> None:
        self._note_sale(fill.series, cents(fill.price))
        if linkage in self._routes and self._routes[linkage][1].qty == fill.qty:
            del self._routes[linkage]

    def on_came_back(self, linkage: int) -> None:
        venue, order = self._routes.pop(linkage, ("", None))
        if order is not None and (quote := self._quotes[order.series].get(venue)):  # rule 5.4
            quote.prices[1 - _INDEX[order.side]] = 0


def _price(price: object, qty: int | None, ticks: str | None) -> int:
    """0 for a side that is left out, or makes no sense."""
    try:
        amount = cents(price) if qty and price is not None else 0
    except Refusal:
        return 0
    return 0 if amount < 0 or (ticks and amount % tick_at(ticks, amount)) else amount

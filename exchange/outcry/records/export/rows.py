"""Making the tables' rows, in the order of `COLUMNS`."""

from collections.abc import Iterable, Iterator, Mapping

from outcry.journal.batch import Entry
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import cents, dollars
from outcry.records.export.columns import Row, Sink
from outcry.records.report.accounts import Marks
from outcry.records.report.builder import ReportBuilder
from outcry.records.report.orders import WholeOrder


class RowMaker(ReportBuilder):
    """Builds the report, and on the way gives each table's rows to its sink, if it has one."""

    def __init__(self, sinks: Mapping[str, Sink]) -> None:
        orders = sinks.get("orders")
        super().__init__((lambda order: orders(_order(order))) if orders else None)
        self._sinks = sinks

    def add(self, entry: Entry, events: Iterable[tuple[str, e.EngineEvent]]) -> None:
        told, sinks = list(events), self._sinks
        super().add(entry, told)
        for to, event in told if sinks else ():
            if type(event) is e.Fill and "fills" in sinks:
                sinks["fills"](_fill(to, event))
            elif type(event) is e.LastSale and "sales" in sinks:
                sinks["sales"](_sale(event))
            elif type(event) is e.Accepted and type(entry.command) is c.Quote and "quotes" in sinks:
                for each in entry.command.quotes:
                    sinks["quotes"](_quote(to, event, each))

    def last_rows(self, table: str, marks: Marks | None = None) -> Iterator[Row]:
        """Those that only the end can give: the orders that are still open, and the accounts."""
        if table == "orders":
            yield from map(_order, self.open_orders())
        elif table == "accounts":
            for member, each in self.accounts.summaries(marks).items():
                sums = (f"{amount:.2f}" for amount in (each.pnl, each.cash, each.fees))
                yield member, self.accounts.roles[member], *sums, each.contracts, each.shares

    def finish(self) -> None:
        for table, sink in self._sinks.items():
            for row in self.last_rows(table):
                sink(row)


def _fill(member: str, f: e.Fill) -> Row:
    return (
        f.time, f.class_, f.trade, f.series, member, f.id, f.order_id, f.side, f.qty, f.price, f.via, f.rule,
        f.auction, f.venue, f.liquidity, f.fee,
    )  # fmt: skip


def _sale(sale: e.LastSale) -> Row:
    return sale.time, sale.class_, sale.trade, sale.series, sale.qty, sale.price, sale.via, sale.side


def _order(order: WholeOrder) -> Row:
    a = order.accepted
    series = a.series or " / ".join(f"{leg.side} {leg.ratio} {leg.series}" for leg in a.legs or ())
    terms = (a.command, series, a.side, a.qty, a.price, a.origin, a.tif)
    nbbo = [None if each is None else dollars(each) for each in (order.bid, order.ask)]
    average = f"{order.cost / order.filled / 100:.4f}" if order.filled else None
    flags = " ".join(["post_only"] * a.post_only + ["sweep"] * a.sweep) or None
    return (
        a.time, a.class_, a.order_id, order.member, a.id, *terms, *nbbo, order.filled, average, order.status,
        a.stop, a.display, a.min_qty, flags,
    )  # fmt: skip


def _quote(member: str, accepted: e.Accepted, entry: c.QuoteEntry) -> Row:
    sides = (_sent_price(entry.bid), entry.bid_qty, _sent_price(entry.ask), entry.ask_qty)
    return accepted.time, accepted.class_, member, accepted.id, entry.series.replace(" ", ""), *sides


def _sent_price(price: object) -> str | None:
    try:
        return None if price is None else dollars(cents(price))
    except Refusal:
        return None

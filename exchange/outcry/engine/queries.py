"""Read-only questions about the market as it stands. Rows come in the order of their cursors."""

from bisect import bisect_right
from collections.abc import Iterator
from heapq import merge
from itertools import islice
from typing import Any, Final

from msgspec import Struct
from msgspec.structs import asdict

from outcry.engine.book import MARKET
from outcry.engine.feed import Feed
from outcry.engine.floor import Floor
from outcry.engine.listing import roots
from outcry.engine.orders import Order
from outcry.engine.packages.legs import written
from outcry.protocol import views as v
from outcry.protocol.codec import encode
from outcry.protocol.errors import Refusal

Row = tuple[str, Struct]
_NEWEST_FIRST: Final = 10**18
_CURSOR_DIGITS: Final = 16


def answer(feed: Feed, query: v.Query) -> v.Answer:
    try:
        if query.view == "snapshot":
            return _snapshot(feed, query)
        later = (row for row in _rows(feed, query) if row[0] > query.after)
        rows = list(islice(later, query.limit + 1))
    except Refusal as refusal:
        return v.Answer(problem=v.Problem(refusal.reason, refusal.text))
    return v.Answer(encode([row[1] for row in rows]), [row[0] for row in rows])


def directory(floor: Floor, epoch: str, run: int) -> v.Directory:
    members = floor.active_members()
    owners = {root: pit.symbol for pit in floor.pits.values() for root in roots(pit)}
    seqs = {each.id: each.seq for each in members}
    return v.Directory(floor.unit, epoch, run, [each.settings for each in members], seqs, owners)


def _snapshot(feed: Feed, query: v.Query) -> v.Answer:
    book = None if query.series is None else feed.floor.book(query.series, query.class_)
    pit = feed.floor.pit(query.class_ or "") if book is None else book.pit
    if query.channel in ("last_sale", "auctions"):
        return v.Answer()
    events, after = feed.page(query.channel, pit, book, query.after)
    return v.Answer(encode(events), next=after)


def _rows(feed: Feed, query: v.Query) -> Iterator[Row]:
    floor = feed.floor
    if query.view == "classes":
        return iter([(symbol, _class(floor, symbol)) for symbol in sorted(floor.pits)])
    if query.view == "series":
        pit = floor.pit(query.class_ or "")
        start = bisect_right(pit.symbols, query.after)
        return iter(
            [(each, feed.top(pit.books[each])) for each in pit.symbols[start : start + query.limit + 1]]
        )
    if query.view == "book":
        return _levels(floor, query)
    if query.view == "sales":
        series = None if query.series is None else floor.book(query.series, query.class_).symbol
        sales = [
            each for each in reversed(floor.pit(query.class_ or "").sales) if series in (None, each.series)
        ]
        return iter([(f"{_NEWEST_FIRST - sale.trade}", sale) for sale in sales])
    if query.view == "members":
        return iter([(id, _member(floor, id)) for id in sorted([each.id for each in floor.active_members()])])
    if query.view == "alerts":
        alerts = [(f"{_NEWEST_FIRST - each.time}-{each.text}", each) for each in floor.alerts]
        return iter(sorted(alerts, key=_cursor))
    if query.view == "positions":
        seats = floor.member(query.member or "").seats.values()
        held = sorted([position for seat in seats for position in seat.positions.items() if position[1]])
        return iter([(series, v.PositionView(series, qty)) for series, qty in held])
    return _orders(floor, query)


def _cursor(row: Row) -> str:
    return row[0]


def _class(floor: Floor, symbol: str) -> v.ClassView:
    pit = floor.pits[symbol]
    return v.ClassView(symbol, pit.phase, pit.date, len(pit.symbols), pit.status().settings)


def _member(floor: Floor, id: str) -> v.MemberView:
    member = floor.members[id]
    settings: dict[str, Any] = asdict(member.settings)
    del settings["key_sha256"]
    return v.MemberView(id, member.settings.role, member.killed, settings)


def _levels(floor: Floor, query: v.Query) -> Iterator[Row]:
    book = floor.book(query.series or "", None)
    for half in (book.bids, book.asks):
        for rank in reversed(half.ranks):
            level = half.levels[rank]
            yield (
                f"{half.side}-{MARKET - rank:013d}",
                v.LevelView(half.side, level.price, level.qty, level.customer_qty),
            )


def _order_id(order: Order) -> int:
    return order.order_id


def _orders(floor: Floor, query: v.Query) -> Iterator[Row]:
    orders: Iterator[Order]
    after = int(query.after[:_CURSOR_DIGITS]) if query.after.isdecimal() else 0
    if query.view == "held":
        held = [order for pit in floor.pits.values() for order in pit.held if order.order_id > after]
        orders = iter(sorted(held, key=_order_id))
    else:
        seats = floor.member(query.member or "").seats.values()
        later = [(each for each in seat.orders.values() if each.order_id > after) for seat in seats]
        orders = merge(*later, key=_order_id)
    return ((f"{order.order_id:0{_CURSOR_DIGITS}d}", _order(order)) for order in orders)


def _order(order: Order) -> v.OrderView:
    book, held = order.half.book, order.seat.pit.held.get(order)
    legs = written(book, order.sign != order.half.sign)
    return v.OrderView(
        member=order.member,
        id=order.id,
        order_id=order.order_id,
        class_=book.pit.symbol,
        series=None if legs else book.symbol,
        legs=legs or None,
        side=order.side,
        price=order.price,
        origin=order.origin,
        tif=order.tif,
        filled=order.filled,
        leaves=order.leaves,
        booked=0 if order.level is None else order.size,
        held=0 if held is None else held[1],
        desk=None if held is None else held[0],
        auction=None if order.auction is None else order.auction.number,
    )

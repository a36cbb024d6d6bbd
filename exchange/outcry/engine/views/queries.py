"""Answers to a gateway's questions. Each view gives its rows in the order of their cursors."""

from collections.abc import Callable, Iterable
from heapq import merge
from itertools import islice
from operator import attrgetter, itemgetter
from typing import Any, Final

from msgspec import Struct
from msgspec.structs import asdict

from outcry.engine.book.legs import written_legs
from outcry.engine.book.ranks import MARKET
from outcry.engine.day.listing import roots
from outcry.engine.state.order import Order
from outcry.engine.state.unit import UnitState
from outcry.engine.views.accounts import account_view, standings
from outcry.engine.views.feed import Feed
from outcry.protocol import views as v
from outcry.protocol.codec import encode
from outcry.protocol.errors import Refusal
from outcry.protocol.symbols import is_stock

Rows = Iterable[tuple[str, Struct]]
_NEWEST_FIRST: Final = 10**18
_CURSOR_DIGITS: Final = 16
_LEVEL_DIGITS: Final = 13
_by_order_id: Final = attrgetter("order_id")


def answer(feed: Feed, query: v.Query) -> v.Answer:
    try:
        if query.view == "snapshot":
            return _snapshot(feed, query)
        if query.view == "standings":
            return v.Answer(encode(standings(feed.state)))
        later = (row for row in _VIEWS[query.view](feed, query) if row[0] > query.after)
        rows = list(islice(later, query.limit + 1))
    except Refusal as refusal:
        return v.Answer(problem=v.Problem(refusal.reason, refusal.text))
    return v.Answer(encode([row[1] for row in rows]), [row[0] for row in rows])


def directory(state: UnitState, epoch: str, run: int) -> v.Directory:
    members = state.members.active()
    owners = {root: symbol for symbol, each in state.classes.items() for root in roots(each)}
    seqs = {each.id: each.seq for each in members}
    killed = {each.id for each in members if each.killed}
    return v.Directory(state.unit, epoch, run, [each.settings for each in members], seqs, owners, killed)


def _snapshot(feed: Feed, query: v.Query) -> v.Answer:
    book = None if query.series is None else feed.state.find_book(query.series, query.class_)
    option_class = feed.state.find_class(query.class_ or "" if book is None else book.class_)
    member = feed.state.members.by_id.get(query.member or "")
    events, after = feed.page(query.channel, option_class, book, query.after, member)
    return v.Answer(encode(events), next=after)


def _classes(feed: Feed, query: v.Query) -> Rows:
    for symbol, each in sorted(feed.state.classes.items()):
        yield symbol, v.ClassView(symbol, each.phase, each.date, len(each.books), each.status().settings)


def _series(feed: Feed, query: v.Query) -> Rows:
    books = feed.state.find_class(query.class_ or "").books
    return ((symbol, feed.top(books[symbol])) for symbol in books.irange(query.after))


def _levels(feed: Feed, query: v.Query) -> Rows:
    book = feed.state.find_book(query.series or "", None)
    last_side, _, place = query.after.partition("-")
    for side in (book.bids, book.asks):
        is_next = side.side == last_side and place.isdecimal() and len(place) == _LEVEL_DIGITS
        if not is_next and f"{side.side}-~" < query.after:  # the cursor is past this whole side
            continue
        for level in side.levels(MARKET - int(place) if is_next else MARKET):
            cursor = f"{side.side}-{MARKET - level.rank:0{_LEVEL_DIGITS}d}"
            qty, for_customers = level.qty - level.hidden, level.customer_qty - level.customer_hidden
            yield cursor, v.LevelView(side.side, level.price, qty, for_customers)


def _sales(feed: Feed, query: v.Query) -> Rows:
    series = None if query.series is None else feed.state.find_book(query.series, query.class_).symbol
    option_class = feed.state.find_class(query.class_ or "")
    sales = reversed(option_class.stock_sales if series == option_class.symbol else option_class.sales)
    return ((f"{_NEWEST_FIRST - sale.trade}", sale) for sale in sales if series in (None, sale.series))


def _volumes(feed: Feed, query: v.Query) -> Rows:
    option_class = feed.state.find_class(query.class_ or "")
    for series in option_class.books.irange(query.after):
        if series in option_class.volumes:
            yield series, v.VolumeView(series, option_class.volumes[series], option_class.numbers.trade)


def _members(feed: Feed, query: v.Query) -> Rows:
    for member in feed.state.members.from_id(query.after):
        settings: dict[str, Any] = asdict(member.settings)
        del settings["key_sha256"]
        yield member.id, v.MemberView(member.id, member.settings.role, member.killed, settings)


def _alerts(feed: Feed, query: v.Query) -> Rows:
    alerts = [(f"{_NEWEST_FIRST - each.time}-{each.text}", each) for each in feed.state.members.alerts]
    return sorted(alerts, key=itemgetter(0))


def _positions(feed: Feed, query: v.Query) -> Rows:
    states = feed.state.states_of(feed.state.members.find(query.member or ""))
    positions = sorted([position for each in states for position in each.account.positions.items()])
    return ((series, v.PositionView(series, qty)) for series, qty in positions if not is_stock(series))


def _account(feed: Feed, query: v.Query) -> Rows:
    state = feed.state
    return [(f"{state.unit:03d}", account_view(state, state.members.find(query.member or "")))]


def _orders(feed: Feed, query: v.Query) -> Rows:
    states = feed.state.states_of(feed.state.members.find(query.member or ""))
    after = _order_id_in(query.after)
    later = [each.orders.after(after) for each in states]
    return map(_order_row, merge(*later, key=_by_order_id))


def _held(feed: Feed, query: v.Query) -> Rows:
    states = [each for option_class in feed.state.classes.values() for each in option_class.members.values()]
    after = _order_id_in(query.after)
    later = [each.orders.held_after(after) for each in states if each.orders.held]
    return map(_order_row, merge(*later, key=_by_order_id))


def _order_id_in(cursor: str) -> int:
    return int(cursor[:_CURSOR_DIGITS]) if cursor.isdecimal() else 0


def _order_row(order: Order) -> tuple[str, Struct]:
    book, hold = order.book, order.hold
    legs = written_legs(book, order.sign != order.book_side.sign)
    view = v.OrderView(
        member=order.member,
        id=order.id,
        order_id=order.order_id,
        class_=book.class_,
        series=None if legs else book.symbol,
        legs=legs or None,
        side=order.side,
        price=order.price,
        origin=order.origin,
        tif=order.instructions.tif,
        filled=order.filled,
        leaves=order.leaves,
        booked=0 if order.level is None else order.resting,
        held=0 if hold is None else hold.qty,
        desk=None if hold is None else hold.desk,
        auction=None if order.auction is None else order.auction.number,
        waiting=order.waiting is not None,
    )
    order.instructions.repeat_in(view)
    return f"{order.order_id:0{_CURSOR_DIGITS}d}", view


_VIEWS: Final[dict[str, Callable[[Feed, v.Query], Rows]]] = {
    "classes": _classes,
    "series": _series,
    "book": _levels,
    "sales": _sales,
    "volumes": _volumes,
    "members": _members,
    "alerts": _alerts,
    "positions": _positions,
    "account": _account,
    "orders": _orders,
    "held": _held,
}

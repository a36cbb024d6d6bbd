"""Rule 8.4, CBOE 6.9(e): a firm that hedges an order before the crowd has been told of it."""

from collections import Counter, deque
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND
from outcry.records.audit.checks.stock import gains_as_stock_rises
from outcry.records.audit.state.book import sign_of
from outcry.records.audit.state.market import Auction, Market, OptionClass

SHORTLY: Final = 60 * SECOND  # CBOE gives no number


def _recent(option_class: OptionClass, member: str, now: int) -> deque[e.Fill]:
    fills = option_class.conduct_of(member).firm_fills
    while fills and fills[0].time < now - SHORTLY:
        fills.popleft()
    return fills


def note_fill(market: Market, option_class: OptionClass, member: str, fill: e.Fill) -> None:
    """Taking the other side of a client's cross is no hedge."""
    order = market.orders.get(fill.order_id or 0)
    if order is not None and order.origin == "firm" and order.kind != "contra":
        _recent(option_class, member, fill.time).append(fill)


def check_sam(market: Market, option_class: OptionClass, sam: Auction) -> None:
    """Whoever takes the other side hedges in the agency order's own direction.

    A package whose legs point both ways has no direction that a journal shows, so only its legs count.
    """
    order = sam.order
    legs = order.side.legs or {order.side.name: order.side.sign}
    directions = {gains_as_stock_rises(series, ratio) for series, ratio in legs.items()}
    bought: Counter[str] = Counter()
    for fill in _recent(option_class, order.member, sam.started):
        bought[fill.series] += fill.qty * sign_of(fill.side)
    hedges = [
        f"{'bought' if qty > 0 else 'sold'} {abs(qty)} {'shares of ' * is_stock(series)}{series}"
        for series, qty in bought.items()
        if qty * legs.get(series, 0) > 0 or (qty and directions == {gains_as_stock_rises(series, qty)})
    ]
    if hedges:
        text = (
            f"in the {SHORTLY // SECOND} s before it entered {sam}, "
            f"{order.member} {' and '.join(hedges)} for its own account"
        )
        market.log.alert("anticipatory_hedge", "8.4", text)

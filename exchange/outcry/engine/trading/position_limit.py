"""Rule 14.6: the limit on a member's position in a class."""

from collections import Counter

from outcry.engine.book.book import BookSide
from outcry.engine.state.account import Account
from outcry.engine.state.interest import Interest
from outcry.engine.state.order import Order
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import ROUND_LOT


def check_position(order: Order) -> None:
    """The order is not yet admitted. If it has the id of an open one, it stands for that one's new terms."""
    account, before = order.account, order.orders.all()
    after = [order, *[each for each in before if each.id != order.id]]
    for is_stock in (False, True) if order.book.has_stock_leg() else (order.book.is_stock,):
        worst = _worst_case(account, after, is_stock)
        if worst > _limit(account, is_stock) and worst > _worst_case(account, before, is_stock):
            raise _refusal(account, "with your open orders, it", worst, is_stock)


def _worst_case(account: Account, orders: list[Order], is_stock: bool) -> int:
    """The largest position, in shares or else in contracts, that any of their fills could leave."""
    buying: Counter[str] = Counter()
    selling: Counter[str] = Counter()
    for order in orders:
        own = order.book_side
        for side, ratio in [(leg.side_for(own), abs(leg.ratio)) for leg in own.book.legs] or [(own, 1)]:
            if side.book.is_stock == is_stock:
                (buying if side.sign > 0 else selling)[side.book.symbol] += order.leaves * ratio
    worst = _held(account, is_stock)
    for series in buying.keys() | selling.keys():
        position = account.positions.get(series, 0)
        worst += max(position + buying[series], selling[series] - position) - abs(position)
    return worst


def quote_refusal(account: Account, side: BookSide[Interest], qty: int) -> Refusal | None:
    """A side of a quote is judged alone."""
    is_stock, position = side.book.is_stock, account.positions.get(side.book.symbol, 0)
    growth = abs(position + qty * side.sign) - abs(position)
    worst = _held(account, is_stock) + growth
    return (
        _refusal(account, "it", worst, is_stock) if growth > 0 and worst > _limit(account, is_stock) else None
    )


def _held(account: Account, is_stock: bool) -> int:
    return abs(account.positions.get(account.class_, 0)) if is_stock else account.contracts


def _limit(account: Account, is_stock: bool) -> int:
    return account.member.max_position * (ROUND_LOT if is_stock else 1)


def _refusal(account: Account, subject: str, worst: int, is_stock: bool) -> Refusal:
    amount = f"{worst} {'shares' if is_stock else 'contracts'}"
    text = f"{subject} could take your position in {account.class_} to {amount}"
    return Refusal(
        "position_limit", f"{text}, over your limit of {_limit(account, is_stock)}: send less", "14.6"
    )

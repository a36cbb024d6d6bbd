"""Rule 14.6: nothing is let in that could take a member past its `max_position`."""

from collections import defaultdict

from outcry.protocol import events as e
from outcry.protocol.symbols import is_stock
from outcry.records.audit.state.accounts import Account
from outcry.records.audit.state.book import BookSide, Interest
from outcry.records.audit.state.market import Market, OptionClass


def _limit(market: Market, member: str, in_shares: bool) -> int:
    """0 for none."""
    status = market.members.get(member)
    return (status.max_position or 0) * (100 if in_shares else 1) if status else 0


def _worst_case(account: Account, sizes: dict[Interest, int], in_shares: bool) -> int:
    """In each series, either all the buying fills or all the selling does."""
    ends = defaultdict(lambda: [0, 0], {series: [qty, qty] for series, qty in account.positions.items()})
    for order, size in sizes.items():
        for series, ratio in (order.side.legs or {order.side.name: order.side.sign}).items():
            ends[series][ratio > 0] += ratio * size
    return sum([max(-low, high) for series, (low, high) in ends.items() if is_stock(series) == in_shares])


def check_order(market: Market, option_class: OptionClass, order: Interest, size: int) -> None:
    """The order is about to be let in, or replaced, with `size` open."""
    for in_shares in sorted({is_stock(series) for series in order.side.legs or [order.side.name]}):
        if not (limit := _limit(market, order.member, in_shares)):
            return
        market.log.examined["position_limit"] += 1
        account = option_class.account(order.member)
        before = {each: each.leaves for each in account.orders}
        worst = _worst_case(account, before | {order: size}, in_shares)
        if worst > limit and worst > _worst_case(account, before, in_shares):
            text = f"{order} was let in, though it could make a position of {worst}, with a limit of {limit}"
            market.log.violation("position_limit", "14.6", text)


def is_too_large(market: Market, option_class: OptionClass, side: BookSide, qty: int) -> bool:
    """For a side of the quote message in hand."""
    member = market.entry.sender
    if not (limit := _limit(market, member, side.is_stock)):
        return False
    market.log.examined["position_limit"] += 1
    account = option_class.account(member)
    now = account.positions.get(side.name, 0)
    elsewhere = 0 if side.is_stock else account.contracts - abs(now)
    return abs(now + qty * side.sign) > max(abs(now), limit - elsewhere)


def report_quote(market: Market, side: BookSide) -> None:
    text = f"{market.entry.sender}'s {side.noun} in {side.name} was let in, though it could pass the limit"
    market.log.violation("position_limit", "14.6", text)


def note_quote_fill(market: Market, account: Account, member: str, fill: e.Fill) -> None:
    limit, held = _limit(market, member, False), account.positions.get(fill.series, 0)
    has_grown = not is_stock(fill.series) and (held > 0 if fill.side == "buy" else held < 0)
    if has_grown and 0 < limit <= account.contracts and member != market.entry.sender:
        market.at_limit[member, fill.class_] = None


def check_pulled(market: Market) -> None:
    """Once the command is done. The sender's own message may have quoted again, so it is not judged."""
    for member, class_ in market.at_limit:
        if any(quote.booked for quote in market.classes[class_].quotes.get(member, {}).values()):
            text = f"{member}'s quotes in {class_} still stand, though one of them filled up to its limit"
            market.log.violation("position_limit", "14.6", text)
    market.at_limit.clear()

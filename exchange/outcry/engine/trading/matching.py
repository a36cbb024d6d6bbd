"""Rule 1.2: trading against a series' book, best price first."""

from collections.abc import Iterator

from outcry.engine.book.crowd import Crowd, crowd_at, crowd_of
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading.self_trade import first_own, prevent_self_trade
from outcry.engine.trading.trades import allocate_level, trade


def sweep(option_class: OptionClass, taker: Interest, worst: int, rule: str) -> None:
    """Trade level by level, at the resting side's price, as far as its limit and the rank `worst`."""
    opposite = taker.book_side.opposite
    worst = max(worst, -taker.rank)
    policy = option_class.stock_policy if opposite.book.is_stock else option_class.book_policy
    while taker.working:
        level = opposite.top
        if level is None or level.rank < worst:
            return
        if taker.account.member.prevents_self_trade and prevent_self_trade(taker, [crowd_at(level)]):
            continue
        shares = allocate_level(option_class, level, min(taker.working, level.qty), policy)
        trade(option_class, taker, shares, level.price or "", "book", rule)


def can_fill(taker: Order, qty: int) -> bool:
    """Rule 3.2: whether a sweep would fill `qty`, given the away market and self-trade prevention."""
    opposite, member = taker.book_side.opposite, taker.account.member
    limit = min(taker.rank, -taker.away_best())
    own = first_own(taker, limit)
    if own is None:
        return opposite.size_within(limit) >= qty
    if member.self_trade == "cancel_resting":
        return opposite.size_within(limit) - opposite.size_within(limit, member.id) >= qty
    return opposite.size_within(-own.rank - 1) >= qty  # it must be filled before it gets to that price


def crowds(taker: Interest, responses: list[Interest]) -> Iterator[tuple[int, Crowd[Interest]]]:
    """Booked interest and responses within its limit, by rank, best first. `responses` are oldest first."""
    by_rank: dict[int, list[Interest]] = {}
    for response in responses:
        if response.rank + taker.rank >= 0:
            by_rank.setdefault(response.rank, []).append(response)
    ranks = sorted(by_rank)
    for level in taker.book_side.opposite.within(taker.rank):
        while ranks and ranks[-1] > level.rank:
            rank = ranks.pop()
            yield rank, crowd_of(by_rank[rank])
        is_shared = bool(ranks) and ranks[-1] == level.rank
        yield level.rank, Crowd(level, by_rank[ranks.pop()] if is_shared else [], [])
    for rank in reversed(ranks):
        yield rank, crowd_of(by_rank[rank])

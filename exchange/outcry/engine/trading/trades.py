"""Making one trade at one price: the allocation, the last sale and the fills."""

from outcry.engine.book.allocation import Allocation, Policy, Share, is_by_queue, share_by_queue, total_shared
from outcry.engine.book.crowd import Crowd, crowd_at
from outcry.engine.book.deep_allocation import DeepAllocation
from outcry.engine.book.hidden_allocation import add_hidden
from outcry.engine.book.level import Level
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.terms import Liquidity, Via

Shares = list[Share[Interest]]


def allocate(
    option_class: OptionClass, crowd: Crowd[Interest], qty: int, policy: Policy, price: str,
    auction: int | None = None,
) -> Shares:  # fmt: skip
    """Section 2: share up to `qty` among `crowd`, and put the working on record."""
    shares = _allocate_shown(option_class, crowd, qty, policy, price, auction)
    if crowd.level is not None and crowd.level.hidden:
        allocate_hidden(option_class, shares, crowd.level, qty - total_shared(shares))
    return shares


def _allocate_shown(
    option_class: OptionClass, crowd: Crowd[Interest], qty: int, policy: Policy, price: str,
    auction: int | None,
) -> Shares:  # fmt: skip
    if qty == 0:
        return []
    if crowd.count() == 1 or crowd.size() - crowd.hidden() <= qty:
        showing = [each for each in crowd.entries() if each.resting > each.hidden]
        return [Share(each, min(qty, each.resting - each.hidden), "1.2") for each in showing]
    allocation: Allocation[Interest]
    if crowd.is_deep() and option_class.is_corrected:  # revision 1's working lists the whole crowd
        allocation = DeepAllocation(crowd, qty, policy)
    else:
        allocation = Allocation(crowd.entries(), qty, policy)
    allocation.run()
    oldest = crowd.oldest()
    option_class.send(
        RECORD, record.Allocation(oldest.book.symbol, oldest.side, price, qty, allocation.steps, auction)
    )
    return list(allocation.shares.values())


def allocate_level(option_class: OptionClass, level: Level[Interest], qty: int, policy: Policy) -> Shares:
    if not is_by_queue(level, qty, policy):
        return allocate(option_class, crowd_at(level), qty, policy, level.price or "")
    shares = share_by_queue(level, qty, policy)
    if level.hidden:
        allocate_hidden(option_class, shares, level, qty - total_shared(shares))
    return shares


def allocate_hidden(option_class: OptionClass, shares: Shares, level: Level[Interest], qty: int) -> None:
    """Rule 17.2: add up to `qty` of a level's hidden size to `shares`."""
    is_stock = level.first is not None and level.first.book.is_stock
    add_hidden(shares, level, qty, option_class.stock_policy if is_stock else option_class.customers_first)


def trade(
    option_class: OptionClass, taker: Interest, shares: Shares, price: str, via: Via, rule: str,
    auction: int | None = None,
) -> int:  # fmt: skip
    """Trade the working part of `taker` with `shares`, and return the quantity."""
    qty = total_shared(shares)
    if qty:
        side = taker.book_side
        number = option_class.report_sale(side.book, qty, price, via, side.side if via == "book" else None)
        taker.working -= qty
        taker.fill(qty, price, number, via, rule, "removed" if auction is None else "auction", auction)
        fill_shares(shares, price, number, via, "added" if auction is None else "auction", auction)
    return qty


def uncross(option_class: OptionClass, buys: Shares, sells: Shares, price: str, via: Via, rule: str) -> None:
    """Trade two sides that were both resting, or came together, so that neither is the taker."""
    shares = buys + sells
    for share in shares:
        share.rule = rule
    number = option_class.report_sale(buys[0].party.book, total_shared(buys), price, via)
    fill_shares(shares, price, number, via, "auction", None)


def fill_shares(
    shares: Shares, price: str, number: int, via: Via, liquidity: Liquidity, auction: int | None
) -> None:
    for share in shares:
        take_size(share)
        share.party.fill(share.qty, price, number, via, share.rule, liquidity, auction)


def take_size(share: Share[Interest]) -> None:
    party = share.party
    if share.is_arriving:
        party.working -= share.qty
    else:
        party.book_side.reduce(party, share.qty)
        if party.hidden:
            party.account.shared.follow_ups.after_this_order(party.refill)

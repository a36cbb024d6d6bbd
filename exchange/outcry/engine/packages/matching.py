"""Rule 10.2: packages trade against the leg books and against each other."""

from collections.abc import Iterator

from outcry.engine.book.allocation import Share, total_shared
from outcry.engine.book.book import Book, BookSide, PackageLeg
from outcry.engine.book.crowd import Crowd, crowd_at
from outcry.engine.book.legs import LegWalk
from outcry.engine.book.level import oldest_first
from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.trading import exposure
from outcry.engine.trading.booking import book_or_cancel, cancel_immediate
from outcry.engine.trading.matching import crowds
from outcry.engine.trading.self_trade import meets_itself, own_among, prevent_self_trade, separate_resting
from outcry.engine.trading.trades import Shares, allocate, allocate_level, fill_shares, take_size
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Liquidity, Via


class Step:
    """`qty` packages at one net price, from `crowds`: each leg's best level, or other packages."""

    def __init__(self, rank: int, qty: int, crowds: list[Crowd[Interest]], is_legging: bool) -> None:
        self.rank = rank
        self.qty = qty
        self.crowds = crowds
        self.is_legging = is_legging


def plan(option_class: OptionClass, order: Order, responses: list[Interest]) -> Iterator[Step]:
    """What the order could trade, best net price first and the leg books first at a price.

    Nothing changes, and nothing must until it has been read as far as is needed.
    """
    walk, later = LegWalk(order.book_side.opposite), crowds(order, responses)
    waiting, increment = next(later, None), option_class.ticks.increment
    while True:
        derived, available = walk.derived(), walk.packages()
        rank = EMPTY if waiting is None else walk.nearest_priced(waiting[0], -order.rank, increment)
        if available > 0 and derived + order.rank >= 0 and derived >= rank:
            yield Step(derived, available, [crowd_at(level) for level in walk.levels()], True)
            walk.take(available)
        elif waiting is not None and rank != EMPTY:
            yield Step(rank, waiting[1].size(), [waiting[1]], False)
            waiting = next(later, None)
        else:
            return


# An arriving package


def work_package(option_class: OptionClass, order: Order) -> None:
    """A package is neither flashed nor routed. What does not trade waits in the complex book."""
    _match(option_class, order)
    if order.is_immediate:
        cancel_immediate(order)
    elif order.working:
        book_or_cancel(option_class, order, "10.2")


def _match(option_class: OptionClass, order: Order) -> None:
    while order.working:
        steps, blocked_by = _steps_to_fill(option_class, order)
        if sum([step.qty for step in steps]) < order.minimum:
            return  # before any self-trade cancel: a fill-or-kill that fails must have done nothing
        if blocked_by and order.account.member.self_trade == "cancel_resting":
            prevent_self_trade(order, blocked_by)
            continue
        _take(option_class, order, steps)
        if order.working:
            prevent_self_trade(order, blocked_by)
        return


def _steps_to_fill(option_class: OptionClass, order: Order) -> tuple[list[Step], list[Crowd[Interest]]]:
    """The steps that fill the order, short of any that meets its own member; and that step's crowds."""
    steps: list[Step] = []
    left = order.working
    for step in plan(option_class, order, []) if left else []:
        if meets_itself(order, step.crowds):
            return steps, step.crowds
        steps.append(step)
        left -= step.qty
        if left <= 0:
            break
    return steps, []


def _take(option_class: OptionClass, order: Order, steps: list[Step]) -> None:
    for step in steps:
        if step.is_legging:
            trade_legs(option_class, order, min(order.working, step.qty), "complex", "10.2", None)
        else:
            price = order.price_at(-step.rank)
            shares = allocate(option_class, step.crowds[0], order.working, option_class.plain_policy, price)
            trade_packages(option_class, order, shares, step.rank, "complex", "10.3", None)


# Resting packages


def trade_resting(option_class: OptionClass, book: Book[Interest]) -> bool:
    """Trade some of the resting packages that have lined up, and say if anything changed."""
    return (
        _leg_best(option_class, book.bids)
        or _leg_best(option_class, book.asks)
        or _uncross(option_class, book)
    )


def _leg_best(option_class: OptionClass, side: BookSide[Interest]) -> bool:
    level = side.top
    if level is None:
        return False
    walk = LegWalk(side.opposite)
    if walk.derived() + level.rank < 0 or walk.packages() == 0:
        return False
    auctions = option_class.auctions_in(side.book)
    if auctions:
        option_class.tell_auctions(side.book, lambda auction: auction.on_legging(side))
        if not all(auction.is_running for auction in auctions):
            return True
    shares = allocate_level(option_class, level, min(level.qty, walk.packages()), option_class.plain_policy)
    changes = [_retry(option_class, share.party, min(share.qty, share.party.resting)) for share in shares]
    return any(changes)


def _uncross(option_class: OptionClass, book: Book[Interest]) -> bool:
    """Two packages met when no leg prices fitted. The younger tries again."""
    bids, asks = book.bids.top, book.asks.top
    if bids is None or asks is None or not book.is_locked():
        return False
    younger = max([each for each in (bids.first, asks.first) if each is not None], key=oldest_first)
    return _retry(option_class, younger, younger.resting)


def _retry(option_class: OptionClass, order: Interest, qty: int) -> bool:
    """Match some of a resting package without losing its place, and say if anything changed."""
    assert isinstance(order, Order)  # packages are never quoted
    order.working = qty
    steps, blocked_by = _steps_to_fill(option_class, order)
    order.working = 0
    if order.orders.has_principal and any(exposure.keep_apart(option_class, order, s.crowds) for s in steps):
        return True
    order.working = qty
    _take(option_class, order, steps)
    traded = qty - order.working
    order.working = 0
    if traded:
        order.book_side.reduce(order, traded)
    for own in own_among(order, blocked_by):
        if order.resting:
            separate_resting(order, own)
    option_class.shared.follow_ups.between_orders()
    return traded > 0 or bool(blocked_by)


# The trades


def trade_legs(
    option_class: OptionClass, order: Order, packages: int, via: Via, rule: str, auction: int | None
) -> None:
    """Trade whole packages with the best level of every leg."""
    walk = LegWalk(order.book_side.opposite)
    rank = walk.derived()
    for_options = option_class.book_policy if auction is None else option_class.customers_first
    order.working -= packages
    order.count_filled(packages)
    for leg, level in zip(order.book.legs, walk.levels(), strict=True):
        qty, price = packages * abs(leg.ratio), level.price or ""
        policy = option_class.stock_policy if leg.book.is_stock else for_options
        shares = allocate_level(option_class, level, qty, policy)
        number = option_class.report_sale(leg.book, qty, price, via)
        _report_leg(Share(order, packages, rule), leg, price, rank, number, via, auction, True)
        fill_shares(shares, price, number, via, "added" if auction is None else "auction", auction)


def trade_packages(
    option_class: OptionClass, order: Order, shares: Shares, rank: int, via: Via, rule: str,
    auction: int | None,
) -> None:  # fmt: skip
    """Trade with other packages at the net `rank`, if it has leg prices."""
    packages = total_shared(shares)
    prices = LegWalk(order.book_side.opposite).prices(rank) if packages else None
    if prices is None:
        return
    parties: Shares = [Share(order, packages, rule, is_arriving=True), *shares]
    for share in parties:
        take_size(share)
        share.party.count_filled(share.qty)
    for leg, cents in zip(order.book.legs, prices, strict=True):
        price = dollars(cents)
        number = option_class.report_sale(leg.book, packages * abs(leg.ratio), price, via)
        for share in parties:
            _report_leg(share, leg, price, rank, number, via, auction, share.party is order)


def _report_leg(
    share: Share[Interest], leg: PackageLeg[Interest], price: str, rank: int, number: int, via: Via,
    auction: int | None, is_taker: bool,
) -> None:  # fmt: skip
    """`rank` is that of the net price, on the side that the taker meets."""
    party = share.party
    net = party.price_at(-rank if is_taker else rank)
    liquidity: Liquidity = "auction" if via != "complex" else "removed" if is_taker else "added"
    side, qty = leg.side_for(party.book_side), share.qty * abs(leg.ratio)
    party.report_fill(side, qty, price, number, via, share.rule, liquidity, auction, None, net)

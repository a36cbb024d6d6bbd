"""Rule 10.2: packages trade against the leg books and against each other."""

from outcry.engine import exposure
from outcry.engine.allocation import Share, allocate, allocate_level, total_size
from outcry.engine.book import EMPTY, Book, Half, PackageLeg
from outcry.engine.matching import fill_shares, own_among, part_booked, prevent_self_trade
from outcry.engine.orders import Order, by_priority
from outcry.engine.packages.legs import LegWalk
from outcry.engine.protections import pull_breached
from outcry.protocol.events import Fill
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Via


class Step:
    """`qty` packages at one net price, from `crowd`: the legs' best levels, or other packages."""

    def __init__(self, rank: int, qty: int, crowd: list[Order], is_legging: bool) -> None:
        self.rank = rank
        self.qty = qty
        self.crowd = crowd
        self.is_legging = is_legging


def crowds(order: Order, responses: list[Order]) -> list[tuple[int, list[Order]]]:
    """Booked interest and responses within the order's limit: best rank first, oldest first within it."""
    by_rank = {level.rank: level.orders() for level in order.half.opposite.within(order.rank)}
    for response in responses:
        if response.rank + order.rank >= 0:
            by_rank.setdefault(response.rank, []).append(response)
    return [(rank, sorted(by_rank[rank], key=by_priority)) for rank in sorted(by_rank, reverse=True)]


def plan(order: Order, responses: list[Order]) -> list[Step]:
    """What the order can trade, best net price first and the leg books first at a price. Nothing changes."""
    walk, waiting = LegWalk(order.half.opposite), crowds(order, responses)
    steps: list[Step] = []
    left = order.free
    while left > 0 or steps:
        derived, available = walk.derived(), walk.packages()
        can_leg = available > 0 and derived + order.rank >= 0
        rank = walk.nearest_priced(waiting[0][0], -order.rank) if waiting else EMPTY
        if can_leg and derived >= rank:
            step = Step(derived, available, walk.crowd(), True)
            walk.take(available)
        elif rank != EMPTY:
            crowd = waiting.pop(0)[1]
            step = Step(rank, total_size(crowd), crowd, False)
        else:
            break
        if left <= 0 and step.rank != steps[-1].rank:  # an auction needs all of the last price
            break
        steps.append(step)
        left -= step.qty
    return steps


def arrive(order: Order) -> None:
    """A package is neither flashed nor routed. What does not trade waits in the complex book."""
    _match(order, order.tif == "fok")
    if order.tif == "ioc" or order.tif == "fok":
        order.cancel_free(order.tif, "3.2")
    elif order.price is None:
        order.cancel_free("no_market", "10.2")
    elif order.free:
        order.book_free("10.2")


def _match(order: Order, whole: bool) -> None:
    member = order.seat.member
    while order.free:
        steps, blocked_by = _needed(order, plan(order, []))
        if whole and sum([step.qty for step in steps]) < order.free:
            return  # before any self-trade cancel: a fill-or-kill that fails must have done nothing
        if blocked_by and member.self_trade == "cancel_resting":
            prevent_self_trade(order, blocked_by)
            continue
        _take(order, steps)
        if order.free:
            prevent_self_trade(order, blocked_by)
        return


def _take(order: Order, steps: list[Step]) -> None:
    for step in steps:
        if step.is_legging:
            leg_in(order, min(order.free, step.qty), "complex", "10.2", None)
        else:
            shares = allocate(step.crowd, order.free, order.seat.pit.flash_policy, order.net(-step.rank))
            trade_packages(order, shares, step.rank, "complex", "10.3", None)


def _needed(order: Order, steps: list[Step]) -> tuple[list[Step], list[Order]]:
    """The steps that fill the order, short of any that meets its own member; and that step's crowd."""
    left = order.free
    for index, step in enumerate(steps):
        if left <= 0:
            return steps[:index], []
        if order.seat.member.avoids_itself and own_among(order, step.crowd):
            return steps[:index], step.crowd
        left -= step.qty
    return steps, []


def leg_in(order: Order, packages: int, via: Via, rule: str, auction: int | None) -> None:
    """Trade whole packages with the best level of every leg."""
    pit, walk = order.seat.pit, LegWalk(order.half.opposite)
    rank, levels = walk.derived(), walk.levels()
    order.free -= packages
    order.count_filled(packages)
    for leg, level in zip(order.half.book.legs, levels, strict=True):
        qty, price = packages * abs(leg.ratio), level.price or ""
        shares = allocate_level(level, qty, pit.policy if auction is None else pit.customers_first)
        number = pit.report_sale(leg.book, qty, price, via)
        _report_leg(Share(order, packages, rule), leg, price, -rank, number, via, auction)
        fill_shares(shares, price, number, via, auction)


def trade_packages(
    order: Order, shares: list[Share], rank: int, via: Via, rule: str, auction: int | None
) -> None:
    """Trade with other packages at the net `rank`, if it has leg prices."""
    packages = sum([share.qty for share in shares])
    prices = LegWalk(order.half.opposite).prices(rank) if packages else None
    if prices is None:
        return
    parties = [Share(order, packages, rule, is_arriving=True), *shares]
    for party in parties:
        party.take()
        party.order.count_filled(party.qty)
    for leg, cents in zip(order.half.book.legs, prices, strict=True):
        number = order.seat.pit.report_sale(leg.book, packages * abs(leg.ratio), dollars(cents), via)
        for party in parties:
            _report_leg(
                party, leg, dollars(cents), -rank if party.order is order else rank, number, via, auction
            )


def _report_leg(
    share: Share, leg: PackageLeg, price: str, rank: int, number: int, via: Via, auction: int | None
) -> None:
    order = share.order
    half, qty = leg.half_for(order.half), share.qty * abs(leg.ratio)
    order.seat.add_position(leg.book.symbol, qty * half.sign)
    order.seat.tell(
        Fill(
            order.id, order.order_id, leg.book.symbol, half.side, qty, price, order.filled, order.leaves,
            number, via, share.rule, auction, None, order.net(rank),
        )
    )  # fmt: skip


def watch_legs(book: Book) -> None:
    """Keep a package's book, and have its legs stir it. A series that no package uses pays nothing."""
    if book.symbol not in book.pit.packages:
        book.pit.packages[book.symbol] = book
        for leg in book.legs:
            leg.book.packages.append(book)
        book.packages.append(book)  # its own changes stir it too, so that it is dropped once empty
    book.pit.floor.stirred[book] = None


def review(book: Book) -> None:
    """Something has moved: trade the resting packages that now line up, and drop the book if it is empty."""
    while book.pit.is_open and (_leg_best(book.bids) or _leg_best(book.asks) or _uncross(book)):
        pull_breached(book.pit.floor)
    if book.bids.top is None and book.asks.top is None and not book.auctions and book.packages:
        del book.pit.packages[book.symbol]
        book.packages.clear()
        for leg in book.legs:
            leg.book.packages.remove(book)


def _leg_best(half: Half) -> bool:
    level = half.top
    if level is None:
        return False
    walk = LegWalk(half.opposite)
    if walk.derived() + level.rank < 0 or walk.packages() == 0:
        return False
    shares = allocate_level(level, min(level.qty, walk.packages()), half.book.pit.flash_policy)
    progress = [_retry(share.order, min(share.qty, share.order.size)) for share in shares]
    return any(progress)


def _uncross(book: Book) -> bool:
    """Two packages met when no leg prices fitted. The younger tries again."""
    bids, asks = book.bids.top, book.asks.top
    if bids is None or asks is None or not book.is_locked():
        return False
    younger = max([each for each in (bids.first, asks.first) if each is not None], key=by_priority)
    return _retry(younger, younger.size)


def _retry(order: Order, qty: int) -> bool:
    """Match some of a resting package without losing its place, and say if anything changed."""
    pull_breached(order.seat.floor)
    order.free = qty
    steps, blocked_by = _needed(order, plan(order, []))
    order.free = 0
    if order.seat.has_principal and any(exposure.keep_apart(order, step.crowd) for step in steps):
        return True
    order.free = qty
    _take(order, steps)
    traded, order.free = qty - order.free, 0
    if traded:
        order.half.reduce(order, traded)
    for own in own_among(order, blocked_by):
        if order.size:
            part_booked(order, own)
    return traded > 0 or bool(blocked_by)

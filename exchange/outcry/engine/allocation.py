"""Section 2: who gets how much at one price. Books, auctions and openings all come here."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.settings import ClassSettings

if TYPE_CHECKING:
    from outcry.engine.book import Level
    from outcry.engine.orders import Order

_RULES: Final = {
    "price_time": "2.1", "pro_rata": "2.1", "uma": "2.2", "customer": "2.4", "turner": "2.5",
    "entitlement": "2.6", "entitlement_rest": "2.6",
}  # fmt: skip


class Policy:
    """A class's algorithm, with the overlays that apply to one kind of trade."""

    def __init__(self, settings: ClassSettings, overlays: tuple[str, ...], algorithm: str = "") -> None:
        self.overlays = overlays
        self.algorithm = algorithm or settings.algorithm
        self.parity_percent: int = settings.uma_parity_percent
        self.turner_percent: int = settings.turner_percent
        self.dpm = settings.dpm
        self.customers_first = overlays[:1] == ("customer",)
        self.is_queue = self.algorithm == "price_time" and overlays in ((), ("customer",))


class Share:
    """`rule` is the first one that gave this order something."""

    __slots__ = ("is_arriving", "order", "qty", "rule")

    def __init__(self, order: Order, qty: int, rule: str, is_arriving: bool = False) -> None:
        self.order = order
        self.qty = qty
        self.rule = rule
        self.is_arriving = is_arriving

    def take(self) -> None:
        if self.is_arriving:
            self.order.free -= self.qty
        else:
            self.order.half.reduce(self.order, self.qty)


def allocate_level(level: Level, qty: int, policy: Policy) -> list[Share]:
    """Share `qty` at a level of the book. A plain queue is read only as far as `qty` reaches."""
    if not (policy.is_queue or (policy.customers_first and level.customer_qty >= qty)):
        return allocate(level.orders(), qty, policy, level.price or "")
    shares: list[Share] = []
    if not policy.customers_first:
        _queue(level, qty, None, "2.1", shares)
        return shares
    for_customers = min(qty, level.customer_qty)
    _queue(level, for_customers, True, "2.4", shares)
    _queue(level, qty - for_customers, False, "2.1", shares)
    return shares


def _queue(level: Level, qty: int, customers: bool | None, rule: str, shares: list[Share]) -> None:
    order = level.first
    while qty and order is not None:
        if customers is None or order.is_customer is customers:
            part = min(qty, order.size)
            shares.append(Share(order, part, rule))
            qty -= part
        order = order.behind


def allocate(
    crowd: list[Order], qty: int, policy: Policy, price: str, auction: int | None = None
) -> list[Share]:
    """Share up to `qty` among `crowd`, which is oldest first, and put the working on record."""
    if qty == 0:
        return []
    if len(crowd) == 1 or total_size(crowd) <= qty:
        return [Share(order, min(qty, order.size), "1.2") for order in crowd]
    split = _Split(crowd, qty, policy)
    split.run()
    book = crowd[0].half.book
    book.pit.send(RECORD, record.Allocation(book.symbol, crowd[0].side, price, qty, split.steps, auction))
    return list(split.shares.values())


def total_size(crowd: list[Order]) -> int:
    total = 0
    for order in crowd:
        total += order.size
    return total


class _Split:
    """One allocation in progress: the overlays in their listed order, then the algorithm."""

    def __init__(self, crowd: list[Order], qty: int, policy: Policy) -> None:
        self.policy = policy
        self.left = qty
        self.sizes = {order: order.size for order in crowd}
        self.shares: dict[Order, Share] = {}
        self.steps: list[record.Step] = []
        self.entitled: Order | None = None

    def run(self) -> None:
        for overlay in self.policy.overlays:
            if overlay == "customer":
                customers = {order: size for order, size in self.sizes.items() if order.is_customer}
                self.give("customer", _oldest_first(customers, self.left))
            elif overlay == "turner":
                self.turner()
            else:
                self.entitlement()
        others = {order: size for order, size in self.sizes.items() if order is not self.entitled}
        uma = self.policy.algorithm == "uma"
        self.give(self.policy.algorithm, self.algorithm(others), self.policy.parity_percent if uma else None)
        if self.entitled is not None:  # it gets more only once the others are full
            self.give("entitlement_rest", {self.entitled: self.left})

    def turner(self) -> None:
        """Rule 2.5: its percentage first; it then shares in the rest with its reduced size."""
        percent = self.policy.turner_percent
        turners = {o: min(size, self.left * percent // 100) for o, size in self.sizes.items() if o.is_turner}
        if turners:
            oldest = next(iter(turners))
            self.give("turner", {oldest: turners[oldest]}, percent)

    def entitlement(self) -> None:
        """Rule 2.6: the greater of the DPM's percentage and what the algorithm alone would give it."""
        quotes = [order for order in self.sizes if order.is_quote]
        for quote in quotes:
            if quote.member == self.policy.dpm and len(quotes) > 1:
                percent = 50 if len(quotes) == 2 else 40 if len(quotes) == 3 else 30
                due = max(self.left * percent // 100, self.algorithm(self.sizes).get(quote, 0))
                self.entitled = quote
                self.give("entitlement", {quote: min(due, self.sizes[quote])}, percent)

    def algorithm(self, sizes: dict[Order, int]) -> dict[Order, int]:
        qty = min(self.left, sum(sizes.values()))
        if qty == 0 or self.policy.algorithm == "price_time":
            return _oldest_first(sizes, qty)
        if self.policy.algorithm == "pro_rata":
            return dict(zip(sizes, apportion(qty, list(sizes.values())), strict=True))
        return _uma(sizes, qty, self.policy.parity_percent)

    def give(self, method: str, parts: dict[Order, int], percent: int | None = None) -> None:
        if not parts or self.left == 0:
            return
        rule = _RULES[method]
        working = [record.Share(o.member, o.id, o.is_quote, self.sizes[o], qty) for o, qty in parts.items()]
        self.steps.append(record.Step(method, rule, self.left, working, percent))
        for order, qty in parts.items():
            if qty:
                self.shares.setdefault(order, Share(order, 0, rule)).qty += qty
                self.left -= qty
                self.sizes[order] -= qty
                if self.sizes[order] == 0:
                    del self.sizes[order]


def _oldest_first(sizes: dict[Order, int], qty: int) -> dict[Order, int]:
    parts = {}
    for order, size in sizes.items():
        if qty == 0:
            break
        parts[order] = min(size, qty)
        qty -= parts[order]
    return parts


def apportion(qty: int, weights: list[int]) -> list[int]:
    """Rule 2.3: whole parts first, then one contract each by largest fraction, ties to the older."""
    total = sum(weights)
    parts = [qty * weight // total for weight in weights]
    fractions = sorted([(-(qty * weight % total), index) for index, weight in enumerate(weights)])
    for _, index in fractions[: qty - sum(parts)]:
        parts[index] += 1
    return parts


def _uma(sizes: dict[Order, int], qty: int, parity: int) -> dict[Order, int]:
    """Rule 2.2: by member, `parity` percent evenly and the rest by size; within a member, oldest first."""
    sharing: dict[str, int] = {}
    for order, size in sizes.items():
        sharing[order.member] = sharing.get(order.member, 0) + size
    due: dict[str, int] = {}
    while sharing:
        total, count = sum(sharing.values()), len(sharing)
        weights = {member: parity * total + (100 - parity) * count * size for member, size in sharing.items()}
        over = [
            member for member, size in sharing.items() if qty * weights[member] > size * 100 * count * total
        ]
        if not over:
            due.update(zip(sharing, apportion(qty, list(weights.values())), strict=True))
            break
        for member in over:
            due[member] = sharing.pop(member)
            qty -= due[member]
    parts = {}
    for order, size in sizes.items():
        parts[order] = min(size, due[order.member])
        due[order.member] -= parts[order]
    return parts

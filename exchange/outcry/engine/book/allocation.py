"""Section 2: who gets how much at one price. This is the arithmetic alone: it changes nothing."""

from typing import Final, Generic

from outcry.engine.book.level import E, Level
from outcry.protocol import record
from outcry.protocol.settings import ClassSettings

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


class Share(Generic[E]):
    """What one party gets of a trade. `rule` is the first one that gave it something."""

    __slots__ = ("is_arriving", "party", "qty", "rule")

    def __init__(self, party: E, qty: int, rule: str, is_arriving: bool = False) -> None:
        self.party = party
        self.qty = qty
        self.rule = rule
        self.is_arriving = is_arriving  # its size is being worked, where the others' is resting


def total_shared(shares: list[Share[E]]) -> int:
    total = 0
    for share in shares:
        total += share.qty
    return total


def is_by_queue(level: Level[E], qty: int, policy: Policy) -> bool:
    """Whether age alone decides, so that the level need be read only as far as `qty` reaches."""
    return policy.is_queue or (policy.customers_first and level.customer_qty >= qty)


def share_by_queue(level: Level[E], qty: int, policy: Policy) -> list[Share[E]]:
    shares: list[Share[E]] = []
    if policy.customers_first:
        for_customers = min(qty, level.customer_qty)
        _serve_queue(level, for_customers, True, "2.4", shares)
        _serve_queue(level, qty - for_customers, False, "2.1", shares)
    else:
        _serve_queue(level, qty, None, "2.1", shares)
    return shares


def _serve_queue(
    level: Level[E], qty: int, customers: bool | None, rule: str, shares: list[Share[E]]
) -> None:
    entry = level.first
    while qty and entry is not None:
        if customers is None or entry.is_customer is customers:
            part = min(qty, entry.resting)
            shares.append(Share(entry, part, rule))
            qty -= part
        entry = entry.behind


class Allocation(Generic[E]):
    """`qty` shared among `crowd`, which is oldest first: the overlays in their order, then the algorithm."""

    def __init__(self, crowd: list[E], qty: int, policy: Policy) -> None:
        self.shares: dict[E, Share[E]] = {}
        self.steps: list[record.Step] = []  # the working, for `explain`
        self._policy = policy
        self._left = qty
        self._sizes = {entry: entry.resting for entry in crowd}
        self._entitled: E | None = None
        self._share_out(policy)

    def _share_out(self, policy: Policy) -> None:
        for overlay in policy.overlays:
            if overlay == "customer":
                self._customers()
            elif overlay == "turner":
                self._turner()
            else:
                self._entitlement()
        others = {entry: size for entry, size in self._sizes.items() if entry is not self._entitled}
        parity = policy.parity_percent if policy.algorithm == "uma" else None
        self._give(policy.algorithm, self._by_algorithm(others), parity)
        if self._entitled is not None:  # rule 2.6: it gets more only once the others are full
            self._give("entitlement_rest", {self._entitled: self._left})

    def _customers(self) -> None:
        """Rule 2.4: ahead of others, by age."""
        customers = {entry: size for entry, size in self._sizes.items() if entry.is_customer}
        self._give("customer", _by_age(customers, self._left))

    def _turner(self) -> None:
        """Rule 2.5: its percentage first; it then shares in the rest with its reduced size."""
        percent = self._policy.turner_percent
        turners = [entry for entry in self._sizes if entry.is_turner]
        if turners:
            oldest = turners[0]
            self._give("turner", {oldest: min(self._sizes[oldest], self._left * percent // 100)}, percent)

    def _entitlement(self) -> None:
        """Rule 2.6: the greater of the DPM's percentage and what the algorithm alone would give it."""
        quotes = [entry for entry in self._sizes if entry.is_quote]
        for quote in quotes:
            if quote.member == self._policy.dpm and len(quotes) > 1:
                percent = 50 if len(quotes) == 2 else 40 if len(quotes) == 3 else 30
                due = max(self._left * percent // 100, self._by_algorithm(self._sizes).get(quote, 0))
                self._entitled = quote
                self._give("entitlement", {quote: min(due, self._sizes[quote])}, percent)

    def _by_algorithm(self, sizes: dict[E, int]) -> dict[E, int]:
        qty = min(self._left, sum(sizes.values()))
        if qty == 0 or self._policy.algorithm == "price_time":
            return _by_age(sizes, qty)
        if self._policy.algorithm == "pro_rata":
            return dict(zip(sizes, apportion(qty, list(sizes.values())), strict=True))
        return _by_uma(sizes, qty, self._policy.parity_percent)

    def _give(self, method: str, parts: dict[E, int], percent: int | None = None) -> None:
        if not parts or self._left == 0:
            return
        rule, sizes = _RULES[method], self._sizes
        working = [
            record.Share(entry.member, entry.id, entry.is_quote, sizes[entry], qty)
            for entry, qty in parts.items()
        ]
        self.steps.append(record.Step(method, rule, self._left, working, percent))
        for entry, qty in parts.items():
            if qty:
                self.shares.setdefault(entry, Share(entry, 0, rule)).qty += qty
                self._left -= qty
                sizes[entry] -= qty
                if sizes[entry] == 0:
                    del sizes[entry]


def _by_age(sizes: dict[E, int], qty: int) -> dict[E, int]:
    parts = {}
    for entry, size in sizes.items():
        if qty == 0:
            break
        parts[entry] = min(size, qty)
        qty -= parts[entry]
    return parts


def apportion(qty: int, weights: list[int]) -> list[int]:
    """Rule 2.3: whole parts first, then one contract each by largest fraction, ties to the older."""
    total = sum(weights)
    parts = [qty * weight // total for weight in weights]
    fractions = sorted([(-(qty * weight % total), index) for index, weight in enumerate(weights)])
    for _, index in fractions[: qty - sum(parts)]:
        parts[index] += 1
    return parts


def _by_uma(sizes: dict[E, int], qty: int, parity: int) -> dict[E, int]:
    """Rule 2.2: by member, `parity` percent evenly and the rest by size; within a member, oldest first."""
    sharing: dict[str, int] = {}
    for entry, size in sizes.items():
        sharing[entry.member] = sharing.get(entry.member, 0) + size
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
    for entry, size in sizes.items():
        parts[entry] = min(size, due[entry.member])
        due[entry.member] -= parts[entry]
    return parts

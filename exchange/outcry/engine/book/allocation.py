"""Section 2: who gets how much of the size shown at one price. The arithmetic changes nothing."""

from collections.abc import Callable, Iterable
from typing import Final, Generic

from outcry.engine.book.index import DEEP
from outcry.engine.book.level import BookEntry, E, Level, sizes_by_member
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
    return policy.is_queue or (policy.customers_first and level.customer_qty - level.customer_hidden >= qty)


def share_by_queue(level: Level[E], qty: int, policy: Policy) -> list[Share[E]]:
    shares: list[Share[E]] = []
    for_customers = min(qty, level.customer_qty - level.customer_hidden) if policy.customers_first else 0
    if for_customers and not _serve_queue(level, for_customers, True, "2.4", shares):
        parts = _in_turn(level.customers(), for_customers, _shown)
        shares = [Share(each, part, "2.4") for each, part in parts.items()]
    _serve_queue(level, qty - for_customers, False if policy.customers_first else None, "2.1", shares)
    return shares


def _serve_queue(
    level: Level[E], qty: int, customers: bool | None, rule: str, shares: list[Share[E]]
) -> bool:
    """Give up, and return False, if the customers turn out to be far back in the queue."""
    entry, passed = level.first, 0
    while qty and entry is not None:
        if customers is None or entry.is_customer is customers:
            part = min(qty, entry.resting - entry.hidden)
            if part:
                shares.append(Share(entry, part, rule))
                qty -= part
        elif customers:
            passed += 1
            if passed > DEEP:
                return False
        entry = entry.behind
    return True


def _shown(entry: BookEntry) -> int:
    return entry.resting - entry.hidden


def _in_turn(entries: Iterable[E], qty: int, size_of: Callable[[E], int]) -> dict[E, int]:
    parts = {}
    for entry in entries:
        if qty == 0:
            break
        parts[entry] = min(size_of(entry), qty)
        qty -= parts[entry]
    return parts


class Allocation(Generic[E]):
    """`qty` shared among `crowd`, which is oldest first: the overlays in their order, then the algorithm."""

    def __init__(self, crowd: list[E], qty: int, policy: Policy) -> None:
        self.shares: dict[E, Share[E]] = {}
        self.steps: list[record.Step] = []  # the working, for `explain`
        self.policy = policy
        self.left = qty
        self._sizes = {each: each.resting - each.hidden for each in crowd if each.resting > each.hidden}
        self._entitled: E | None = None

    def run(self) -> None:
        policy = self.policy
        for overlay in policy.overlays:
            if overlay == "customer":  # rule 2.4
                self._give("customer", self.in_turn(self.customers(), self.left))
            elif overlay == "turner":
                self._turner()
            else:
                self._entitlement()
        entitled, its_size = self._entitled, 0
        if entitled is not None:  # rule 2.6: it gets more only once the others are full
            its_size = self.size_of(entitled)
            self.set_size(entitled, 0)
        parity = policy.parity_percent if policy.algorithm == "uma" else None
        self._give(policy.algorithm, self.by_algorithm(), parity)
        if entitled is not None:
            self.set_size(entitled, its_size)
            self._give("entitlement_rest", {entitled: self.left})

    def _turner(self) -> None:
        """Rule 2.5: its percentage first; it then shares in the rest with its reduced size."""
        percent = self.policy.turner_percent
        for oldest in self.turners()[:1]:
            self._give("turner", {oldest: min(self.size_of(oldest), self.left * percent // 100)}, percent)

    def _entitlement(self) -> None:
        """Rule 2.6: the greater of the DPM's percentage and what the algorithm alone would give it."""
        quotes = self.quotes()
        for quote in quotes:
            if quote.member == self.policy.dpm and len(quotes) > 1:
                percent = 50 if len(quotes) == 2 else 40 if len(quotes) == 3 else 30
                due = max(self.left * percent // 100, self.by_algorithm().get(quote, 0))
                self._entitled = quote
                self._give("entitlement", {quote: min(due, self.size_of(quote))}, percent)

    def _give(self, method: str, parts: dict[E, int], percent: int | None = None) -> None:
        if not parts or self.left == 0:
            return
        rule = _RULES[method]
        working = [
            record.Share(entry.member, entry.id, entry.is_quote, self.size_of(entry), qty)
            for entry, qty in parts.items()
        ]
        self.steps.append(record.Step(method, rule, self.left, working, percent))
        self.describe_crowd(self.steps[-1])
        for entry, qty in parts.items():
            if qty:
                self.shares.setdefault(entry, Share(entry, 0, rule)).qty += qty
                self.left -= qty
                self.set_size(entry, self.size_of(entry) - qty)

    def in_turn(self, entries: Iterable[E], qty: int) -> dict[E, int]:
        return _in_turn(entries, qty, self.size_of)

    # The crowd as it stands, after the steps so far. `DeepAllocation` reads the same from an index.

    def size_of(self, entry: E) -> int:
        return self._sizes.get(entry, 0)

    def set_size(self, entry: E, size: int) -> None:
        if size:
            self._sizes[entry] = size
        else:
            self._sizes.pop(entry, None)

    def customers(self) -> Iterable[E]:
        return [entry for entry in self._sizes if entry.is_customer]

    def turners(self) -> list[E]:
        return [entry for entry in self._sizes if entry.is_turner]

    def quotes(self) -> list[E]:
        return [entry for entry in self._sizes if entry.is_quote]

    def by_algorithm(self) -> dict[E, int]:
        sizes, policy = self._sizes, self.policy
        qty = min(self.left, sum(sizes.values()))
        if qty == 0 or policy.algorithm == "price_time":
            return self.in_turn(sizes, qty)
        if policy.algorithm == "pro_rata":
            return dict(zip(sizes, apportion(qty, list(sizes.values())), strict=True))
        due, parts = uma_by_member(sizes_by_member(sizes), qty, policy.parity_percent), {}
        for entry, size in sizes.items():  # rule 2.2: a member's own orders fill by age
            parts[entry] = min(size, due[entry.member])
            due[entry.member] -= parts[entry]
        return parts

    def describe_crowd(self, step: record.Step) -> None:
        """Nothing need be added to a step that lists everyone."""


def apportion(qty: int, weights: list[int]) -> list[int]:
    """Rule 2.3: whole parts first, then one contract each by largest fraction, ties to the older."""
    total = sum(weights)
    parts = [qty * weight // total for weight in weights]
    fractions = sorted([(-(qty * weight % total), index) for index, weight in enumerate(weights)])
    for _, index in fractions[: qty - sum(parts)]:
        parts[index] += 1
    return parts


def uma_by_member(sizes: dict[str, int], qty: int, parity: int) -> dict[str, int]:
    """Rule 2.2: `parity` percent evenly, and the rest by size."""
    sharing = dict(sizes)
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
    return due

"""The allocation of section 2 in a deep level. It gives the same shares, and reads only those who get one."""

from collections.abc import Iterator
from itertools import islice

from outcry.engine.book.allocation import Allocation, Policy, uma_by_member
from outcry.engine.book.crowd import Crowd
from outcry.engine.book.level import E, oldest_first
from outcry.protocol import record


class DeepAllocation(Allocation[E]):
    """It works on the level's index, and leaves that as it found it."""

    def __init__(self, crowd: Crowd[E], qty: int, policy: Policy) -> None:
        super().__init__([], qty, policy)
        assert crowd.level is not None
        self._crowd = crowd
        self._index = crowd.level.indexed()
        self._before: dict[E, int] = {}

    def run(self) -> None:
        for each in self._crowd.left_out:
            self.set_size(each, 0)
        for each in self._crowd.responses:
            self.set_size(each, each.resting)
        super().run()
        for each, size in self._before.items():
            self._index.set_size(each, size)

    def size_of(self, entry: E) -> int:
        return self._index.size_of(entry)

    def set_size(self, entry: E, size: int) -> None:
        self._before.setdefault(entry, self._index.size_of(entry))
        self._index.set_size(entry, size)

    def customers(self) -> Iterator[E]:
        return self._index.customers_by_age()

    def turners(self) -> list[E]:
        return sorted([each for each in self._index.turners.values() if each.is_turner], key=oldest_first)

    def quotes(self) -> list[E]:
        return list(self._index.quotes.values())

    def by_algorithm(self) -> dict[E, int]:
        index, policy = self._index, self.policy
        qty = min(self.left, index.size)
        if qty == 0 or policy.algorithm == "price_time":
            return self.in_turn(index.by_age(), qty)
        if policy.algorithm == "pro_rata":
            parts = self._pro_rata(qty)
        else:
            parts = {}
            for member, due in uma_by_member(index.sizes_by_member(), qty, policy.parity_percent).items():
                parts.update(self.in_turn(index.of_member(member), due))
        return {each: parts[each] for each in sorted(parts, key=oldest_first) if parts[each]}

    def _pro_rata(self, qty: int) -> dict[E, int]:
        """Rule 2.3. Among shares of under one contract, the larger size has the larger fraction."""
        index, total = self._index, self._index.size
        parts: dict[E, int] = {}
        for each in index.by_size():
            if qty * index.size_of(each) < total:
                break
            parts[each] = qty * index.size_of(each) // total
        spare = qty - sum(parts.values())
        hopeful = list(islice(index.by_size(), len(parts) + spare))
        hopeful.sort(key=lambda each: (-(qty * index.size_of(each) % total), each.priority))
        for each in hopeful[:spare]:
            parts[each] = parts.get(each, 0) + 1
        return parts

    def describe_crowd(self, step: record.Step) -> None:
        step.crowd = self._index.count()
        step.size = self._index.size
        step.members = len(self._index.sizes_by_member())

"""A side of a book answers as a plain list of its entries would, whatever empty levels it keeps."""

import random

import pytest

from outcry.engine.book.book import Book, Changes
from outcry.engine.book.level import BookEntry
from outcry.engine.book.ranks import EMPTY, MARKET


class NaiveSide:
    """Sizes by entry, and a fresh sort for every question."""

    def __init__(self):
        self.sizes = {}

    def change(self, entry, qty):
        self.sizes[entry] = self.sizes.get(entry, 0) + qty
        if self.sizes[entry] == 0:
            del self.sizes[entry]

    def entries(self):
        return sorted(self.sizes, key=lambda entry: (-entry.rank, entry.priority))

    def levels(self):
        ranks = sorted({entry.rank for entry in self.sizes}, reverse=True)
        return {rank: self._level([each for each in self.entries() if each.rank == rank]) for rank in ranks}

    def _level(self, entries):
        customers = [each for each in entries if each.origin == "customer"]
        agents = {each.member for each in entries if each.origin != "firm"}
        return entries, sum(map(self.sizes.get, entries)), sum(map(self.sizes.get, customers)), agents


def described(level):
    return level and (level.entries(), level.qty, level.customer_qty, set(level.agents()))


def random_change(rng, side, naive, entry):
    """Entries come back with their old priority, as lent size does."""
    size = naive.sizes.get(entry, 0)
    if size == 0 or rng.random() < 0.1:
        qty = rng.randint(1, 5)
        side.add(entry, qty)
        naive.change(entry, qty)
    elif rng.random() < 0.3:
        qty = rng.randint(1, size)
        side.reduce(entry, qty)
        naive.change(entry, -qty)
    else:
        assert side.remove(entry) == size
        naive.change(entry, -size)


@pytest.mark.parametrize("buy_or_sell", ["buy", "sell"])
@pytest.mark.parametrize(("prices", "count"), [(2, 12), (9, 6), (9, 30), (40, 30)])
def test_a_side_agrees_with_its_naive_twin(buy_or_sell, prices, count):
    rng = random.Random(f"{buy_or_sell} {prices} {count}")
    side, naive = Book("S", "XYZ", Changes()).side(buy_or_sell), NaiveSide()
    ranks = [MARKET] + [side.sign * (100 + step) for step in range(prices)]
    origins = ["customer", "broker_dealer", "firm"]
    entries = [BookEntry(rng.choice("ABC"), str(n), rng.choice(origins), ranks[1]) for n in range(count)]
    for priority, entry in enumerate(entries):
        entry.priority = priority

    for _ in range(500):
        entry = rng.choice(entries)
        if entry not in naive.sizes:
            entry.rank = rng.choice(ranks)
        random_change(rng, side, naive, entry)

        levels, limit = naive.levels(), -rng.choice(ranks)
        assert [(level.rank, described(level)) for level in side.levels()] == list(levels.items())
        assert [described(side.level_at(rank)) for rank in ranks] == [levels.get(rank) for rank in ranks]
        assert side.best == max(levels, default=EMPTY)
        assert side.national_priced() == max(set(levels) - {MARKET}, default=EMPTY)
        assert side.entries_within(limit) == [each for each in naive.entries() if each.rank + limit >= 0]


def test_a_side_keeps_only_a_few_of_the_levels_that_have_emptied():
    bids = Book("S", "XYZ", Changes()).bids
    bids.add(BookEntry("A", "best", "firm", 2000), 1)
    for price in range(1, 1000):
        entry = BookEntry("A", "passing", "firm", price)
        bids.add(entry, 1)
        bids.remove(entry)
    level, kept = bids.top, 0
    while level := level.worse:
        kept += 1
    assert kept < 10


def test_a_book_is_reported_once_however_often_it_changes():
    changes = Changes()
    book = Book("S", "XYZ", changes)
    for id in "ab":
        book.bids.add(BookEntry("A", id, "firm", 100), 1)
    assert (changes.take_books(), changes.take_books()) == ([book], [])

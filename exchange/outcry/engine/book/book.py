"""The order book of one series, package or stock."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, ClassVar, Generic

from outcry.engine.book.index import DEEP, Search
from outcry.engine.book.ladder import Ladder
from outcry.engine.book.level import E, Level
from outcry.engine.book.ranks import EMPTY, MARKET, signed
from outcry.engine.book.side_index import SideIndex, size_at
from outcry.protocol.marks import Mark
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Side


class Watcher:
    """A rule, from a higher layer, that may have to act when a book has changed."""

    precedence: ClassVar[int] = 0  # the lower acts first

    def note_change(self, book: Book[Any]) -> None:
        """The book has changed. A `review` follows for each call of this, in the same order."""

    def note_sale(self, book: Book[Any], price: int) -> None:
        """A last sale, in cents. Its trade is not finished, so any action must wait for a `review`."""

    def review(self, book: Book[Any]) -> bool:
        """Act on the change. Return True to be called again for it, after whatever the action sets off."""
        raise NotImplementedError


class Changes(Generic[E]):
    """Where books say that they have changed. They never call anyone, so nothing interrupts a trade."""

    def __init__(self) -> None:
        self.books: list[Book[E]] = []  # since market data was last taken
        self.watched: dict[Book[E], None] = {}  # those with watchers, since these were last asked

    def take_books(self) -> list[Book[E]]:
        books, self.books = self.books, []
        for book in books:
            book.has_changed = False
        return books


class AwayQuote:
    """Our copy of one side of another exchange's quote."""

    __slots__ = ("priority", "qty", "rank", "session", "venue")

    def __init__(self, venue: str, rank: int, qty: int, priority: int, session: int) -> None:
        self.venue = venue
        self.rank = rank
        self.qty = qty
        self.priority = priority
        self.session = session


class BookSide(Generic[E]):
    """The bids or the offers of a book, with the away quotes on that side."""

    __slots__ = (
        "_index", "_levels", "away", "away_best", "away_price", "best", "book", "changed_ranks", "opposite",
        "side", "sign", "top",
    )  # fmt: skip

    def __init__(self, book: Book[E], sign: int) -> None:
        self.book = book
        self.sign = sign
        self.side: Side = "buy" if sign > 0 else "sell"
        self.opposite: BookSide[E] = self
        self.top: Level[E] | None = None  # the best level is kept at hand: most orders look no further
        self.best = EMPTY  # its rank
        self._levels: Ladder[E] = Ladder()
        self._index: SideIndex[E] | None = None
        self.changed_ranks: set[int] | None = None  # noted only once someone watches the depth
        self.away: dict[str, AwayQuote] = {}
        self.away_best = EMPTY
        self.away_price: str | None = None

    def price(self, rank: int) -> str | None:
        return dollars(signed(rank, self.sign)) if -MARKET < rank < MARKET else None

    def level_at(self, rank: int) -> Level[E] | None:
        return self._levels.in_use(rank)

    def within(self, limit: int) -> Iterator[Level[E]]:
        """The levels that an opposite order of rank `limit` reaches, best first, as far as they are read."""
        level = self.top
        while level is not None and level.rank + limit >= 0:
            yield level
            level = level.next_worse()

    def entries_within(self, limit: int) -> list[E]:
        return [entry for level in self.within(limit) for entry in level.entries()]

    def levels(self, best: int = MARKET) -> Iterator[Level[E]]:
        """From the rank `best` down."""
        return self._levels.down_from(best)

    def depth(self) -> int:
        """How many levels there are."""
        return self._levels.count()

    def size_within(self, limit: int, member: str | None = None) -> int:
        """All that an opposite order of rank `limit` reaches, or one member's part of that."""
        index = self._index_for(limit)
        if index is not None:
            return index.size_down_to(-limit, member)
        return sum([size_at(level, member) for level in self.within(limit)])

    def first_of_member(self, member: str, limit: int, search: Search, test: Callable[[E], bool]) -> E | None:
        """The member's best, and then oldest, entry within `limit` that passes `test`."""
        index = self._index_for(limit)
        if index is not None:
            return index.first_of_member(member, -limit, search, test)
        for level in self.within(limit):
            found = level.first_of_member(member, search, test)
            if found is not None:
                return found
        return None

    def _index_for(self, limit: int) -> SideIndex[E] | None:
        """None, if `limit` reaches few enough levels to read them all."""
        if self.depth() <= DEEP // 2:
            self._index = None
        elif self._index is None and next(islice(self.within(limit), DEEP, None), None) is not None:
            self._index = SideIndex(self._levels)
        return self._index

    def top_priced(self) -> Level[E] | None:
        """The best level that has a price. Market orders that wait for an opening have none."""
        top = self.top
        return top.next_worse() if top is not None and top.rank == MARKET else top

    def national(self) -> int:
        return max(self.best, self.away_best)

    def away_best_without(self, venue: str) -> int:
        return max([each.rank for each in self.away.values() if each.venue != venue], default=EMPTY)

    def national_priced(self) -> int:
        top = self.top_priced()
        return self.away_best if top is None else max(top.rank, self.away_best)

    def add(self, entry: E, qty: int) -> None:
        """Show `qty` more of an entry, in the place that its priority gives it."""
        level, rank = entry.level, entry.rank
        if level is None:
            level = self._levels.take_up(rank) or self._levels.insert(Level(rank, self.price(rank)))
        level.change_size(entry, qty)
        if rank > self.best:
            self._set_top(level)
        self._note(entry, qty)

    def reduce(self, entry: E, qty: int) -> None:
        """Take `qty` off what an entry has resting, whether here or in an auction."""
        level = entry.level
        if level is None:
            entry.resting -= qty
            return
        level.change_size(entry, -qty)
        if level.first is None:
            if level is self.top:
                self._set_top(level.next_worse())
            self._levels.release(level)
        self._note(entry, -qty)

    def _note(self, entry: E, change: int) -> None:
        if self._index is not None:
            self._index.note(entry, change)
        if self.changed_ranks is not None:
            self.changed_ranks.add(entry.rank)
        self.book.touch()

    def remove(self, entry: E) -> int:
        """Take off all that an entry has resting, and say how much that was."""
        qty = entry.resting
        if qty:
            self.reduce(entry, qty)
        return qty

    def _set_top(self, level: Level[E] | None) -> None:
        self.top = level
        self.best = EMPTY if level is None else level.rank

    def set_away(self, venue: str, quote: AwayQuote | None) -> None:
        if quote is None:
            self.away.pop(venue, None)
        else:
            self.away[venue] = quote
        best = EMPTY
        for each in self.away.values():
            if each.rank > best:
                best = each.rank
        if best != self.away_best:
            self.away_best = best
            self.away_price = self.price(best)
            self.book.touch()


class PackageLeg(Generic[E]):
    """One leg of a package. `ratio` is negative if buying the package sells the leg."""

    __slots__ = ("book", "ratio", "weight")

    def __init__(self, book: Book[E], ratio: int, lot: int = 1) -> None:
        self.book = book
        self.ratio = ratio
        self.weight = abs(ratio) // lot  # how often its price counts in the net (rule 20.2)

    def side_for(self, package: BookSide[E]) -> BookSide[E]:
        """The side of this leg that makes up that side of the package."""
        return self.book.bids if self.ratio * package.sign > 0 else self.book.asks


class Book(Generic[E]):
    """`class_`, `is_stock`, `multiplier` and `mark` are only kept here, for the layers above."""

    __slots__ = (
        "_changes", "asks", "bids", "class_", "has_changed", "is_stock", "legs", "mark", "multiplier",
        "symbol", "watchers",
    )  # fmt: skip

    def __init__(
        self, symbol: str, class_: str, changes: Changes[E], legs: tuple[PackageLeg[E], ...] = ()
    ) -> None:
        self.symbol = symbol
        self.class_ = class_
        self.is_stock = symbol == class_
        self.multiplier = 1
        self.mark: Mark | None = None  # from its first trade
        self.legs = legs
        self.has_changed = False
        self.watchers: dict[Watcher, None] = {}
        self._changes = changes
        self.bids: BookSide[E] = BookSide(self, 1)
        self.asks: BookSide[E] = BookSide(self, -1)
        self.bids.opposite = self.asks
        self.asks.opposite = self.bids

    def side(self, side: Side) -> BookSide[E]:
        return self.bids if side == "buy" else self.asks

    def series(self) -> list[str]:
        """A package's legs, or else the series itself."""
        return [leg.book.symbol for leg in self.legs] or [self.symbol]

    def option_legs(self) -> list[PackageLeg[E]]:
        return [leg for leg in self.legs if not leg.book.is_stock]

    def has_stock_leg(self) -> bool:
        return any(leg.book.is_stock for leg in self.legs)

    def with_legs(self) -> list[Book[E]]:
        return [self, *[leg.book for leg in self.legs]]

    def is_empty(self) -> bool:
        return self.bids.top is None and self.asks.top is None

    def is_locked(self) -> bool:
        return self.bids.best + self.asks.best >= 0

    def touch(self) -> None:
        """Note a change, for market data and for the watchers."""
        if not self.has_changed:
            self.has_changed = True
            self._changes.books.append(self)
        if self.watchers:
            self.call_for_review()

    def call_for_review(self) -> None:
        self._changes.watched[self] = None

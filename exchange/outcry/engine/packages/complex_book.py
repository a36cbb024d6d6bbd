"""Rule 10.1: which package a list of legs is, and the books of the packages that are in use."""

from sortedcontainers import SortedList

from outcry.engine.book.book import Book, BookSide, PackageLeg
from outcry.engine.packages.ratios import Ratios, check_ratios
from outcry.engine.packages.watching import LegWatcher
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.option_class import OptionClass, Part
from outcry.engine.state.unit import UnitState
from outcry.protocol.errors import Refusal
from outcry.protocol.terms import Leg, Side


def find_side(
    state: UnitState, series: str | None, legs: list[Leg] | None, class_: str | None, side: Side
) -> BookSide[Interest]:
    """The side of a book that a command is about, in a series or a package."""
    if series is not None and legs is None:
        return state.find_book(series, class_).side(side)
    if legs is not None and series is None:
        return _find_package(state, legs, class_, side)
    raise Refusal("bad_field", "give either series or legs")


def _find_package(state: UnitState, legs: list[Leg], class_: str | None, side: Side) -> BookSide[Interest]:
    """A package's legs are sorted, and mirrored if need be so that the first is bought."""
    class_ = state.find_book(legs[0].series, class_).class_
    by_book: Ratios = {}
    for leg in legs:
        leg_book = state.find_book(leg.series, class_)
        if leg_book in by_book:
            raise Refusal("bad_legs", f"series {leg_book.symbol} is in two legs: each needs its own", "10.1")
        by_book[leg_book] = leg.ratio if leg.side == "buy" else -leg.ratio
    check_ratios(by_book)
    ratios = {each.symbol: ratio for each, ratio in by_book.items()}
    mirror = 1 if ratios[min(ratios)] > 0 else -1
    complex_book = state.classes[class_].part(ComplexBook)
    book = complex_book.book_for({series: ratios[series] * mirror for series in sorted(ratios)})
    return book.side(side) if mirror > 0 else book.side(side).opposite


class ComplexBook(Part):
    """A package has a book only while it has an order or an auction, so other series pay nothing for it."""

    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self.books: dict[str, Book[Interest]] = {}  # oldest first, which is the order that they open in
        # By whether they have a stock leg, as market data keeps those apart.
        self.symbols: dict[bool, SortedList[str]] = {False: SortedList(), True: SortedList()}
        self._watcher = LegWatcher(option_class, self._forget)

    def book_for(self, ratios: dict[str, int]) -> Book[Interest]:
        """A new book is not kept until `keep` is called, so a refused order leaves nothing."""
        symbol = " ".join([f"{ratio:+d}x{series}" for series, ratio in ratios.items()])
        if symbol in self.books:
            return self.books[symbol]
        option_class, legs = self.option_class, []
        lot = next(option_class.books[each].multiplier for each in ratios if each != option_class.symbol)
        for series, ratio in ratios.items():
            book = option_class.book_of(series)
            assert book is not None
            legs.append(PackageLeg(book, ratio, lot if book.is_stock else 1))
        return option_class.new_book(symbol, tuple(legs))

    def keep(self, book: Book[Interest]) -> None:
        """Keep a package's book, and have it reviewed after the command in hand."""
        if book.symbol not in self.books:
            self.books[book.symbol] = book
            self.symbols[book.has_stock_leg()].add(book.symbol)
            self._watcher.add(book)
        book.call_for_review()

    def _forget(self, book: Book[Interest]) -> None:
        del self.books[book.symbol]
        self.symbols[book.has_stock_leg()].remove(book.symbol)

    def save(self, places: Places) -> list[dict[str, int]]:
        return [{leg.book.symbol: leg.ratio for leg in book.legs} for book in self.books.values()]

    def load(self, saved: list[dict[str, int]], places: Places) -> None:
        for ratios in saved:
            self.keep(self.book_for(ratios))

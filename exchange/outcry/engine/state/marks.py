"""Rule 16.4: the marks of one class. `protocol/marks.py` has the arithmetic."""

from typing import TypedDict

from outcry.engine.book.book import Book
from outcry.engine.state.interest import Interest
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Members
from outcry.protocol.marks import BidAsk, Mark


class SavedMark(TypedDict):
    price: int
    sale: int


class Marks:
    """Only commands change a mark's memory, never a question, as the loss limit must replay exactly."""

    def __init__(self, class_: str, members: Members, states: dict[str, MemberState]) -> None:
        self._class = class_
        self._members = members
        self._states = states
        self._is_pulling_all = False

    def value(self, book: Book[Interest]) -> int:
        """In cents; 0 if nothing has given it a price."""
        return (book.mark or Mark(book.is_stock)).value(self._quotes(book))

    def note_sale(self, book: Book[Interest], price: int) -> None:
        mark = book.mark
        if mark is None:
            mark = book.mark = Mark(book.is_stock)
            mark.fix(self._quotes(book))
        mark.note_sale(price)

    def fix(self, book: Book[Interest]) -> None:
        if book.mark is not None and not self._is_pulling_all:
            book.mark.fix(self._quotes(book))

    def _quotes(self, book: Book[Interest]) -> list[BidAsk]:
        states = self._states
        return [
            states[id].quotes.prices_in(book) for id in self._members.quoters(self._class) if id in states
        ]

    def before_pulling_all(self, books: list[Book[Interest]]) -> None:
        """Everyone's quotes are about to go, and the last to go must not have the last word."""
        for book in books:
            self.fix(book)
        self._is_pulling_all = True

    def after_pulling_all(self) -> None:
        self._is_pulling_all = False

    def save(self, books: list[Book[Interest]]) -> dict[str, SavedMark]:
        marks = [(book.symbol, book.mark) for book in books]
        return {
            symbol: {"price": mark.price, "sale": mark.sale} for symbol, mark in marks if mark is not None
        }

    def load(self, saved: dict[str, SavedMark], books: list[Book[Interest]]) -> None:
        for book in books:
            each = saved.get(book.symbol)
            book.mark = None if each is None else Mark(book.is_stock, each["price"], each["sale"])

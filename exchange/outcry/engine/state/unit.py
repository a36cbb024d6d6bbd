"""All that one unit knows: its classes, and what they share."""

import datetime as dt

from outcry.engine.book.book import Book
from outcry.engine.state.interest import Interest
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import Numbers, OptionClass, Part
from outcry.engine.state.shared import Shared
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.settings import ClassSettings, Market
from outcry.protocol.symbols import parse_series


class UnitState:
    def __init__(self, unit: int, revision: int, parts: list[type[Part]]) -> None:
        self.unit = unit
        self.shared = Shared(unit, revision)
        self.clock = self.shared.clock
        self.members = self.shared.members
        self.market = Market()  # as last adopted from the market file
        self.classes: dict[str, OptionClass] = {}
        self.removed_classes: dict[str, Numbers] = {}
        self.cancel_on_disconnect: set[int] = set()  # sessions
        self.lacks_cash = False  # it was loaded from an old snapshot: see `snapshot/rebuild.py`
        self._parts = parts  # what each class is given
        self._books: dict[str, Book[Interest]] = {}  # every class's series
        self._latest: OptionClass | None = None  # the last that was asked for

    def add_class(self, settings: ClassSettings, date: dt.date) -> OptionClass:
        option_class = self.classes[settings.symbol] = OptionClass(self.shared, settings, date, self._parts)
        option_class.numbers = self.removed_classes.pop(settings.symbol, option_class.numbers)
        self._latest = option_class
        return option_class

    def remove_class(self, option_class: OptionClass) -> None:
        del self.classes[option_class.symbol]
        self._latest = None
        self.removed_classes[option_class.symbol] = option_class.numbers

    def add_books(self, option_class: OptionClass, symbols: list[str]) -> None:
        books = {symbol: option_class.new_book(symbol) for symbol in symbols}
        option_class.books.update(books)
        self._books.update(books)

    def remove_books(self, option_class: OptionClass, symbols: list[str]) -> None:
        for symbol in symbols:
            del option_class.books[symbol], self._books[symbol]

    def find_class(self, symbol: str) -> OptionClass:
        if self._latest is not None and self._latest.symbol == symbol:
            return self._latest
        option_class = self._latest = self.classes.get(symbol)
        if option_class is None:
            some = ", ".join(list(self.classes)[:10])
            raise Refusal("unknown_class", f"there is no class {shown(symbol)}: try {some}")
        return option_class

    def find_book(self, series: str, class_: str | None) -> Book[Interest]:
        """A stock, or a series, whose symbol may be padded. If a class is named, it must be in that."""
        book = self._books.get(series)
        if book is None and series in self.classes:
            book = self.classes[series].stock
            if book is None:
                text = f"class {series} does not trade its stock: set stock = true for it, or name an option"
                raise Refusal("bad_series", f"{text} by its OCC symbol, like {series}300118C00050000")
        if book is None:
            book = self._books.get(str(parse_series(series)))
        if book is None:
            raise Refusal("unknown_series", f"series {series} is not listed: the classes channel lists all")
        if class_ is not None and class_ != book.class_:
            raise Refusal("wrong_class", f"series {series} is in class {book.class_}, not {shown(class_)}")
        return book

    def find_option(self, series: str, class_: str | None, what: str) -> Book[Interest]:
        """Rule 15.2: `what` is a way of trading that a stock does not have."""
        book = self.find_book(series, class_)
        if book.is_stock:
            text = f"{series} is a stock, which cannot be in {what}: send a plain order for it"
            raise Refusal("not_eligible", text, "15.2")
        return book

    def class_of_series(self, series: str) -> str:
        """Empty if the series is not listed."""
        book = self._books.get(series)
        if book is None:
            return series if self.has_stock(series) else ""
        return book.class_

    def has_stock(self, class_: str | None) -> bool:
        option_class = self.classes.get(class_ or "")
        return option_class is not None and option_class.stock is not None

    def states_of(self, member: Member) -> list[MemberState]:
        return [each.members[member.id] for each in self.classes.values() if member.id in each.members]

"""All that one member has in one class."""

from collections.abc import Callable, Mapping
from typing import NotRequired, TypedDict

from outcry.engine.book.book import Book
from outcry.engine.state.account import Account
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.order import OpenOrders, SavedOrders
from outcry.engine.state.quote import SavedQuotes, StandingQuotes
from outcry.protocol.symbols import is_stock


class SavedMemberState(TypedDict):
    positions: dict[str, int]
    worth_at_start: NotRequired[int]
    orders: SavedOrders
    quotes: SavedQuotes


class MemberState:
    def __init__(self, account: Account, fix_mark: Callable[[Book[Interest]], None]) -> None:
        self.member = account.member
        self.account = account
        self.orders = OpenOrders(account)
        self.quotes = StandingQuotes(account, fix_mark)

    def save(self, places: Places) -> SavedMemberState:
        return {
            "positions": self.account.positions,
            "worth_at_start": self.account.worth_at_start,
            "orders": self.orders.save(places),
            "quotes": self.quotes.save(places),
        }

    def load(self, saved: SavedMemberState, places: Places, books: Mapping[str, Book[Interest]]) -> None:
        for series, qty in saved["positions"].items():
            if series in books or is_stock(series):  # version 0.1.0 could keep one in a delisted series
                self.account.buy(series, qty, 0)
        self.account.worth_at_start = saved.get("worth_at_start", 0)
        self.orders.load(saved["orders"], places)
        self.quotes.load(saved["quotes"], places, books)

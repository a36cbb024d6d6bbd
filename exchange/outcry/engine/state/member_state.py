"""All that one member has in one class."""

from collections.abc import Mapping
from typing import TypedDict

from outcry.engine.book.book import Book
from outcry.engine.state.account import Account
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.order import OpenOrders, SavedOrders
from outcry.engine.state.quote import SavedQuotes, StandingQuotes


class SavedMemberState(TypedDict):
    positions: dict[str, int]
    orders: SavedOrders
    quotes: SavedQuotes


class MemberState:
    def __init__(self, account: Account) -> None:
        self.member = account.member
        self.account = account
        self.orders = OpenOrders(account)
        self.quotes = StandingQuotes(account)

    def save(self, places: Places) -> SavedMemberState:
        return {
            "positions": self.account.positions,
            "orders": self.orders.save(places),
            "quotes": self.quotes.save(places),
        }

    def load(self, saved: SavedMemberState, places: Places, books: Mapping[str, Book[Interest]]) -> None:
        self.account.positions = saved["positions"]
        self.orders.load(saved["orders"], places)
        self.quotes.load(saved["quotes"], places, books)

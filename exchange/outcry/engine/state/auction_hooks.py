"""All that ordinary trading knows of an auction. By default nothing disturbs it."""

from outcry.engine.book.book import BookSide
from outcry.engine.state.interest import Interest
from outcry.engine.state.order import Order, OrdersAuction
from outcry.engine.state.quote import Quote, StandingQuotes


class AuctionHooks(OrdersAuction):
    def __init__(self, sender: str) -> None:
        super().__init__()
        self.sender = sender
        self.is_running = True

    def check_principal(self, order: Order) -> None:
        """Raise if this firm or solicited order may not be entered now."""

    def exposed_order(self) -> Order | None:
        """The auction's order, if it is open to arriving orders as a booked one is."""
        return None

    def on_order(self, incoming: Order) -> None:
        """An order has arrived in the book, and nothing has been done with it yet."""

    def on_remainder(self, remainder: Order) -> None:
        """A remaining order is about to trade in the book or rest there."""

    def would_meet(self, incoming: Order) -> Order | None:
        """The auction's order, if `meet` would trade with it now."""
        return None

    def would_trade_with(self, incoming: Order) -> bool:
        """Whether an order would trade with the auction's as it arrives, by `meet` or by ending it."""
        return self.would_meet(incoming) is not None

    def meet(self, incoming: Order) -> None:
        """Trade with an arriving order before the book does."""

    def on_quote(self, maker: StandingQuotes, side: BookSide[Interest], rank: int, qty: int) -> None:
        """A market-maker's quote is about to move to `rank`, or be pulled if `qty` is 0."""

    def on_legging(self, side: BookSide[Interest]) -> None:
        """Packages that rest on this side of the book are about to trade with their legs' books."""

    def on_lock(self) -> None:
        """A quote is about to lock another."""

    def take_quote(self, quote: Quote) -> None:
        """Take some of a new quote as a response."""

    def make_way(self) -> None:
        """Another auction in the book is about to be allocated."""

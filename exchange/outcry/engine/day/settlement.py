"""Rules 16.5 and 16.6: what becomes of the positions in a series that is delisted."""

from typing import Final, Literal

from outcry.engine.book.book import Book
from outcry.engine.state.account import Account
from outcry.engine.state.interest import Interest
from outcry.engine.state.option_class import OptionClass
from outcry.protocol.contracts import settles_in_shares
from outcry.protocol.events import Expired
from outcry.protocol.prices import cents, dollars
from outcry.protocol.symbols import parse_series

_MILLS_IN_CENT: Final = 10


def settlement_price(option_class: OptionClass, close: str | None) -> str | None:
    """`close` is the one in the operator's command, if there is one."""
    if close is None and option_class.stock is not None and option_class.stock_sales:
        return option_class.stock_sales[-1].price
    return close or option_class.settings.close


def expire(option_class: OptionClass, account: Account, book: Book[Interest], price: str | None) -> None:
    option, qty = parse_series(book.symbol), account.drop(book.symbol)
    sign = 1 if option.right == "C" else -1
    gain = 0 if price is None else (cents(price) * _MILLS_IN_CENT - option.strike_mills) * sign
    if gain < _MILLS_IN_CENT:
        account.tell(Expired(book.symbol, qty, "lapsed", 0, dollars(0), price, "16.5"))
        return
    if option_class.stock is not None and settles_in_shares(option_class.settings):
        shares, cash = qty * sign * book.multiplier, -qty * sign * _for_contract(book, option.strike_mills)
        account.buy(option_class.symbol, shares, 0)
        if option_class.stock.mark is None:
            option_class.marks.note_sale(option_class.stock, cents(price))
    else:
        shares, cash = 0, qty * _for_contract(book, gain)
    account.balance.cash += cash
    outcome: Literal["exercised", "assigned"] = "exercised" if qty > 0 else "assigned"
    account.tell(Expired(book.symbol, qty, outcome, shares, dollars(cash), price, "16.5"))


def _for_contract(book: Book[Interest], mills: int) -> int:
    """Rounded for one contract, and not for a position, so that all members' cash sums to nothing."""
    return (mills * book.multiplier + _MILLS_IN_CENT // 2) // _MILLS_IN_CENT


def close_out(option_class: OptionClass, account: Account, book: Book[Interest]) -> None:
    qty, mark = account.positions[book.symbol], option_class.marks.value(book)
    cost = mark * book.multiplier
    account.buy(book.symbol, -qty, cost)
    account.tell(Expired(book.symbol, qty, "closed_out", 0, dollars(qty * cost), dollars(mark), "16.6"))

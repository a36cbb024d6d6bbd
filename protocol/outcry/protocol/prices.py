"""Prices are decimal text on the wire and integer cents inside. No float touches them."""

import re
from fractions import Fraction
from typing import Final, Literal

from outcry.protocol.errors import Refusal, shown
from outcry.protocol.limits import MAX_CENTS

TickTable = Literal["standard", "penny", "all_penny"]

CONTRACT_SIZE: Final = 100
ROUND_LOT: Final = 100  # shares
TICK_BREAK: Final = 300
TICKS: Final[dict[str, tuple[int, int]]] = {"standard": (5, 10), "penny": (1, 5), "all_penny": (1, 1)}

_NUMBER: Final = re.compile(r"-?([0-9]{1,12}(\.[0-9]{0,24})?|\.[0-9]{1,24})([eE][-+]?[0-9]{1,2})?")
_CACHE_SIZE: Final = 100_000
_cents: Final[dict[str, int]] = {}
_dollars: Final[dict[int, str]] = {}


def cents(price: object) -> int:
    """Read `"1.15"` as 115. A number is read as its decimal text; a fraction of a cent is refused."""
    text = price if isinstance(price, str) else str(price)
    known = _cents.get(text)
    if known is None:
        known = _parse(text)
        if len(_cents) < _CACHE_SIZE:
            _cents[text] = known
    return known


def _parse(text: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise Refusal("bad_price", f'price {shown(text)} is not a number: write it like "1.15"')
    if text[-3:-2] == "." and text[-2:].isdigit() and abs(usual := money(text)) <= MAX_CENTS:
        return usual  # a `Fraction` is slow
    amount = Fraction(text) * 100
    if abs(amount) > MAX_CENTS:
        raise Refusal("bad_price", f"price {text} is beyond the limit of {dollars(MAX_CENTS)}")
    if amount != int(amount):
        raise Refusal("bad_price", f"price {text} has a fraction of a cent: use at most two decimals")
    return int(amount)


def money(text: str | None) -> int:
    """Read a sum that the exchange wrote, such as a fee or a balance, as cents. It may be of any size."""
    return int(text.replace(".", "")) if text else 0


def dollars(amount: int) -> str:
    """Write 115 as `"1.15"`."""
    if 0 <= amount < len(_USUAL_PRICES):
        return _USUAL_PRICES[amount]
    text = _dollars.get(amount)
    if text is None:
        text = _write(amount)
        if len(_dollars) < _CACHE_SIZE:
            _dollars[amount] = text
    return text


def _write(amount: int) -> str:
    return f"{'-' if amount < 0 else ''}{abs(amount) // 100}.{abs(amount) % 100:02d}"


_USUAL_PRICES: Final = [_write(amount) for amount in range(2000)]


def tick_at(table: str, price: int) -> int:
    """Rule 1.1: the step in which prices move at `price`."""
    low, high = TICKS[table]
    return low if price < TICK_BREAK else high


def tick_down(table: str, price: int) -> int:
    """The highest tick at or under `price`."""
    return price - price % tick_at(table, price)


def tick_up(table: str, price: int) -> int:
    """The lowest tick at or over `price`."""
    return price + -price % tick_at(table, price)

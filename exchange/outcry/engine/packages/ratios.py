"""Rules 10.1 and 20.1: the legs that may make up a package. A ratio is negative for a leg that is sold."""

from math import gcd
from typing import Final

from outcry.engine.book.book import Book
from outcry.engine.state.interest import Interest
from outcry.protocol.errors import Refusal
from outcry.protocol.limits import MAX_LEG_RATIO
from outcry.protocol.symbols import parse_series

Ratios = dict[Book[Interest], int]

_MOST_CONTRACTS_PER_LOT: Final = 8


def check_ratios(ratios: Ratios) -> None:
    options = {book: ratio for book, ratio in ratios.items() if not book.is_stock}
    sizes = [abs(ratio) for ratio in options.values()]
    if max(sizes) > MAX_LEG_RATIO:
        raise Refusal("bad_field", f"an option's ratio is {MAX_LEG_RATIO} at most: lower it, and raise qty")
    if max(sizes) > 3 * min(sizes):
        raise Refusal("bad_legs", f"ratio {max(sizes)}:{min(sizes)} is beyond 3:1", "10.1")
    shares = sum([ratio for book, ratio in ratios.items() if book.is_stock])
    if shares:
        _check_stock(shares, options)
    elif gcd(*sizes) > 1:
        raise Refusal("bad_legs", f"ratios must be in lowest terms: divide them by {gcd(*sizes)}", "10.1")


def _check_stock(shares: int, options: Ratios) -> None:
    multipliers = sorted({book.multiplier for book in options})
    lot = multipliers[0]
    if len(multipliers) > 1:
        text = f"its options are for {lot} and {multipliers[-1]} shares: with a stock leg, use only one size"
    elif shares % lot or abs(shares) > MAX_LEG_RATIO * lot:
        text = f"the stock's ratio is in shares: use a multiple of {lot}, up to {MAX_LEG_RATIO * lot}"
    elif max([abs(ratio) for ratio in options.values()]) * lot > _MOST_CONTRACTS_PER_LOT * abs(shares):
        text = f"a leg has over {_MOST_CONTRACTS_PER_LOT} contracts for each {lot} shares: add shares"
    elif all(_direction(book) * ratio * shares > 0 for book, ratio in options.items()):
        fix = "sell a call or buy a put" if shares > 0 else "buy a call or sell a put"
        text = f"no option leg is on the other side of the market from the stock: {fix}"
    else:
        return
    raise Refusal("bad_legs", text, "20.1")


def _direction(option: Book[Interest]) -> int:
    """1 if it gains as the stock rises, and -1 if it loses."""
    return 1 if parse_series(option.symbol).right == "C" else -1

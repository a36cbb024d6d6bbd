"""Prices are held as *ranks*: a buy's rank is its price in cents, and a sell's is minus that.

So on either side the higher rank is the better, two orders meet when their ranks sum to zero or more, and one
code path serves buys and sells.
"""

from typing import Final

MARKET: Final = 10**12  # a market order's rank: it meets any price
EMPTY: Final = -(10**15)  # the best rank of an empty side: it meets nothing, not even a market order


def signed(amount: int, sign: int) -> int:
    """`amount * sign`. Compiled, a product with a negative number in it is many times slower than this."""
    return amount if sign > 0 else -amount

"""Prices are held as *ranks*: a buy's rank is its price in cents, and a sell's is minus that.

So on either side the higher rank is the better, two orders meet when their ranks sum to zero or more, and one
code path serves buys and sells.
"""

from typing import Final

MARKET: Final = 10**12  # a market order's rank: it meets any price
EMPTY: Final = -(10**15)  # the best rank of an empty side: it meets nothing, not even a market order

"""Rule 16.4: the price at which a position is valued. No single quote or trade can move it far.

Prices are in cents. A quote is one member's (bid, ask), with 0 for a side that it lacks.
"""

from typing import Final

BidAsk = tuple[int, int]

_OPTION_LEEWAY: Final = 100  # and a quarter of its price
_LEEWAYS_BELIEVED: Final = 10


class Mark:
    """What is remembered of a series, or a stock. `value` reads the mark, and changes nothing.

    Call `note_sale` for each trade. Call `fix` before a quote loses a side, and before one arrives that is
    not `is_near`.
    """

    __slots__ = ("is_stock", "leeway", "price", "sale")

    def __init__(self, is_stock: bool, price: int = 0, sale: int = 0) -> None:
        self.is_stock = is_stock
        self.sale = sale  # the latest since quotes last fixed the price, or 0
        self._set(price)

    def _set(self, price: int) -> None:
        self.price = price  # 0 until something has given one
        self.leeway = self._leeway_from(price)

    def _leeway_from(self, price: int) -> int:
        """How far one member, or one trade, can move it."""
        return price // 10 + 1 if self.is_stock else price // 4 + _OPTION_LEEWAY

    def note_sale(self, price: int) -> None:
        """It moves only as far as two sales in a row agree."""
        last, self.sale = self.sale, price
        if self.price == 0:
            self._set(price)
        elif last > self.price < price:
            self._set(min(last, price, self.price + self.leeway))
        elif 0 < last < self.price > price:
            self._set(max(last, price, self.price - self.leeway))

    def is_near(self, bid: int, ask: int) -> bool:
        if bid and ask:
            return abs(bid + ask - 2 * self.price) <= self.leeway
        return 2 * (self.price - ask if ask else bid - self.price) <= self.leeway

    def fix(self, quotes: list[BidAsk]) -> None:
        """Remember what the quotes say now."""
        price = self._by_quotes(quotes)
        if price:
            self._set(price)
            self.sale = 0

    def value(self, quotes: list[BidAsk]) -> int:
        """0 if nothing has ever given it a price."""
        return self._by_quotes(quotes) or self.price

    def _by_quotes(self, quotes: list[BidAsk]) -> int:
        price, leeway = self.price, self.leeway
        votes = [vote for bid, ask in quotes if (vote := self._vote(bid, ask))]
        votes.sort()
        if price and votes:
            low, high = price - _LEEWAYS_BELIEVED * leeway, price + _LEEWAYS_BELIEVED * leeway
            if votes[0] < low or votes[-1] > high:
                believed = [vote for vote in votes if low <= vote <= high]
                votes = believed if len(believed) == len(votes) - 1 else votes
        if not votes:
            return 0
        if price and len(votes) == 1:
            return max(price - leeway, min(votes[0], price + leeway))
        # Of two in the middle, not their mean, which either of them could drag.
        return max(votes[(len(votes) - 1) // 2], min(price, votes[len(votes) // 2]))

    def _vote(self, bid: int, ask: int) -> int:
        """A quote's midpoint. One that is wide or one-sided has a say only if the price is outside it."""
        if bid and ask and ask - bid <= self._leeway_from(bid):
            return (bid + ask) // 2 if bid < ask else 0  # it is crossed only midway through a change
        if 0 < self.price < bid:
            return bid
        return ask if ask < self.price else 0

"""Rule 1.1: the prices that a class allows. One that is off tick is refused, never rounded."""

from outcry.protocol.errors import Refusal
from outcry.protocol.prices import TICK_BREAK, TICKS, cents, dollars, tick_down, tick_up
from outcry.protocol.settings import ClassSettings


class Ticks:
    """Each method reads a member's price into cents."""

    def __init__(self, settings: ClassSettings) -> None:
        self.table: str = settings.ticks
        self.increment = cents(settings.auction_increment)
        self._class = settings.symbol
        self._low, self._high = TICKS[settings.ticks]

    def on_tick(self, price: object) -> int:
        """The price of an order or a quote in a series."""
        amount = positive(price)
        tick = self._low if amount < TICK_BREAK else self._high
        if amount % tick:
            near = [tick_down(self.table, amount), tick_up(self.table, amount)]
            where = "under" if amount < TICK_BREAK else "from"
            raise Refusal(
                "off_tick",
                f"price {dollars(amount)} is off tick: {self._class} trades in {dollars(tick)} steps {where} "
                f"3.00 (try {' or '.join([dollars(each) for each in near if each])})",
                "1.1",
            )
        return amount

    def on_increment(self, price: object, is_net: bool) -> int:
        """An auction's or a package's price. Only a package's net price may be zero or less."""
        amount = cents(price) if is_net else positive(price)
        if amount % self.increment:
            text = f"price {dollars(amount)} is off tick: it must be a multiple of {dollars(self.increment)}"
            raise Refusal("off_tick", text, "1.1")
        return amount


def positive(price: object) -> int:
    amount = cents(price)
    if amount <= 0:
        raise Refusal("bad_price", f"price {dollars(amount)} must be above zero")
    return amount

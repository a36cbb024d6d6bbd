"""Conduct in auctions that the rules allow once, and that operators should hear of if it goes on."""

from typing import Final, TypedDict

from outcry.engine.book.ranks import EMPTY
from outcry.engine.state.interest import Places
from outcry.engine.state.option_class import OptionClass, Part
from outcry.engine.state.order import Order
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import shown
from outcry.protocol.events import Alert

_EARLY_ENDS_PER_ALERT: Final = 100


class EarlyEnds(Part):
    """Rule 4.12, CBOE 6.14 .01: a pattern of orders that end flashes' exposure periods is an offence."""

    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self._today: dict[str, int] = {}  # by member

    def note(self, end: record.EarlyEnd) -> None:
        option_class, member = self.option_class, end.member
        option_class.send(RECORD, end)
        if end.period == "exposure" and end.reason != "quote_faded":
            count = self._today[member] = self._today.get(member, 0) + 1
            if count % _EARLY_ENDS_PER_ALERT == 0:
                text = f"{member}'s orders have ended {count} flashes early in {option_class.symbol} today"
                option_class.alert(Alert("early_ends", text, member, "4.12"))

    def start_day(self) -> None:
        self._today = {}

    def save(self, places: Places) -> dict[str, int]:
        return self._today

    def load(self, saved: dict[str, int], places: Places) -> None:
        self._today = saved


class SavedWithdrawal(TypedDict):
    member: str
    series: str
    sign: int
    rank: int


class WithdrawnSizeQuotes(Part):
    """Rule 11.6: a broker who cancels after a response should not then trade at a worse price."""

    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self._best_responses: dict[tuple[str, str, int], int] = {}  # (member, series, sign) -> rank

    def note(self, order: Order, best_response: int) -> None:
        key = (order.member, order.book.symbol, order.sign)
        self._best_responses[key] = max(best_response, self._best_responses.get(key, EMPTY))

    def watch(self, order: Order) -> None:
        """An order has been entered, or has a new price."""
        if not self._best_responses:
            return
        series = order.book.symbol
        declined = self._best_responses.get((order.member, series, order.sign), EMPTY)
        if order.limit + declined > 0:
            price = order.price_at(-declined)
            text = (
                f"{order.member} cancelled a SizeQuote in {series} after a response at {price}, "
                f"and its order {shown(order.id)} could now trade at a worse price"
            )
            self.option_class.alert(Alert("size_quote", text, order.member, "11.6"))

    def start_day(self) -> None:
        self._best_responses = {}

    def save(self, places: Places) -> list[SavedWithdrawal]:
        return [
            {"member": member, "series": series, "sign": sign, "rank": rank}
            for (member, series, sign), rank in self._best_responses.items()
        ]

    def load(self, saved: list[SavedWithdrawal], places: Places) -> None:
        self._best_responses = {
            (each["member"], each["series"], each["sign"]): each["rank"] for each in saved
        }

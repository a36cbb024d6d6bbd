"""The counts that every fill must agree with: its trade's number, and its party's totals."""

from outcry.protocol import events as e
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import Market, OptionClass


def take_number(market: Market, option_class: OptionClass, number: int) -> None:
    if number != option_class.last_trade + 1:
        text = f"trade {number} follows trade {option_class.last_trade} in {option_class.settings.symbol}"
        market.log.violation("last_sales", None, text)
    option_class.last_trade = number


def check_totals(market: Market, party: Interest, fill: e.Fill) -> None:
    if party.kind != "quote" and (fill.filled, fill.leaves) != (party.filled, party.leaves):
        text = (
            f"a fill says that {party} has {fill.filled} filled and {fill.leaves} open, "
            f"but it has {party.filled} and {party.leaves}"
        )
        market.log.violation("conservation", None, text)

"""Sections 15 and 20: a stock trades on its own book, by price and then by time, or as a package's leg."""

from typing import Final

from outcry.protocol.symbols import is_stock, parse_series
from outcry.records.audit.findings import Log
from outcry.records.audit.state.accounts import size_of
from outcry.records.audit.state.book import Interest
from outcry.records.audit.state.market import OptionClass, Trade

_MOST_LOTS: Final = 30
_MOST_CONTRACTS_TO_A_LOT: Final = 8


def check_is_option(log: Log, order: Interest, treatment: str) -> None:
    """The order is being given a treatment that is only for options."""
    if order.side.is_stock:
        log.violation("stock", "15.2", f"{order} names the stock of {order.class_}, and was {treatment}")


def check_package(log: Log, option_class: OptionClass, order: Interest) -> None:
    if order.class_ in order.side.legs:
        log.examined["stock"] += 1
        if fault := _fault_in_legs(option_class, order.side.legs, order.side.legs[order.class_]):
            log.violation("stock", "20.1", f"{order} was accepted, though {fault}")


def _fault_in_legs(option_class: OptionClass, legs: dict[str, int], shares: int) -> str | None:
    options = {series: ratio for series, ratio in legs.items() if not is_stock(series)}
    multipliers = {size_of(option_class.settings, series) for series in options}
    if len(multipliers) != 1:
        return "its options do not have one multiplier"
    lots, odd = divmod(abs(shares), multipliers.pop())
    sizes = [abs(ratio) for ratio in options.values()]
    if odd or lots > _MOST_LOTS:
        return f"its {abs(shares)} shares are not a whole number of lots, up to {_MOST_LOTS}"
    if max(sizes) > _MOST_CONTRACTS_TO_A_LOT * lots:
        return f"it has more than {_MOST_CONTRACTS_TO_A_LOT} contracts in a leg for each lot"
    if max(sizes) > 3 * min(sizes):
        return "its options' ratios are over three to one"
    if all(gains_as_stock_rises(series, ratio) == (shares > 0) for series, ratio in options.items()):
        return "no option is on the other side of the market from the stock"
    return None


def gains_as_stock_rises(series: str, bought: int) -> bool:
    return (bought > 0) == (is_stock(series) or parse_series(series).right == "C")


def check_trade(log: Log, trade: Trade) -> None:
    log.examined["stock"] += 1
    if not trade.option_class.is_open and trade.via != "aim":  # rule 13.3: a halt allocates an AIM
        log.violation("stock", "13.1", f"{trade} was made while the class was {trade.option_class.phase}")
    for party in [part.interest for part in trade.parts if part.rested and not part.is_taker]:
        if party.side.has_older_than(party):
            text = f"{trade} served {party} ahead of an older {party.side.noun} at its price"
            log.violation("stock", "15.2", text)

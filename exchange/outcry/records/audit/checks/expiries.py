"""Rule 12.1, from revision 2: an expiry that falls on a holiday moves to the trading day before."""

from itertools import filterfalse

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.calendar import next_trading_day
from outcry.protocol.symbols import is_stock, parse_series
from outcry.records.audit.state.market import Market, OptionClass


def _is_by_rule(command: record.StoredCommand, symbol: str) -> bool:
    if isinstance(command, record.Adopt):
        return any(each.symbol == symbol and each.series is None for each in command.market.classes)
    if isinstance(command, c.AddClass | c.SetClass):
        return command.settings.get("series") is None
    return isinstance(command, c.SetPhase)


def check_listed(market: Market, event: e.Listed) -> None:
    if market.holidays and _is_by_rule(market.entry.command, event.class_):
        for series in event.series:
            if parse_series(series).expiry in market.holidays:
                market.log.violation("market", "12.1", f"{series} was listed to expire on a holiday")


def check_close(market: Market, option_class: OptionClass) -> None:
    if not market.holidays:
        return
    next_day = next_trading_day(option_class.date, market.holidays)
    delisted = {series for _, each in market.events if type(each) is e.Delisted for series in each.series}
    for series in filterfalse(is_stock, option_class.books):
        expiry = parse_series(series).expiry
        if expiry in market.holidays and expiry < next_day and series not in delisted:
            text = f"{series} expires on a holiday, and outlasted the close of the trading day before"
            market.log.violation("market", "12.1", text)

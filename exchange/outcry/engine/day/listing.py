"""Listing and delisting series."""

import datetime as dt
from collections.abc import Iterable
from typing import Final, Literal

from outcry.engine.day.settlement import close_out, expire, settlement_price
from outcry.engine.day.strikes import standard_series, strike_fault
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.engine.trading.linkage import Routes
from outcry.engine.trading.locks import Locks
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.calendar import next_trading_day
from outcry.protocol.errors import Refusal
from outcry.protocol.symbols import parse_series, root_of

SERIES_IN_EVENT: Final = 2000  # at most, in one `listed` or `delisted`


def list_series(state: UnitState, member: Member, command: c.ListSeries) -> None:
    option_class, series = state.find_class(command.class_), parse_series(command.series)
    symbol, date = option_class.symbol, option_class.date
    if series.root not in roots(option_class):
        raise Refusal("wrong_class", f"root {series.root} is not in class {symbol}: use {symbol}")
    if str(series) in option_class.books:
        raise Refusal("already_listed", f"series {series} is already listed")
    if series.expiry < date:
        raise Refusal("expired", f"series {series} expired before the trading date, {date}", "12.1")
    fault = strike_fault(option_class.settings, series.strike_mills)
    if fault is not None:
        raise Refusal("bad_strike", f"{series} cannot be listed: {fault}", "12.2")
    option_class.state_of(member).account.tell(e.Accepted(command.id, "list_series"))
    add_series(state, option_class, [str(series)])


def add_series(state: UnitState, option_class: OptionClass, symbols: Iterable[str]) -> None:
    new = sorted([symbol for symbol in symbols if symbol not in option_class.books])
    state.add_books(option_class, new)
    for start in range(0, len(new), SERIES_IN_EVENT):
        option_class.send(PUBLIC, e.Listed(new[start : start + SERIES_IN_EVENT]))


def delist(
    state: UnitState, option_class: OptionClass, symbols: Iterable[str],
    reason: Literal["expired", "delisted"], close: str | None = None,
) -> None:  # fmt: skip
    """Rule 13.4: cancel what is in these series, or has a leg in one. No quotes are up by now."""
    gone = {symbol for symbol in symbols if symbol in option_class.books}
    if not gone:
        return
    for each in option_class.member_states():
        for order in each.orders.all():
            if not gone.isdisjoint(order.book.series()):
                order.withdraw(reason, "13.4")
    option_class.part(Locks).forget(gone)
    if option_class.is_settling:
        option_class.part(Routes).give_up(gone)
    price = settlement_price(option_class, close)
    for each in option_class.member_states():
        for series in sorted(gone.intersection(each.account.positions)):
            if not option_class.is_settling:
                each.account.drop(series)
            elif reason == "expired":
                expire(option_class, each.account, option_class.books[series], price)
            else:
                close_out(option_class, each.account, option_class.books[series])
    ordered = sorted(gone)
    state.remove_books(option_class, ordered)
    for start in range(0, len(ordered), SERIES_IN_EVENT):
        option_class.send(PUBLIC, e.Delisted(ordered[start : start + SERIES_IN_EVENT]))


def add_standard_series(state: UnitState, option_class: OptionClass) -> None:
    """Rule 12.1, for a class that names no series."""
    if option_class.settings.series is None:
        series = standard_series(option_class.settings, option_class.date, _holidays(state, option_class))
        add_series(state, option_class, series)


def _holidays(state: UnitState, option_class: OptionClass) -> tuple[dt.date, ...]:
    """Those that move an expiry to the trading day before."""
    hours = state.market.hours
    return hours.holidays if hours is not None and option_class.is_corrected else ()


def last_expiry_today(state: UnitState, option_class: OptionClass) -> dt.date:
    """The latest expiry for which today is the last trading day."""
    holidays = _holidays(state, option_class)
    tomorrow = next_trading_day(option_class.date, holidays)
    return max([option_class.date, *[holiday for holiday in holidays if holiday < tomorrow]])


def delist_expired(state: UnitState, option_class: OptionClass, date: dt.date, close: str | None) -> None:
    """Those that expire on `date` or before. `close` is the one in the operator's command."""
    last = f"{date:%y%m%d}"  # as an OCC symbol has it
    delist(
        state, option_class, [each for each in option_class.books if each[-15:-9] <= last], "expired", close
    )


def roots(option_class: OptionClass) -> list[str]:
    return sorted({option_class.symbol} | {root_of(symbol) for symbol in option_class.books})

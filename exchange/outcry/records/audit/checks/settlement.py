"""Rules 16.5 and 16.6, from revision 3: each position in a series that goes is settled, and rightly."""

import datetime as dt
from fractions import Fraction
from math import floor

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.calendar import next_trading_day
from outcry.protocol.contracts import settles_in_shares
from outcry.protocol.prices import cents, dollars
from outcry.protocol.symbols import is_stock, parse_series
from outcry.records.audit.state.accounts import size_of
from outcry.records.audit.state.market import Market, OptionClass

_Terms = tuple[str, int, str, str | None]  # the outcome, the shares, the cash and the price


def check_expired(market: Market, option_class: OptionClass, member: str, event: e.Expired) -> None:
    log, series = market.log, event.series
    log.examined["expiry"] += 1
    held = option_class.account(member).positions.get(series, 0)
    if not is_stock(series) and _has_expired(market, option_class, series):
        rule, due = "16.5", _at_expiry(market, option_class, series, held)
    elif isinstance(market.entry.command, record.Adopt):  # the audit follows no marks, so any price will do
        cash = held * cents(event.price) * size_of(option_class.settings, series)
        rule, due = "16.6", ("closed_out", 0, dollars(cash), event.price)
    else:
        log.violation("expiry", "16.5", f"{member}'s position in {series} was settled before it expired")
        return
    told = (event.outcome, event.shares, event.cash, event.price)
    if event.qty != held or held == 0:
        log.violation("expiry", rule, f"{member} was settled for {event.qty} {series}, but held {held}")
    elif told != due:
        text = f"{member}'s {held} {series} were {_in_words(told)}, and should have been {_in_words(due)}"
        log.violation("expiry", rule, text)


def _in_words(terms: _Terms) -> str:
    outcome, shares, cash, price = terms
    return f"{outcome} at {price or 'no price'} for {shares} shares and {cash} in cash"


def _has_expired(market: Market, option_class: OptionClass, series: str) -> bool:
    """By the end of the command in hand. A new day's status comes after what expired overnight."""
    expiry, command, today = parse_series(series).expiry, market.entry.command, option_class.date
    for _, event in market.events:
        if type(event) is e.ClassStatus and event.class_ == option_class.settings.symbol:
            today = event.date
    if not isinstance(command, c.SetPhase):
        return expiry < today != option_class.date
    return _is_last_day(market, expiry, today) if command.phase == "closed" else expiry < today


def _is_last_day(market: Market, expiry: dt.date, today: dt.date) -> bool:
    """Or later. Rule 12.1: an expiry on a holiday moves to the trading day before."""
    return expiry <= today or (
        expiry in market.holidays and expiry < next_trading_day(today, market.holidays)
    )


def _at_expiry(market: Market, option_class: OptionClass, series: str, held: int) -> _Terms:
    settings, command, option = option_class.settings, market.entry.command, parse_series(series)
    given = command.close if isinstance(command, c.SetPhase) else None
    close = given or (settings.stock and option_class.stock_sale) or settings.close
    if close is None:
        return "lapsed", 0, "0.00", None
    price, strike, size = dollars(cents(close)), Fraction(option.strike_mills, 10), size_of(settings, series)
    in_the_money = cents(close) - strike if option.right == "C" else strike - cents(close)
    if in_the_money < 1:
        return "lapsed", 0, "0.00", price
    outcome = "exercised" if held > 0 else "assigned"
    if not settles_in_shares(settings):
        return outcome, 0, dollars(held * _nearest(in_the_money * size)), price
    bought = held if option.right == "C" else -held
    return outcome, bought * size, dollars(-bought * _nearest(strike * size)), price


def _nearest(amount: Fraction) -> int:
    return floor(amount + Fraction(1, 2))


def report_unsettled(market: Market, member: str, series: str, held: int) -> None:
    if market.is_settling:
        market.log.violation("expiry", "16.5", f"{series} is gone, and {member}'s {held} were not settled")


def check_none_outlast(market: Market, option_class: OptionClass) -> None:
    """The class is closing, or starting a new day. Its state is still as it was before."""
    going = {series for _, each in market.events if type(each) is e.Delisted for series in each.series}
    held = {series for each in option_class.accounts.values() for series in each.positions}
    for series in sorted(held - going):
        if not is_stock(series) and _has_expired(market, option_class, series):
            market.log.violation("expiry", "16.5", f"{series} has expired, and is still held")

"""Keeping each account as its member was told: by its fills, and by what expired."""

from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.records.audit.checks import hedging, position_limit, settlement
from outcry.records.audit.state.accounts import money, size_of
from outcry.records.audit.state.book import sign_of
from outcry.records.audit.state.market import Market, OptionClass


def on_fill(market: Market, member: str, fill: e.Fill) -> None:
    option_class, bought = market.class_of(fill), fill.qty * sign_of(fill.side)
    account, fee = option_class.account(member), money(fill.fee) if fill.fee else 0
    _buy(option_class, member, fill, bought)
    account.cash -= fee
    account.fees += fee
    hedging.note_fill(market, option_class, member, fill)
    if fill.venue is not None:  # rule 16.1: its side has no event
        _buy(option_class, fill.venue, fill, -bought)
    elif fill.order_id is None:
        position_limit.note_quote_fill(market, account, member, fill)


def _buy(option_class: OptionClass, member: str, fill: e.Fill, qty: int) -> None:
    account = option_class.account(member)
    account.cash -= qty * cents(fill.price) * size_of(option_class.settings, fill.series)
    if fill.series in option_class.books:  # before revision 3, a Linkage order could outlive its series
        account.add(fill.series, qty)


def on_expired(market: Market, member: str, event: e.Expired) -> None:
    option_class = market.class_of(event)
    settlement.check_expired(market, option_class, member, event)
    account = option_class.account(member)
    account.add(event.series, -event.qty)
    account.add(event.class_, event.shares)
    account.cash += money(event.cash)


def drop_positions(market: Market, option_class: OptionClass, gone: set[str]) -> None:
    for member, account in option_class.accounts.items():
        for series in sorted(gone.intersection(account.positions)):
            settlement.report_unsettled(market, member, series, account.positions[series])
            account.add(series, -account.positions[series])

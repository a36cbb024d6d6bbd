"""Following classes, series and members as they come, change and go."""

from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import read_class
from outcry.records.audit.checks import alerts, expiries, flash_times, price_band, settlement
from outcry.records.audit.state.book import new_book
from outcry.records.audit.state.market import Market, OptionClass
from outcry.records.audit.tracking import accounts


def on_class_status(market: Market, to: str, event: e.ClassStatus) -> None:
    try:
        settings = read_class(event.settings)
    except Refusal as refusal:
        if not flash_times.exceeds_limits(event.settings):
            raise
        market.log.violation("flash_times", "4.2", refusal.text)
        return
    option_class = market.classes.setdefault(event.class_, OptionClass(settings, event.date))
    if event.date != option_class.date:
        alerts.end_day(market.log, option_class)
    is_change = event.phase != option_class.phase
    if market.is_settling and (event.date != option_class.date or (is_change and event.phase == "closed")):
        settlement.check_none_outlast(market, option_class)
    option_class.settings, option_class.date, option_class.phase = settings, event.date, event.phase
    if not settings.stock:
        _remove(market, option_class, {event.class_})
    elif event.class_ not in option_class.books:
        option_class.books[event.class_] = new_book(event.class_, {})
    if is_change and event.phase == "open":
        option_class.opened_at = event.time
        if market.is_corrected:
            price_band.check_opening(market, option_class)
    elif is_change and event.phase == "closed":
        for bids in option_class.books.values():
            for order in [*bids.orders(), *bids.opposite.orders()]:
                order.is_turner = False  # rule 2.5
        if market.is_corrected:
            expiries.check_close(market, option_class)


def on_listed(market: Market, to: str, event: e.Listed) -> None:
    books = market.class_of(event).books
    for series in event.series:
        books.setdefault(series, new_book(series, {}))
    if market.is_corrected:
        expiries.check_listed(market, event)


def on_delisted(market: Market, to: str, event: e.Delisted) -> None:
    _remove(market, market.class_of(event), set(event.series))


def _remove(market: Market, option_class: OptionClass, gone: set[str]) -> None:
    accounts.drop_positions(market, option_class, gone)
    for series in gone:
        option_class.books.pop(series, None)


def after_adopting(market: Market, command: record.Adopt) -> None:
    """Rule 16.6: a class that the market file drops takes its stock with it."""
    was_in_file, market.in_file = market.in_file, {each.symbol for each in command.market.classes}
    for symbol in sorted((was_in_file - market.in_file).intersection(market.classes)):
        _remove(market, market.classes[symbol], {symbol})
        market.classes[symbol].stock_sale = None


def on_member_status(market: Market, to: str, event: record.MemberStatus) -> None:
    market.members[event.member] = event

"""Following classes, series and members as they come, change and go."""

from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import read_class
from outcry.records.audit.checks import alerts, flash_times
from outcry.records.audit.state.book import new_book
from outcry.records.audit.state.market import Market, OptionClass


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
    if event.phase == "open" and not option_class.is_open:
        option_class.opened_at = event.time
    if event.phase == "closed":  # rule 2.5
        for bids in option_class.books.values():
            for level in [*bids.levels.values(), *bids.opposite.levels.values()]:
                for order in [order for own in level.orders.values() for order in own]:
                    order.is_turner = False
    option_class.settings, option_class.date, option_class.is_open = (
        settings,
        event.date,
        event.phase == "open",
    )


def on_listed(market: Market, to: str, event: e.Listed) -> None:
    books = market.class_of(event).books
    for series in event.series:
        books.setdefault(series, new_book(series, {}))


def on_delisted(market: Market, to: str, event: e.Delisted) -> None:
    books = market.class_of(event).books
    for series in event.series:
        books.pop(series, None)


def on_member_status(market: Market, to: str, event: record.MemberStatus) -> None:
    market.members[event.member] = event

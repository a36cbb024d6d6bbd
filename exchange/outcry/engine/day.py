"""Section 13: the phases of the day, and a restart."""

import datetime as dt
from typing import Final

from msgspec.structs import replace

from outcry.engine.floor import Floor
from outcry.engine.listing import add_series, delist, expiring_by, standard_series
from outcry.engine.opening import open_series
from outcry.engine.pit import Pit, positive
from outcry.engine.protections import pull_breached, pull_quotes
from outcry.engine.seat import Member
from outcry.protocol import commands as c
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Phase

_ONE_DAY: Final = dt.timedelta(1)
_SATURDAY: Final = 5
_LAST_DATE: Final = dt.date(2098, 12, 31)  # OCC symbols have two digits for the year


def set_phase(floor: Floor, member: Member | None, command: c.SetPhase) -> None:
    """`member` is None when the market's hours send it."""
    pit, phase = floor.pit(command.class_), command.phase
    close = None if command.close is None else dollars(positive(command.close))
    starts_day = pit.phase == "closed" and phase != "closed"
    if starts_day and phase == "halted":
        raise Refusal("bad_phase", f"{pit.symbol} is closed, so it cannot be halted: go to pre_open", "13.1")
    if command.date is not None and not (starts_day and pit.date <= command.date <= _LAST_DATE):
        text = f"date is for leaving the phase closed, and must be from {pit.date} to the end of 2098"
        raise Refusal("bad_date", text, "13.4")
    if member is not None:
        floor.seat(member, pit.symbol).tell(Accepted(command.id, "set_phase"))
    if close is not None:
        pit.configure(replace(pit.settings, close=close))
    if starts_day:
        # Under [hours] new days are the bell's to start, so an operator reopens the one that has closed.
        stays = not pit.has_begun or (member is not None and floor.market.hours is not None)
        date = command.date or (pit.date if stays else _next_trading_day(floor, pit.date))
        if date > pit.date or not pit.has_begun:
            start_day(pit, date)
        pit.has_begun = True
    _change_phase(pit, phase)


def _next_trading_day(floor: Floor, date: dt.date) -> dt.date:
    holidays = floor.market.hours.holidays if floor.market.hours is not None else ()
    date += _ONE_DAY
    while date.weekday() >= _SATURDAY or date in holidays:
        date += _ONE_DAY
    return date


def start_day(pit: Pit, date: dt.date) -> None:
    pit.date = date
    delist(pit, expiring_by(pit, date - _ONE_DAY), "expired")
    for seat in pit.seats():
        seat.start_day()
    if pit.settings.series is None:
        add_series(pit, standard_series(pit.settings, date))


def _change_phase(pit: Pit, phase: Phase) -> None:
    was = pit.phase
    pit.enter(phase)
    pit.send(PUBLIC, pit.status())
    if phase == was:
        return
    if was == "open":
        _interrupt_auctions(pit, "close" if phase == "closed" else "halt")
    if phase == "open":
        _open(pit)
    elif phase == "closed":
        _close(pit)
    for book in pit.books.values():  # expected opening prices come and go
        if book.is_locked():
            book.touch()


def _open(pit: Pit) -> None:
    pit.opened_at = pit.floor.clock.now
    for book in pit.books.values():
        if book.bids.top is not None or book.asks.top is not None:
            open_series(book)
            pull_breached(pit.floor)
    for package in pit.packages.values():
        package.touch()


def _interrupt_auctions(pit: Pit, cause: str) -> None:
    """Rule 13.3. The youngest goes first, so that flashes end before the cross that they began under."""
    for auction in reversed(list(pit.auctions.values())):
        if auction.is_running:
            auction.interrupt(cause)


def _close(pit: Pit) -> None:
    """Rule 13.4."""
    for seat in pit.seats():
        pull_quotes(seat, "close")
        for order in list(seat.orders.values()):
            order.is_turner = False
            if order.tif != "gtc":
                order.withdraw("close", "13.4")
    delist(pit, expiring_by(pit, pit.date), "expired")


def restart(floor: Floor, abandon: bool) -> None:
    """Rule 13.5: every session has gone."""
    for pit in floor.pits.values():
        for seat in pit.seats():  # first, or size that a flash gives back would trade with them
            pull_quotes(seat, "restart")
        _cancel_disconnected(pit)
        _interrupt_auctions(pit, "abandon" if abandon else "restart")
        _cancel_disconnected(pit)
        for route in pit.routes.values() if abandon else []:
            route.order.cancelling = "abandon"
    floor.cancel_on_disconnect.clear()


def _cancel_disconnected(pit: Pit) -> None:
    """Those in an auction wait for its end."""
    sessions = pit.floor.cancel_on_disconnect
    for seat in pit.seats() if sessions else []:
        for order in [each for each in seat.orders.values() if each.session in sessions]:
            if order.auction is None:
                order.withdraw("disconnect", "13.5")

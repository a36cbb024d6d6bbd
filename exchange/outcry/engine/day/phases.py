"""Rules 13.1, 13.3 and 13.4: the phases of the day."""

import datetime as dt
from typing import Final

from msgspec.structs import replace

from outcry.engine.auctions.base import Auctions
from outcry.engine.day.listing import add_standard_series, delist_expired, last_expiry_today
from outcry.engine.day.opening import open_class
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.ticks import positive
from outcry.engine.state.unit import UnitState
from outcry.protocol import commands as c
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.calendar import next_trading_day
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Accepted
from outcry.protocol.marks import Mark
from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import Phase

_LAST_DATE: Final = dt.date(2098, 12, 31)  # OCC symbols have two digits for the year


def set_phase(state: UnitState, operator: Member | None, command: c.SetPhase) -> None:
    """`operator` is None when the market's hours send it."""
    option_class, phase = state.find_class(command.class_), command.phase
    close = None if command.close is None else dollars(positive(command.close))
    leaves_closed = option_class.phase == "closed" and phase != "closed"
    if leaves_closed and phase == "halted":
        text = f"{option_class.symbol} is closed, so it cannot be halted: go to pre_open"
        raise Refusal("bad_phase", text, "13.1")
    if command.date is not None and not (leaves_closed and option_class.date <= command.date <= _LAST_DATE):
        text = (
            f"date is for leaving the phase closed, and must be from {option_class.date} to the end of 2098"
        )
        raise Refusal("bad_date", text, "13.4")

    if operator is not None:
        option_class.state_of(operator).account.tell(Accepted(command.id, "set_phase"))
    if close is not None:
        option_class.configure(replace(option_class.settings, close=close))
    if leaves_closed:
        date = command.date or _usual_date(state, option_class, operator is not None)
        if date > option_class.date or not option_class.has_begun:
            start_day(state, option_class, date, close)
        option_class.has_begun = True
    _change_phase(state, option_class, phase, close)


def _usual_date(state: UnitState, option_class: OptionClass, is_by_operator: bool) -> dt.date:
    """Under [hours] the schedule starts each new day, so an operator reopens the one that has closed."""
    hours = state.market.hours
    if not option_class.has_begun or (is_by_operator and hours is not None):
        return option_class.date
    return next_trading_day(option_class.date, () if hours is None else hours.holidays)


def start_day(state: UnitState, option_class: OptionClass, date: dt.date, close: str | None = None) -> None:
    option_class.date = date
    option_class.volumes.clear()
    delist_expired(state, option_class, date - dt.timedelta(days=1), close)
    for each in option_class.members.values():
        each.orders.start_day()
    option_class.restart_losses(list(option_class.members.values()))
    for part in option_class.parts.values():
        part.start_day()
    add_standard_series(state, option_class)


def _change_phase(state: UnitState, option_class: OptionClass, phase: Phase, close: str | None) -> None:
    was = option_class.phase
    option_class.enter(phase)
    option_class.send(PUBLIC, option_class.status())
    if phase == was:
        return
    if was == "open":
        option_class.part(Auctions).interrupt("close" if phase == "closed" else "halt")
    if phase == "open":
        open_class(option_class)
    elif phase == "closed":
        _close(state, option_class, close)
    for book in option_class.books_and_stock():  # expected opening prices come and go
        if book.is_locked():
            book.touch()


def _close(state: UnitState, option_class: OptionClass, close: str | None) -> None:
    """Rule 13.4."""
    option_class.marks.before_pulling_all(option_class.books_and_stock())
    for each in option_class.member_states():
        each.quotes.pull("close")
        for order in each.orders.all():
            order.is_turner = False
            if order.instructions.tif != "gtc":
                order.withdraw("close", "13.4")
    option_class.marks.after_pulling_all()
    if close is not None and option_class.stock is not None:
        option_class.stock.mark = Mark(True, cents(close))  # rule 16.4
    delist_expired(state, option_class, last_expiry_today(state, option_class), close)

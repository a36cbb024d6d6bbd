"""The market's `[hours]`: when the phases change, and the commands that change them."""

import datetime as dt
from collections.abc import Iterator
from itertools import takewhile
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.protocol.calendar import is_trading_day
from outcry.protocol.commands import SetPhase
from outcry.protocol.settings import Hours
from outcry.protocol.terms import SECOND, Phase

_DAY: Final = dt.timedelta(1)


class PhaseChange(NamedTuple):
    time: int
    phase: Phase
    date: dt.date


def local_date(hours: Hours, time: int) -> dt.date:
    return dt.datetime.fromtimestamp(time // SECOND, ZoneInfo(hours.timezone)).date()


def schedule(hours: Hours, after: int) -> Iterator[PhaseChange]:
    """Every change of phase past `after`. Each is placed by its own date, so daylight saving is followed."""
    zone, date = ZoneInfo(hours.timezone), local_date(hours, after)
    day: list[tuple[dt.time | None, Phase]] = [
        (hours.pre_open, "pre_open"),
        (hours.open, "open"),
        (hours.close, "closed"),
    ]
    while True:
        if is_trading_day(date, hours.holidays):
            for local, phase in day:
                if local is not None:
                    time = int(dt.datetime.combine(date, local, zone).timestamp()) * SECOND
                    if time > after:
                        yield PhaseChange(time, phase, date)
        date += _DAY


def commands_due(state: UnitState, since: int, now: int) -> list[SetPhase]:
    """What brings the classes up to `now`, if the schedule has been followed up to `since`.

    However many days were missed, a class is closed once and then put in today's phase.
    """
    hours = state.market.hours
    if hours is None:
        return []
    yesterday = now - 86_400 * SECOND
    today = list(takewhile(lambda change: change.time <= now, schedule(hours, yesterday)))
    current = today[-1] if today and today[-1].phase != "closed" else None
    first_close = next(change for change in schedule(hours, since or now) if change.phase == "closed")
    follows_calendar, commands = state.market.date is None, []
    for option_class in state.classes.values():
        # A class that was reopened at night still has the day before's date.
        is_left_over = follows_calendar and current is not None and current.date > option_class.date
        is_over = first_close.time <= now or (since == 0 and current is None) or is_left_over
        closes = option_class.phase != "closed" and is_over
        if closes:
            commands.append(SetPhase(id="hours", class_=option_class.symbol, phase="closed"))
        if current is not None and (current.time > since or not option_class.has_begun):
            commands += _advance(
                option_class, current, closes or option_class.phase == "closed", follows_calendar
            )
    return commands


def _advance(
    option_class: OptionClass, change: PhaseChange, is_closed: bool, follows_calendar: bool
) -> list[SetPhase]:
    """The schedule never overrides the operator: a halt or an early close stands."""
    if not is_closed:
        opens = option_class.phase == "pre_open" and change.phase == "open"
        return [SetPhase(id="hours", class_=option_class.symbol, phase="open")] if opens else []
    if follows_calendar and option_class.has_begun and change.date <= option_class.date:
        return []
    date = change.date if follows_calendar and change.date > option_class.date else None
    return [SetPhase(id="hours", class_=option_class.symbol, phase=change.phase, date=date)]

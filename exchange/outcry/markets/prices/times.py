"""A column of times as milliseconds: dates with or without a clock, Unix time, or plain counts."""

import datetime as dt
import re
from collections.abc import Iterable
from itertools import pairwise
from statistics import median_low
from typing import Final, Literal, NamedTuple

from outcry.markets.downloads import dates
from outcry.markets.downloads.doubts import DateOrder
from outcry.markets.downloads.numbers import is_number
from outcry.protocol.errors import OutcryError, shown

DAY: Final = 86_400_000

_CLOCK: Final = re.compile(
    r"T?(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)? ?(?:([ap])\.?m\b\.?)?"
    r" ?(?:[a-z][a-z_/]*)? ?(?:([-+])(\d\d?):?(\d\d)?(?!\d))?",
    re.I | re.A,
)
_COMPACT: Final = re.compile(
    r"((?:19|20)\d\d[01]\d[0-3]\d)(?:[T _-]*([0-2]\d)([0-5]\d)([0-5]\d)?(Z|[. ]\d+)?)?"
)
_COUNT: Final = re.compile(r"-?[0-9]{1,19}(?:[.,][0-9]*)?(?:[eE][-+]?[0-9]{1,2})?")
_STARTS_AS_DATE: Final = re.compile(
    r"\d|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun", re.I
)
_DOTTED: Final = re.compile(r"^(\d\d?)\.(\d\d?)\.")
_UNITS: Final = (
    ("milli|^(time)?ms", "milliseconds", 1),
    ("^(time)?min", "minutes", 60_000),
    ("sec", "seconds", 1000),
)
_UNIX_FROM: Final = 1e8  # seconds: a smaller count is not a moment in 1973 or before, but time elapsed
_LONGEST: Final = 70

Form = Literal["moment", "date", "clock", "count"]
Stamps = list[int | None]


class TimeColumn(NamedTuple):
    place: int
    name: str  # its heading, in lower-case letters
    form: Form


class Times(NamedTuple):
    stamps: Stamps  # None where a cell is no time
    scale: Literal["calendar", "clock", "elapsed"]
    note: str = ""


def form_of(text: str) -> Form | None:
    if is_number(text) and not _COMPACT.fullmatch(text.removesuffix(".0")):
        return "count"
    day, clock = _split(text)
    if clock is None or not (_readings(day) if day else text):
        return None
    return "clock" if not day else "moment" if clock else "date"


def read_times(columns: list[TimeColumn], texts: list[list[str]], lines: list[int]) -> list[Times]:
    """One reading, or two if the dates do not show whether the day or the month comes first."""
    if columns[0].form == "count":
        found = [_from_counts(texts[0], columns[0].name)]
    else:
        found = _from_text(texts[0], lines, dated=columns[0].form != "clock")
    if len(columns) == 1:
        return found
    clocks = _times_of_day(texts[1], columns[1])
    return [
        each._replace(
            stamps=[
                None if day is None or clock is None else day + clock
                for day, clock in zip(each.stamps, clocks, strict=True)
            ]
        )
        for each in found
    ]


def _split(text: str) -> tuple[str, int | None]:
    """The date as it is spelt, and the time since its midnight, less any offset."""
    if len(text) > _LONGEST:
        return "", None
    if ":" not in text and (compact := _COMPACT.fullmatch(text)):
        day, hour, minute, second, rest = compact.groups("0")
        text = f"{day} {hour}:{minute:0>2}:{second:0>2}.{rest.strip('Z. ') or 0}"
    found = _CLOCK.search(text)
    if not found:
        return text, 0
    hour, minute, second, fraction, half, sign, hours_ahead, minutes_ahead = found.groups("")
    hours = int(hour)
    if hours > 24 or minute > "59" or second > "60":
        return "", None
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half in "pP")
    minutes = hours * 60 + int(minute)
    if sign:
        minutes -= int(sign + hours_ahead) * 60 + int(sign + (minutes_ahead or "0"))
    day = (text[: found.start()] + " " + text[found.end() :]).strip(" ,-_")
    return day, minutes * 60_000 + round(float(f"0{second}.{fraction}") * 1000)


def _readings(day: str) -> dates.Readings:
    if not _STARTS_AS_DATE.match(day) or sum(map(str.isdigit, day.removesuffix(".0"))) > 8:
        return {}  # there is more to it than a date
    found = dates.readings(_DOTTED.sub(r"\1/\2/", day))
    # A history looks back, so 1/2/90 is in 1990.
    return {
        order: date.replace(date.year - 100) if 2068 < date.year < 2100 else date
        for order, date in found.items()
    }


def _from_text(texts: list[str], lines: list[int], dated: bool) -> list[Times]:
    parts = list(map(_split, texts))
    if not dated:
        return [
            Times(
                [
                    clock if text and not day else None
                    for text, (day, clock) in zip(texts, parts, strict=True)
                ],
                "clock",
            )
        ]
    first_lines: dict[str, int] = {}
    for (day, _), line in zip(parts, lines, strict=True):
        first_lines.setdefault(day, line)
    days = {day: readings for day in first_lines if (readings := _readings(day))}
    orders, note = _orders(days, first_lines)
    found = []
    for order in orders:
        starts = {day: each[order].toordinal() * DAY for day, each in days.items() if order in each}
        stamps = [
            starts[day] + clock if day in starts and clock is not None else None for day, clock in parts
        ]
        found.append(Times(stamps, "calendar", note))
    return found


def _orders(days: dict[str, dates.Readings], lines: dict[str, int]) -> tuple[list[DateOrder], str]:
    """Go by a day above 12, or else by what looks like a trading calendar, or else by what is in order."""
    proofs = {order: day for day, each in reversed(days.items()) if len(each) == 1 for order in each}
    if len(proofs) == 2:
        both = " and ".join(f"{shown(day)} (line {lines[day]})" for day in proofs.values())
        raise OutcryError(f"its dates are both month first and day first: {both}. Write them as 2025-03-14")
    doubtful = next((day for day, each in days.items() if len(set(each.values())) == 2), None)
    if proofs or doubtful is None:
        return list(proofs) or ["month_first"], ""
    orders: list[DateOrder] = ["month_first", "day_first"]
    for test in (_is_regular, _is_in_order):
        orders = [order for order in orders if test([each[order] for each in days.values()])] or orders
    if len(orders) == 2 and _DOTTED.match(doubtful):
        orders = ["day_first"]
    meant = " or ".join(f"{days[doubtful][order]} ({order.replace('_', ' ')})" for order in orders)
    verb = "could be" if len(orders) == 2 else "was taken as"
    return orders, f"{shown(doubtful)} (line {lines[doubtful]}) {verb} {meant}."


def _is_regular(days: list[dt.date]) -> bool:
    """Whether these are a run of trading days, of weeks, or of the firsts of months."""
    steps = {(later - day).days for day, later in pairwise(sorted(set(days)))}
    if all(day.weekday() < 5 for day in days) and steps <= {1, 2, 3, 4}:
        return True
    return steps == {7} or (all(day.day == 1 for day in days) and steps <= {28, 29, 30, 31})


def _is_in_order(days: list[dt.date]) -> bool:
    return sorted(days) in (days, days[::-1])


def _counts(texts: Iterable[str]) -> list[float | None]:
    return [float(text.replace(",", ".")) if _COUNT.fullmatch(text) else None for text in texts]


def _scaled(counts: list[float | None], unit: float) -> Stamps:
    return [None if count is None or abs(count * unit) > 1e13 else round(count * unit) for count in counts]


def _unit(name: str) -> tuple[str, int] | None:
    return next(((word, unit) for pattern, word, unit in _UNITS if re.search(pattern, name)), None)


def _from_counts(texts: list[str], name: str) -> Times:
    counts = _counts(texts)
    known = [count for count in counts if count is not None] or [0]
    middle = median_low(map(abs, known))
    if middle >= _UNIX_FROM and not (_unit(name) and min(known) == 0):
        unit = next((unit for unit in (1000, 1, 1e-3) if middle * unit < 5e12), 1e-6)
        return Times(_scaled(counts, unit), "calendar")
    if name.startswith(("date", "day")) or name.endswith("date"):
        if middle >= 1e5:
            raise OutcryError(f"its dates are numbers such as {middle:.0f}: write them as 2025-03-14")
        # A spreadsheet keeps a time as a rounded fraction of a day.
        return Times([each and each * 1000 for each in _scaled(counts, DAY / 1000)], "calendar")
    if not _unit(name) and 40_000 <= min(known) <= max(known) < 50_000:
        raise OutcryError(
            f"its times, such as {known[0]:g}, could be seconds or a spreadsheet's dates: "
            "head the column Seconds or Date"
        )
    word, unit = _unit(name) or ("seconds", 1000)
    return Times(_scaled(counts, unit), "elapsed", "" if _unit(name) else f"The times were taken as {word}.")


def _times_of_day(texts: list[str], column: TimeColumn) -> Stamps:
    """Beside a date, a number is a clock without its colons, unless its heading gives a unit."""
    if column.form == "count":
        counts = _counts(texts)
        if unit := _unit(column.name):
            return _scaled(counts, unit[1])
        if all(count < 1 for count in counts if count):
            return [each and each * 1000 for each in _scaled(counts, DAY / 1000)]
        width = 4 if median_low(map(len, texts)) <= 4 else 6
        texts = [
            re.sub(r"^(\d\d)(\d\d)(\d\d)?$", r"\1:\2:\3", text.zfill(width)).rstrip(":") for text in texts
        ]
    return _from_text(texts, [], dated=False)[0].stamps

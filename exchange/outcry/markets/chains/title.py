"""What a file says outside its table: in title rows, in a footer, or in its own name."""

import datetime as dt
import re
from itertools import pairwise
from typing import Final

from msgspec import Struct

from outcry.markets.downloads import dates
from outcry.markets.downloads.names import read_ticker
from outcry.markets.downloads.numbers import is_number

_TICKER: Final = r"([\^_$]?[A-Z][A-Z0-9.]{0,6})"
_TICKERS: Final = (
    re.compile(rf"^{_TICKER} \(\D"),
    re.compile(rf"(?i:\b(?:symbol|ticker|underlying)[:,] *|\b(?:quotes?|chain|options) for ){_TICKER}(?!\w)"),
)
_PRICE_LABEL: Final = re.compile(
    r"(?:last|close|spot|underlying|stock price)(?: price| trade| sale)? *(:|$)", re.I
)
_DATE_LABEL: Final = re.compile(r"(?:^date\b|quote date|\bas of|quotes? for \S+ on)(.*)|(.*) @ \d", re.I)
_EXPIRY_LABEL: Final = re.compile(r"\bexp(?:ir\w+)?\b(.{6,40})", re.I)

# Only vendors' own patterns: `chain.csv` does not name the ticker CHAIN.
_NAMED_TICKER: Final = re.compile(r"([^-_]+)(?:-[a-z-]+-exp-\d|_eod_\d{6}|_quotedata)", re.I)
_NAMED_EXPIRY: Final = re.compile(r"-exp-(\d{4}-\d\d-\d\d)", re.I)
_BARCHART_DATE: Final = re.compile(r"(?<=barchart\.com as of )(\d\d)-(\d\d)-(\d{4})", re.I)
_DAYS_TO_EXPIRY: Final = re.compile(r"(.{6,20}?) +\((\d{1,4})(?: days?| DTE)?\)", re.I)
_MOST_ROWS: Final = 50
_LONGEST: Final = 300


class Title(Struct, frozen=True):
    ticker: str | None
    price: str
    expiry: str
    date: str  # labelled as the quotes' date
    other_dates: list[str]  # perhaps only the day that someone saved the file
    implied_dates: list[dt.date]  # what the file's name, or a count of days to expiry, says of `date`


def read_title(remarks: list[list[str]], file_name: str) -> Title:
    rows = remarks[:_MOST_ROWS] + remarks[_MOST_ROWS:][-_MOST_ROWS:]
    lines = [_line(row) for row in rows]
    tickers = [match[1] for pattern in _TICKERS for line in lines if (match := pattern.search(line))]
    tickers += [match[1]] if (match := _NAMED_TICKER.match(file_name)) else []
    labelled = [match[1] or match[2] or "" for line in lines if (match := _DATE_LABEL.search(line))]
    expiry = _NAMED_EXPIRY.search(file_name)
    return Title(
        ticker=next(filter(None, map(read_ticker, tickers)), None),
        price=next(filter(None, (_price(*pair) for pair in pairwise([*rows, []]))), ""),
        expiry=expiry[1] if expiry else "",
        date=next(filter(dates.readings, labelled), "").strip(),
        other_dates=[
            line for line in lines if not is_number(line) and dates.readings(line) and not expiry_in([line])
        ],
        implied_dates=_implied_dates(lines, _NAMED_EXPIRY.sub("", file_name)),
    )


def _implied_dates(lines: list[str], file_name: str) -> list[dt.date]:
    counts = [(match[1], int(match[2])) for line in lines if (match := _DAYS_TO_EXPIRY.match(line))]
    return [
        day - dt.timedelta(days=days)
        for text, days in [(file_name, 0), *counts]
        for day in set(dates.readings(text).values())
        if day.year >= 2000 and len(set(dates.readings(text).values())) == 1
    ]


def ticker_in(row: list[str]) -> str:
    matches = (pattern.search(_line(row)) for pattern in _TICKERS)
    return next((read_ticker(match[1]) or "" for match in matches if match), "")


def expiry_in(row: list[str]) -> str:
    match = _EXPIRY_LABEL.search(_line(row))
    return match[1].strip(" :,") if match and dates.readings(match[1].strip(" :,")) else ""


def _line(row: list[str]) -> str:
    return _BARCHART_DATE.sub(r"\3-\1-\2", ", ".join(filter(None, row))[:_LONGEST])


def _price(row: list[str], below: list[str]) -> str:
    """The number after a label, under one, or after the company's name in brackets."""
    for place, cell in enumerate(row):
        candidates = []
        if label := _PRICE_LABEL.match(cell):
            candidates = [*cell[label.end() :].split()[:1], *row[place + 1 : place + 2]]
            candidates += [] if label[1] else below[place : place + 1]
        elif cell.endswith(")") and _TICKERS[0].match(row[0].upper()):
            candidates = row[place + 1 : place + 2]
        for candidate in filter(is_number, candidates):
            return candidate
    return ""

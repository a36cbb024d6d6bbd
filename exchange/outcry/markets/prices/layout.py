"""How a price file's rows are split and where its table starts, judged by a sample of its rows."""

import re
from collections import Counter
from itertools import islice
from typing import Final

from msgspec import Struct

from outcry.markets.downloads.names import read_symbol
from outcry.markets.downloads.numbers import is_number
from outcry.markets.downloads.rows import DELIMITERS, Row, read_rows
from outcry.markets.prices.columns import Columns, Fields, NoTable
from outcry.markets.prices.headings import meaning_of, ticker_of
from outcry.markets.prices.times import TimeColumn, form_of
from outcry.protocol.errors import OutcryError, shown

_SAMPLE_LINES: Final = 100


class Layout(Struct, frozen=True):
    delimiter: str
    header: list[str]  # blank if the file has none
    header_line: int  # the rows come after it
    times: list[TimeColumn]  # one, or a date and a time of day
    ticker: int | None
    prices: dict[str, Fields]  # by the ticker in their headings, or under ""
    guess: str  # a note, if no heading said which is the price


def find_layout(lines: list[str]) -> Layout:
    start = next((place for place, line in enumerate(lines) if line.strip(DELIMITERS + ' "')), len(lines))
    end = start + _SAMPLE_LINES
    spread = lines[end :: len(lines) // _SAMPLE_LINES + 1]
    best: tuple[float, str, list[Row]] = (0, "", [])
    for delimiter in ";\t|, ":  # on a tie, a comma is more likely a decimal mark
        if any(delimiter in line for line in lines[start:end]):
            rows = read_rows([line[:20_000] for line in lines[:end] + spread], delimiter)
            fit = sum(_is_data(row.cells) + is_header(row.cells) for row in rows)
            fit_of_spaces = fit / 4 if delimiter == " " else fit  # they also part a date from its time
            best = max(best, (fit_of_spaces, delimiter, rows), key=lambda each: each[0])
    _, delimiter, rows = best
    if not rows:
        raise NoTable(_why_not(" ".join(" ".join(islice(lines, start, end))[:1000].split())))
    _refuse_options(rows)
    header, tickers, line = _find_header([row for row in rows if row.line <= end])
    data = [row.cells for row in rows if row.line > line and any(map(_is_value, row.cells))]
    if not data:
        raise NoTable(f"there are no prices under its header (line {line})")
    width = Counter(map(len, data)).most_common(1)[0][0]
    if not header:
        header = [""] * width
    elif width == len(header) + 1 and "time" not in map(meaning_of, header) and all(row[-1] for row in data):
        header, tickers = ["", *header], tickers and ["", *tickers]  # R gives its row names no heading
    columns = Columns(header, data)
    prices, guess = columns.prices(tickers)
    return Layout(delimiter, header, line, columns.times, columns.ticker, prices, guess)


def is_header(cells: list[str]) -> bool:
    return _headings_known(cells) > 1


def _is_value(cell: str) -> bool:
    return any(map(str.isdigit, cell[:20])) and (form_of(cell) is not None or is_number(cell))


def _is_data(cells: list[str]) -> bool:
    return len(list(islice(filter(_is_value, cells), 2))) == 2


def _headings_known(cells: list[str]) -> int:
    if not any(cells[1:]) or any(map(_is_value, cells)):
        return 0
    return len({meaning_of(cell) for cell in cells if len(cell.split()) < 4} - {"", "ticker", "other"})


def _why_not(words: str) -> str:
    if not words:
        return "the file is empty. If it is a download, the download failed"
    if re.match(r"<[!?]|<html", words, re.I):
        return "the file is a web page or XML. If it is a download, the download failed"
    return f"no table of times and prices was found: the file starts {shown(words)}"


def _refuse_options(rows: list[Row]) -> None:
    for row in rows[:_SAMPLE_LINES]:
        for cell in row.cells:
            if read_symbol(cell) or (
                "strike" in cell.lower() and meaning_of(cell) == "strike" and row.cells[2:]
            ):
                raise OutcryError(
                    f"{row.where}: {shown(cell)} shows that this is a file of options, such as a chain, "
                    "and not the history of a stock's price"
                )


def _find_header(rows: list[Row]) -> tuple[list[str], list[str], int]:
    """The headings, the ticker that a row above or below gives each, and the last line of either."""
    first = next((place for place, row in enumerate(rows) if _is_data(row.cells)), len(rows))
    known = [_headings_known(row.cells) for row in rows]
    # Of rows that are as good, the last before the data is the header, and the others are titles.
    place = max(range(len(rows)), key=lambda place: (known[place], place < first, -abs(first - place)))
    header = rows[place].cells
    if not known[place]:
        fits = place < first < len(rows) and len(rows[first].cells) - len(header) in (0, 1)
        if not (fits and header[1:] and all(header[1:])) or any(map(_is_value, header)):
            return [], [], 0
    for row in rows[max(place - 1, 0) : place + 2]:  # as pandas writes two levels of headings
        label, *names = row.cells
        is_labelled = meaning_of(label) == "ticker" and all(names) and not _is_value(label)
        is_bare = not label and all(name.isupper() and name != "USD" for name in names)
        if (
            not is_header(row.cells)
            and row.cells != header
            and len(row.cells) == len(header)
            and (is_labelled or is_bare)
        ):
            return header, ["", *map(ticker_of, names)], max(row.line, rows[place].line)
    return header, [], rows[place].line

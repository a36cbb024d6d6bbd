"""The rows of a price file as times and cents, by ticker."""

import re
from collections.abc import Iterable
from itertools import islice
from sys import intern
from typing import Final

from outcry.markets.downloads.doubts import is_widespread, some
from outcry.markets.downloads.numbers import Numbers, is_blank, is_number
from outcry.markets.downloads.rows import split, trimmed
from outcry.markets.prices.columns import Fields
from outcry.markets.prices.headings import meaning_of, ticker_of
from outcry.markets.prices.layout import Layout, is_header
from outcry.markets.prices.path import Points, Remarks, Sample, make_path
from outcry.markets.prices.times import TimeColumn, Times, read_times
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.limits import MAX_CENTS

_MOST_CELLS: Final = 12_000_000
# Most numbers read the same under either decimal mark, and need no closer look.
_READS_ONE_WAY: Final = re.compile(r"\$?(?![0-9]{1,3}[.,][0-9]{3}$)[0-9]{1,19}(?:[.,][0-9]{1,30})?")
_DIGIT: Final = re.compile("[0-9]")
_UNREADABLE: Final = -1.0  # in place of cents, where zero stands for no price


class Table:
    """The columns that are used. A long file's other cells are never kept."""

    def __init__(self, lines: list[str], layout: Layout) -> None:
        self.remarks = Remarks()
        self.remarks.add(layout.guess)
        self._layout = layout
        priced = [place for fields in layout.prices.values() for place in fields.values()]
        used = [*priced, *(each.place for each in layout.times), layout.ticker]
        self._texts: dict[int, list[str]] = {place: [] for place in used if place is not None}
        if len(lines) * len(self._texts) > _MOST_CELLS:
            raise OutcryError(f"it has more than the limit of {_MOST_CELLS:,} times and prices")
        self._lines: list[int] = []
        if lone := next((fields for fields in layout.prices.values() if len(fields) == 1), None):
            heading = layout.header[lone["close"]]
            if meaning_of(heading) in ("open", "bid", "ask"):
                self.remarks.add(f"The column {shown(heading)} was taken as the price.")
        self._take_rows(lines)
        self._cents, self._numbers = self._read_cents(priced)

    def _take_rows(self, lines: list[str]) -> None:
        layout, columns = self._layout, list(self._texts.items())
        width, timed = len(layout.header), layout.times[0].place
        long: list[int] = []
        for line, cells in split(lines, layout.delimiter):
            if line <= layout.header_line or not any(cells):
                continue
            is_cut = len(cells) < width and line == len(lines)
            cells += [""] * (width - len(cells))
            if not _DIGIT.search(cells[timed]) and self._is_remark(line, cells):
                continue
            if is_cut:
                self.remarks.skipped.add("the file ends in the middle of it", f"line {line}")
            elif len(cells) > width and any(map(trimmed, cells[width:])):
                long.append(line)
            else:
                self._lines.append(line)
                for place, texts in columns:
                    texts.append(intern(trimmed(cells[place])))
        advice = "Give every column a heading, and put quotes around any value that contains the delimiter"
        self._skip("more cells than the header", [(line, lines[line - 1]) for line in long], advice)

    def _is_remark(self, line: int, cells: list[str]) -> bool:
        """Whether a row with no time is a footer, or the header again."""
        cells = list(map(trimmed, cells[: len(self._layout.header)]))
        if cells != self._layout.header and is_header(cells):
            raise OutcryError(f"line {line} starts another table, with other headings: keep only one")
        label = cells[self._layout.times[0].place]
        if label and any(map(is_number, cells)):
            self.remarks.skipped.add("no time", f"line {line}", shown(label))
        return bool(label)

    def _skip(self, reason: str, faults: list[tuple[int, str]], advice: str) -> None:
        """A few bad rows are left out. Many mean that the file is being misread."""
        if is_widespread(len(faults), len(self._lines)) or (faults and not self._lines):
            line, text = faults[0]
            others = f", and {len(faults) - 1:,} more" if faults[1:] else ""
            raise OutcryError(f"line {line}: {reason} ({shown(text)}){others}. {advice}")
        for line, text in faults:
            self.remarks.skipped.add(reason, f"line {line}", shown(text))

    def _read_cents(self, places: list[int]) -> tuple[dict[int, list[float]], Numbers]:
        lines: dict[str, int] = {}
        for place in places:
            lines.update(zip(reversed(self._texts[place]), reversed(self._lines), strict=True))
        plain = dict.fromkeys(filter(_READS_ONE_WAY.fullmatch, lines))
        odd = [text for text in lines if text not in plain]
        delimiter = self._layout.delimiter
        has_points = delimiter == "," or (delimiter != ";" and not any("," in text for text in odd))
        evidence = islice((text for text in plain if not text.isdigit()), 1000)
        numbers = Numbers([*odd, *evidence], None, "point" if has_points else None)
        cents = {text: _in_cents(float(text.lstrip("$").replace(",", "."))) for text in plain}
        for text in sorted(odd, key=lines.__getitem__):
            dollars = 0 if is_blank(text) else numbers.read(text, f"line {lines[text]}")
            cents[text] = _UNREADABLE if dollars is None else _in_cents(float(dollars))
        return {place: list(map(cents.__getitem__, self._texts[place])) for place in places}, numbers

    def times(self) -> list[Times]:
        texts = list(map(self._time_texts, self._layout.times))
        found = read_times(self._layout.times, texts, self._lines)
        rows = [row for row, stamp in enumerate(found[0].stamps) if stamp is None]
        rows = [row for row in rows if any(cents[row] > 0 for cents in self._cents.values())]  # not footers
        faults = [
            (self._lines[row], " ".join(self._texts[each.place][row] for each in self._layout.times))
            for row in rows
        ]
        self._skip("unreadable time", faults, "Write times as 2025-03-14 09:30:00")
        return found

    def _time_texts(self, column: TimeColumn) -> list[str]:
        """A count such as 1,200 is spelt as the prices are."""
        texts = self._texts[column.place]
        if column.form != "count":
            return texts
        return [
            text if _READS_ONE_WAY.fullmatch(text) else str(self._numbers.read(text, f"line {line}"))
            for text, line in zip(texts, self._lines, strict=True)
        ]

    def paths(self, times: Times) -> dict[str, Points]:
        """One stock's fault does not keep the user from another's prices."""
        paths, faults = {}, {}
        for label, rows in self._rows_by_ticker(times).items():
            for heading, fields in self._layout.prices.items():
                ticker = heading or label
                try:
                    samples = self._samples(fields, rows, times)
                    paths[ticker] = make_path(samples, times.scale, self.remarks, bool(self._layout.guess))
                except OutcryError as error:
                    faults[ticker] = f"{ticker}: {error}" if ticker else str(error)
        fault = next(iter(faults.values()), "no row has both a time and a price")
        if not paths:
            raise OutcryError(". ".join([fault, *(note[:-1] for note in self.remarks.skipped.notes())]))
        if faults:
            self.remarks.add(f"Left out {some(name or 'rows with no ticker' for name in faults)} ({fault}).")
        return paths

    def _rows_by_ticker(self, times: Times) -> dict[str, list[int]]:
        rows = [row for row, stamp in enumerate(times.stamps) if stamp is not None]
        if self._layout.ticker is None or any(self._layout.prices):
            return {"": rows}
        texts = self._texts[self._layout.ticker]
        tickers = {text: ticker_of(text) for text in set(texts)}
        groups: dict[str, list[int]] = {}
        for row in rows:
            groups.setdefault(tickers[texts[row]], []).append(row)
        return groups

    def _samples(self, fields: Fields, rows: list[int], times: Times) -> list[Sample]:
        columns = [[self._cents[place][row] for row in rows] for place in fields.values()]
        if "bid" in fields:
            prices = _middles(zip(*columns, strict=True))
        elif "open" in fields:
            named = dict(zip(fields, columns, strict=True))
            bars = (named.get(part, named["close"]) for part in ("open", "high", "low", "close"))
            prices = self._bars(zip(*bars, strict=True), rows, checked=len(fields) == 4)
        else:
            prices = list(zip(columns[0]))
        samples, faults = [], []
        for row, each in zip(rows, prices, strict=True):
            if each[-1] > 0:
                samples.append((times.stamps[row] or 0, self._lines[row], each))
            elif each[-1]:
                bad = next(place for place in fields.values() if self._cents[place][row] < 0)
                faults.append((self._lines[row], self._texts[bad][row]))
            else:
                self.remarks.skipped.add("no price", f"line {self._lines[row]}")
        self._skip("not a price", faults, "A price is a number of dollars, above zero and under a million")
        return samples

    def _bars(
        self, bars: Iterable[tuple[float, ...]], rows: list[int], checked: bool
    ) -> list[tuple[float, ...]]:
        found: list[tuple[float, ...]] = []
        wrong = []
        for row, bar in zip(rows, bars, strict=True):
            opening, high, low, close = bar
            if close > 0 and not (0 < low <= opening <= high and low <= close <= high):
                given = [price for price in bar if price > 0]
                if checked and len(given) == 4 and max(given) - high + low - min(given) > 0.5:
                    wrong.append(self._lines[row])
                if checked:
                    fault = f"A bar that lacks a price or passes its high or low (line {self._lines[row]})"
                    self.remarks.add(f"{fault} was made from the prices that it has.", "bars")
                found.append((opening if opening > 0 else close, max(given), min(given), close))
            else:
                found.append(bar)
        if is_widespread(len(wrong), len(rows)):
            raise OutcryError(
                f"line {wrong[0]}: the high and low are not the bar's highest and lowest prices, as in "
                f"{len(wrong):,} rows. Check that each heading is over its own column"
            )
        return found


def _in_cents(dollars: float) -> float:
    cents = round(dollars * 100, 6)
    return cents if 0 <= cents <= MAX_CENTS else _UNREADABLE


def _middles(quotes: Iterable[tuple[float, ...]]) -> list[tuple[float, ...]]:
    """Some files give only the side that changed."""
    found: list[tuple[float, ...]] = []
    bid = ask = 0.0
    for new_bid, new_ask in quotes:
        if min(new_bid, new_ask) < 0:
            found.append((_UNREADABLE,))
        else:
            bid, ask = new_bid or bid, new_ask or ask
            found.append(((bid + ask) / 2 if bid and ask and (new_bid or new_ask) else 0.0,))
    return found

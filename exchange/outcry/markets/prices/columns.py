"""Which column holds what, judged by the headings and by a sample of the cells."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Final

from outcry.markets.downloads.doubts import some
from outcry.markets.downloads.names import read_ticker
from outcry.markets.downloads.numbers import Numbers, is_blank, is_number
from outcry.markets.prices.headings import meaning_of, rank_of, ticker_of
from outcry.markets.prices.times import TimeColumn, form_of
from outcry.protocol.errors import OutcryError, shown

_BAR: Final = ("open", "high", "low", "close")
_TICKER: Final = r"\^?[A-Z][A-Z0-9]{0,5}(?:[.-][A-Z])?"
_NAMED_FOR_TICKER: Final = (
    re.compile(rf"\W*(?P<ticker>{_TICKER})[\W_]+(?P<rest>.*)"),
    re.compile(rf"(?P<rest>.*?)[\W_]+(?P<ticker>{_TICKER})\W*"),
)

Fields = dict[str, int]  # the columns of a bar, of a bid and an ask, or of one price under "close"


class NoTable(OutcryError):
    """In an archive or a workbook, such a part is passed over."""


class Columns:
    def __init__(self, header: list[str], rows: list[list[str]]) -> None:
        self._header = header
        self._rows = [row + [""] * (len(header) - len(row)) for row in rows]
        self._cells = [
            [row[place] for row in self._rows if not is_blank(row[place])] for place in range(len(header))
        ]
        self.times = self._find_times()
        is_part = any(
            re.fullmatch("day|min(ute)?|sec(ond)?", each.name) for each in self.times if each.form == "count"
        )
        if is_part and {"month", "hour"} & set(map(str.lower, header)):
            raise OutcryError("its times are in several parts: write them as 2025-03-14 09:30:00")
        rest = [place for place in range(len(header)) if place not in {each.place for each in self.times}]
        self._numeric = [
            place for place in rest if 2 * sum(map(is_number, self._cells[place])) > len(self._cells[place])
        ]
        named = [place for place in rest if meaning_of(header[place]) == "ticker" and self._cells[place]]
        # A name or a number gives way to a ticker, and T alone may be AT&T's price.
        named = [place for place in named if len(header[place]) > 1 or place not in self._numeric]
        self.ticker = min(named, key=lambda place: not read_ticker(self._cells[place][0]), default=None)
        self._rest = [place for place in rest if place != self.ticker]

    def _find_times(self) -> list[TimeColumn]:
        found = []
        for place, (heading, cells) in enumerate(zip(self._header, self._cells, strict=True)):
            forms = Counter(map(form_of, cells))
            form = forms.most_common(1)[0][0] if cells else None
            if form:
                form = "moment" if form == "date" and forms["moment"] else form
                name = re.sub("[^a-z]", "", heading.lower())
                found.append(TimeColumn(place, name, form))
        named = [each for each in found if meaning_of(self._header[each.place]) == "time"]
        spelt = [each for each in found if each.form != "count" and not is_number(self._cells[each.place][0])]
        # If a heading names the times, a first column without one only numbers the rows.
        is_first = not meaning_of(self._header[0]) and "time" not in map(meaning_of, self._header)
        first = [each for each in found if is_first and not each.place]
        candidates = named or spelt or first
        if not candidates:
            raise NoTable(self._no_times())
        dated = [each for each in candidates if self._is_dated(each)] or list(filter(self._is_dated, spelt))
        main = max(dated or candidates, key=lambda each: len(set(self._cells[each.place])))
        if not dated or main.form == "moment" or self._is_unix(main):
            return [main]
        return [main, *(each for each in named + spelt if not self._is_dated(each))][:2]

    def _is_dated(self, column: TimeColumn) -> bool:
        if column.form == "count":
            return "date" in column.name or self._is_unix(column)
        return column.form != "clock"

    def _is_unix(self, column: TimeColumn) -> bool:
        return column.form == "count" and self._cells[column.place][0][:9].rjust(9).isdigit()

    def _no_times(self) -> str:
        for heading, cells in zip(self._header, self._cells, strict=True):
            if meaning_of(heading) == "time" and cells:
                return (
                    f"its times, such as {shown(cells[0])}, cannot be read: write them as 2025-03-14 09:30:00"
                )
        return f"no column holds dates or times: a row is {shown(self._rows[0])}"

    def prices(self, tickers: list[str]) -> tuple[dict[str, Fields], str]:
        plain = [(tickers[place] if tickers else "", self._header[place], place) for place in self._rest]
        split = [
            (ticker_of(found["ticker"]), found["rest"], place)
            for place in self._rest
            for pattern in _NAMED_FOR_TICKER
            if (found := pattern.fullmatch(self._header[place][:60]))
        ]
        for headings in (plain, split):
            by_ticker: dict[str, list[tuple[str, int]]] = {}
            for ticker, heading, place in headings:
                by_ticker.setdefault(ticker, []).append((heading, place))
            prices = {ticker: fields for ticker, own in by_ticker.items() if (fields := self._fields(own))}
            if prices:
                return prices, ""
        return self._unheaded()

    def _fields(self, headings: list[tuple[str, int]]) -> Fields:
        fields: Fields = {}
        letters = {heading.lower() for heading, _ in headings} >= set("ohlc")
        ranked = sorted((*rank_of(text.lower() if letters else text), place) for text, place in headings)
        for _, meaning, place in ranked:
            taken = fields.setdefault(meaning, place)
            if (
                meaning == "close"
                and taken != place
                and self._header[taken] == self._header[place].removesuffix(".1")
            ):
                raise OutcryError(
                    f"two columns are headed {shown(self._header[taken])}: put a ticker in each heading"
                )
        quotes: Fields = {side: fields[side] for side in ("bid", "ask") if side in fields}
        if "close" in fields:
            # Among quotes, the last sale is often left blank or zero.
            traded = sum(bool(cell.strip("0.,")) for cell in self._cells[fields["close"]])
            if not quotes or 2 * traded > len(self._rows):
                return {
                    part: fields[part] for part in (_BAR if "open" in fields else ["close"]) if part in fields
                }
        if len(quotes) == 2:
            return quotes
        return next(
            ({"close": fields[only]} for only in ("adjusted", "bid", "ask", "open") if only in fields), {}
        )

    def _unheaded(self) -> tuple[dict[str, Fields], str]:
        header = self._header
        places = [
            place
            for place in self._numeric
            if meaning_of(header[place]) not in ("other", "time")
            and place != self.ticker
            and (place or header[0])
        ]
        if not places:
            found = f": its headings are {some(map(shown, header))}" if any(header) else ""
            raise NoTable(f"no column holds prices{found}")
        if (
            len(places) >= 4
            and self._are_bars(places[:4])
            and not all(read_ticker(header[each]) == header[each] for each in places)
        ):
            columns = some(str(place + 1) for place in places[:4])
            note = f"Columns {columns} were taken as open, high, low and close."
            return {"": dict(zip(_BAR, places, strict=False))}, note
        if all(re.fullmatch(r"\^?[A-Z][A-Z0-9.=-]{0,11}", header[place]) for place in places):
            return {ticker_of(header[place]): {"close": place} for place in places}, ""
        # Sizes are whole numbers, and come after the price.
        if places[1:] and [place for place in places if _has_fractions(self._cells[place])] != places[:1]:
            columns = some(shown(header[place]) if header[place] else str(place + 1) for place in places)
            raise OutcryError(
                f"any of the columns {columns} could be the price: give it a header such as Date,Close"
            )
        return {"": {"close": places[0]}}, f"Column {places[0] + 1} was taken as the price, in dollars."

    def _are_bars(self, places: list[int]) -> bool:
        numbers = Numbers((cell for place in places for cell in self._cells[place]), None, "point")
        rows = [[numbers.read(row[place], "its rows") or 0 for place in places] for row in self._rows]
        return 5 * sum(0 < row[2] == min(row) and row[1] == max(row) for row in rows) >= 4 * len(rows)


def _has_fractions(cells: Iterable[str]) -> bool:
    return any(re.search(r"[.,]0*[1-9]", cell) for cell in cells)

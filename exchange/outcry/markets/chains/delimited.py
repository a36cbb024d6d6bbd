"""Chains as rows of text: titles, one or more tables each under its header, and footers."""

import re
from collections.abc import Iterator
from typing import Final

from outcry.markets.chains.headings import normalise_heading, read_heading
from outcry.markets.chains.layout import find_option_columns
from outcry.markets.chains.sheet import OptionColumns, Sheet
from outcry.markets.chains.tickers import could_name_stock
from outcry.markets.chains.title import expiry_in, ticker_in
from outcry.markets.downloads.doubts import is_widespread
from outcry.markets.downloads.names import read_right, read_symbol
from outcry.markets.downloads.numbers import is_blank, is_number
from outcry.markets.downloads.rows import DELIMITERS, Row, read_rows
from outcry.protocol.errors import OutcryError, shown

_IN_THOUSANDTHS: Final = re.compile("strike.*1000|cpflag")  # the second is OptionMetrics' own


def read_delimited(text: str) -> Sheet:
    """Try the delimiters, the commonest first, until one shows a chain."""
    for delimiter in sorted(DELIMITERS, key=text.count, reverse=True):
        if delimiter != "," and delimiter not in text:
            continue
        rows = read_rows(text.split("\n"), delimiter)
        sheet = Sheet(usual_decimal="point" if delimiter == "," else None)
        if len(rows) > 2 and not text.endswith("\n") and _is_cut(rows[-1].cells, rows[-2].cells):
            sheet.skipped.add("the file ends in the middle of it", rows.pop().where)
        for header, body in _tables(rows):
            _read_table(header, body, sheet)
        if sheet.entries or (delimiter in text and any(_is_header(row.cells) for row in rows[:50])):
            return sheet
    return Sheet()


def _is_cut(last: list[str], before: list[str]) -> bool:
    return len(last) < len(before) and any(before[len(last) :]) and not _is_remark(last)


def _is_header(cells: list[str]) -> bool:
    if any(is_number(cell) or read_symbol(cell) for cell in cells):
        return False
    meanings = {heading.meaning for heading in map(read_heading, cells) if heading}
    return len(cells) > 1 and not _is_remark(cells) and bool(meanings & {"strike", "bid", "ask"})


def _is_remark(cells: list[str]) -> bool:
    """Words alone on their row, or a whole sentence with little beside it."""
    filled = [cell for cell in cells if cell]
    if all(map(read_right, filled)) or filled[0].startswith("#"):
        return True
    if len(filled) == 1 and re.fullmatch("[\\^_$]?[A-Z][A-Z./-]*", filled[0]):
        return True
    if len(filled) > 2:
        return False
    words = len(re.findall("[A-Za-z] ", filled[0]))
    return words >= (1 if len(filled) == 1 else 4) and not any(map(read_symbol, filled))


def _tables(rows: list[Row]) -> Iterator[tuple[list[str] | None, list[Row]]]:
    """Cut the rows at each header. What comes before the first has none."""
    starts = [place for place, row in enumerate(rows) if _is_header(row.cells)]
    if not starts:  # under unknown headings, or none, symbols still make a chain
        first = next((place for place, row in enumerate(rows) if any(map(read_symbol, row.cells))), None)
        if first is not None:
            width = max(len(row.cells) for row in rows[first:])
            above = rows[first - 1].cells if first else []
            headed = len(above) >= len(rows[first].cells) and not any(map(is_number, above))
            yield None, rows[: first - headed]
            yield above if headed else [""] * width, rows[first:]
        return
    yield None, rows[: starts[0]]
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        yield rows[start].cells, rows[start + 1 : end]


def _read_table(header: list[str] | None, body: list[Row], sheet: Sheet) -> None:
    rows = [row for row in body if not _is_remark(row.cells)]
    data = [row.cells for row in rows]
    banner = list(filter(None, map(read_right, sheet.remarks[-1]))) if sheet.remarks else []
    if header and data:
        header = [""] * _missing_headings(header, data) + header
    per_option = find_option_columns(header, data, puts_first=banner == ["P", "C"]) if header and data else []
    if not header or not per_option:
        sheet.remarks += [header or [], *(row.cells for row in body)]
        return
    if any(_IN_THOUSANDTHS.fullmatch(normalise_heading(text)) for text in header):
        sheet.usual_unit = "thousandths"
    _check_width(header, rows, per_option)
    if len(header) > max(map(len, data)) and _filled_width(header) > max(map(_filled_width, data)):
        sheet.notes[:] = [
            f"The header has more cells than the rows (from {rows[0].where}), so its last was taken to have "
            "no column. Check a price or two against the file."
        ]
    # A heading such as "Puts", "Options for XYZ" or "Expires 17 Apr 2025" speaks for the rows below it.
    right: str = banner[0] if len(banner) == 1 else ""
    expiry = next(filter(None, map(expiry_in, reversed(sheet.remarks))), "")
    label = next(filter(None, map(_label_in, reversed(sheet.remarks))), "")
    for row in body:
        if _is_remark(row.cells):
            sheet.remarks.append(row.cells)
            right, expiry = read_right("".join(row.cells)) or right, expiry_in(row.cells) or expiry
            label = _label_in(row.cells) or label
        elif _overflows(row.cells, header):
            sheet.skipped.add("more cells than the header", row.where)
        elif _lacks_prices(row.cells, per_option[0]):
            sheet.skipped.add("too few cells", row.where)
        else:
            for entry in (option.entry(row.where, row.cells) for option in per_option):
                entry.right, entry.expiry = entry.right or right, entry.expiry or expiry
                entry.label = entry.label or label
                lone = entry.paired and entry.symbol is not None and is_blank(entry.symbol)
                if not (lone and is_blank(entry.bid) and is_blank(entry.ask)):
                    sheet.entries.append(entry)


def _label_in(remark: list[str]) -> str:
    word = "".join(remark)
    return word if word in remark and could_name_stock(word) else ticker_in(remark)


def _missing_headings(header: list[str], data: list[list[str]]) -> int:
    """How many cells start every row and have no heading at all, not even an empty one."""
    spare = min(map(len, data)) - len(header)
    if spare <= 0:
        return 0
    for first in (0, 1):  # R numbers its rows
        if spare == 1 and all(row[0] == str(place) for place, row in enumerate(data, first)):
            return 1
    # Rows that merely end in one delimiter more than the header stand where they should.
    beyond = spare if not header[-1] else max(map(_filled_width, data)) - len(header)
    return beyond if beyond > 0 and header[0] and not any(any(row[:beyond]) for row in data) else 0


def _filled_width(cells: list[str]) -> int:
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1]), 0)


def _overflows(cells: list[str], header: list[str]) -> bool:
    return len(cells) > len(header) and any(cells[_filled_width(header) or len(header) :])


def _check_width(header: list[str], rows: list[Row], per_option: list[OptionColumns]) -> None:
    widest = max(len(row.cells) for row in rows)
    prices = [each.columns.get(side, 0) for each in per_option for side in ("bid", "ask")]
    if len(rows) > 1 and max(prices) >= widest:
        raise OutcryError(
            f"the header has more cells than the rows ({len(header)}, but at most {widest} from "
            f"{rows[0].where} on), and no row reaches {shown(header[max(prices)])}. Remove the spare heading"
        )
    # If many rows are too long, the rest fit only because they end in an empty cell.
    long = [row for row in rows if _overflows(row.cells, header)]
    if is_widespread(len(long), len(rows)):
        raise OutcryError(
            f"the header has fewer cells than the rows ({len(header)}, but {len(long[0].cells)} at "
            f"{long[0].where}), so it is not known which column is which. Give every column a heading, "
            "and put quotes around any value that contains the delimiter, such as 1,250"
        )


def _lacks_prices(cells: list[str], option: OptionColumns) -> bool:
    """Some writers drop empty cells from a row's end, so a row may stop just before its prices."""
    return len(cells) < min(
        (option.columns[side] for side in ("bid", "ask") if side in option.columns), default=0
    )

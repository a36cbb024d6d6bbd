"""Chains as JSON or JSON Lines: find the options wherever they nest, and lay them out as a table."""

import json
import re
from collections.abc import Iterator
from typing import Final

from outcry.markets.chains.headings import OUTER, normalise_heading, read_heading
from outcry.markets.chains.layout import find_option_columns
from outcry.markets.chains.sheet import Sheet
from outcry.markets.chains.tickers import could_name_stock
from outcry.markets.downloads import dates
from outcry.markets.downloads.names import read_right, read_symbol, read_ticker
from outcry.markets.downloads.numbers import is_number
from outcry.protocol.errors import OutcryError

Record = dict[str, str]

_START: Final = re.compile(r'(?:\s|//.*|#.*)*+(\{|\[\s*[\[{"\]])')
# Outside the records, these are the underlying's price. The best comes first.
_SPOT_KEYS: Final = ("currentprice", "regularmarketprice", "last", "lastprice", "price", "close")
_ABOUT_UNDERLYING: Final = ("quote", "underlying", "stock", "meta", "metadata")
_KEY: Final = OUTER + "key "  # it has no meaning, but it may turn out to hold the ticker that the user names
_MOST_KEYS: Final = 1000
_DECODER: Final = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_SPACE: Final = re.compile(r"(?:\s|//.*|#.*)*+")  # with any lines of comment


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def read_json(text: str) -> Sheet:
    sheet = Sheet()
    try:
        records = list(_records(_documents(text), {}, sheet, in_list=False))
    except json.JSONDecodeError as error:
        problem = f"line {error.lineno}: the JSON is damaged or cut short ({error.msg})"
        raise OutcryError(f"{problem}: download it again") from None
    except RecursionError:
        raise OutcryError("the JSON is nested too deeply to be an option chain") from None
    header = list(dict.fromkeys(key for record in records for key in record))[:_MOST_KEYS]
    rows = [[record.get(key, "") for key in header] for record in records]
    per_option = find_option_columns(header, rows)
    sheet.entries = [
        option.entry(f"record {number}", row) for number, row in enumerate(rows, 1) for option in per_option
    ]
    return sheet


def _documents(text: str) -> object:
    """One document, or the list of those that follow one another."""
    documents, place = [], 0
    while (space := _SPACE.match(text, place)) and space.end() < len(text):
        document, place = _DECODER.raw_decode(text, space.end())
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _records(node: object, outer: Record, sheet: Sheet, *, in_list: bool) -> Iterator[Record]:
    if isinstance(node, list):
        for item in node:
            yield from _records(item, outer, sheet, in_list=True)
    elif isinstance(node, str) and in_list and read_symbol(node):
        yield {"option": node} | outer
    elif isinstance(node, dict):
        if rows := _from_columns(node):
            yield from _records(rows, outer | _facts(node), sheet, in_list=False)
        elif _is_option(node, outer, in_list):
            yield _flat(node) | outer
        else:
            sheet.remarks += [[value] for value in node.values() if isinstance(value, str) and " " in value]
            yield from _records_within(node, outer | _facts(node), sheet)


def _records_within(node: dict[str, object], outer: Record, sheet: Sheet) -> Iterator[Record]:
    has_tickers = any(could_name_stock(key) for key, value in node.items() if isinstance(value, dict | list))
    depth = sum(key.startswith(_KEY) for key in outer)
    for key, value in node.items():
        if isinstance(value, dict) and read_symbol(key):
            yield {"option": key} | _flat(value) | outer
        elif isinstance(value, dict | list):
            told = {f"{_KEY}{depth}": key}
            # Beside other tickers, C is not for call, nor MAR for March.
            if could_name_stock(key) or (has_tickers and re.fullmatch("(?!PUT)[A-Z]{1,3}", key)):
                told[OUTER + "name"] = key
            elif read_right(key):
                told[OUTER + "type"] = key
            elif is_number(key) and not re.fullmatch(r"\d{6,}", key):
                told[OUTER + "strike"] = key
            elif dates.readings(key):
                told[OUTER + "expiry"] = key
            yield from _records(value, outer | told, sheet, in_list=False)


def _is_option(node: dict[str, object], outer: Record, in_list: bool) -> bool:
    if any(read_right(key) and isinstance(value, dict | list) for key, value in node.items()):
        return False
    fields = _flat(node) if in_list else {key: value for key, value in node.items() if isinstance(value, str)}
    for key, value in fields.items():
        meaning = _means(key)
        if read_symbol(value) or (meaning == "strike" and (in_list or is_number(value))):
            return True
        if meaning in ("bid", "ask") and OUTER + "strike" in outer:
            return True
    return False


def _means(key: str) -> str | None:
    heading = read_heading(key)
    return heading.meaning if heading else None


def _flat(node: dict[str, object], prefix: str = "") -> Record:
    record: Record = {}
    for key, value in node.items():
        if isinstance(value, dict):
            record |= _flat(value, f"{prefix}{key}.")
        elif isinstance(value, str):
            record[prefix + key] = value.strip()
    return record


def _from_columns(node: dict[str, object]) -> list[dict[str, object]]:
    """Rows from a table stored by column, or as `columns` and `data`, as pandas can."""
    names, data = node.get("columns"), node.get("data")
    if isinstance(names, list) and isinstance(data, list):
        rows = [row for row in data if isinstance(row, list)]
        if odd := next((row for row in rows if len(row) > len(names)), None):
            raise OutcryError(f"the JSON names {len(names)} columns, but a row of {len(odd)} cells follows")
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    columns = {
        key: list(value.values()) if isinstance(value, dict) else value
        for key, value in node.items()
        if isinstance(value, list) or (isinstance(value, dict) and all(map(str.isdigit, value)))
    }
    if not any(_means(key) in ("bid", "ask") for key in columns) or len(set(map(len, columns.values()))) > 1:
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _facts(node: dict[str, object]) -> Record:
    """What an object says of all the options within it."""
    facts: Record = {}
    for key, value in node.items():
        if isinstance(value, dict) and normalise_heading(key) in _ABOUT_UNDERLYING:
            facts |= _facts(value)
    values = {normalise_heading(key): value.strip() for key, value in node.items() if isinstance(value, str)}
    if spot := next((values[key] for key in _SPOT_KEYS if is_number(values.get(key, ""))), None):
        facts[OUTER + "spot"] = spot
    for key, value in values.items():
        meaning = _means(key)
        if meaning in ("date", "stamp") or key == "regularmarkettime":
            if dates.readings(value) and (not key.startswith("last") or OUTER + "date" not in facts):
                facts[OUTER + "date"] = value
        elif meaning in ("spot", "expiry", "strike") or (meaning == "underlying" and read_ticker(value)):
            facts[f"{OUTER}{meaning}"] = value
        elif meaning in ("label", "underlying"):
            facts[OUTER + "name"] = value
    return facts

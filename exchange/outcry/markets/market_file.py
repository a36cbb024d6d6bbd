"""The market file: TOML in, a checked `Market` out."""

import datetime as dt
import difflib
import json
import re
import tomllib
import zoneinfo
from pathlib import Path
from typing import Any, Final

from msgspec import Struct
from msgspec.structs import replace

from outcry.markets.chains import AmbiguousChain, BidAsk, Chain, ChainClass, ChainOptions, read_chain
from outcry.markets.text import is_undecoded, read_text, with_plain_spaces, without_fence
from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.prices import dollars
from outcry.protocol.settings import (
    ClassSettings,
    Hours,
    Market,
    check_market,
    read_class,
    read_member,
    read_table,
)

CHAIN_KEYS: Final = ("chain", *(f"chain_{option}" for option in ChainOptions.__struct_fields__))

_CURLY: Final = re.compile("[\u2018-\u201e]")
_STRING_OR_COMMENT: Final = re.compile(r"""("(?:\\.|[^"\\])*+"?|'[^']*'?)|#.*""")
_SHORT_TIME: Final = re.compile(r"([0-9]{1,2}):([0-9]{2})")

TomlTable = dict[str, Any]


class MarketFile(Struct, frozen=True):
    market: Market
    quotes: dict[str, BidAsk]  # the chain files' prices, by series or stock
    notes: list[str]  # for the user: what the chain reader skipped or inferred


def load_market(path: Path) -> MarketFile:
    text = with_plain_spaces(without_fence(read_text(path, guess=False)))
    try:
        _check_decoded(text)
        return _build(_parse(text), _Chains(path.parent))
    except OutcryError as error:
        raise OutcryError(f"{path}: {error}") from None


def _check_decoded(text: str) -> None:
    """A comment may be in any code page. A guess at a file's name would find the wrong file, or none."""
    for number, line in enumerate(text.split("\n"), 1):
        if is_undecoded(line) and is_undecoded(_STRING_OR_COMMENT.sub(r"\1", line)):
            raise OutcryError(f"line {number} has letters in a legacy code page: save this file as UTF-8")


def _parse(text: str) -> TomlTable:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem = f"not valid TOML: {error}"
    if place := re.search(r"\(at line (\d+), column \d+\)$", problem):
        line = text.split("\n")[int(place[1]) - 1]
        problem += f": {shown(line)}" + (': use straight quotes (")' if _CURLY.search(line) else "")
        if "\\" in line:
            problem += ": put text with backslashes, such as a Windows path, in 'single quotes'"
    raise OutcryError(problem)


def _build(document: TomlTable, chains: "_Chains") -> MarketFile:
    top = {key: value for key, value in document.items() if key not in ("classes", "members", "hours")}
    _check_keys(top, Market.__struct_fields__, "top level")
    market = read_table(Market, top, "top level")
    classes = tuple(read_class(chains.resolve(table)) for table in _tables(document, "classes"))
    market = replace(
        market,
        date=market.date or chains.date(),
        classes=classes,
        members=tuple(read_member(table) for table in _tables(document, "members")),
        hours=_read_hours(document["hours"]) if "hours" in document else None,
    )
    if not classes and not market.members:
        raise OutcryError("there are no [[classes]] and no [[members]]: `outcry init` writes an example")
    check_market(market)
    return MarketFile(market, chains.quotes, chains.notes)


def _check_keys(table: TomlTable, known: tuple[str, ...], where: str) -> None:
    for key in table:
        if key not in known:
            near = difflib.get_close_matches(key.lower(), known, n=1)
            hint = f" (did you mean {near[0]}?)" if near else ""
            raise OutcryError(f"{where}: unknown key {shown(key)}{hint}")


def _tables(document: TomlTable, key: str) -> list[TomlTable]:
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise OutcryError(f"{key}: start each one with [[{key}]], in double brackets")
    return tables


def _read_hours(table: object) -> Hours:
    if not isinstance(table, dict):
        raise OutcryError("hours: write it as a table that starts with [hours]")
    hours = read_table(Hours, {key: _with_seconds(value) for key, value in table.items()}, "hours")
    try:
        zoneinfo.ZoneInfo(hours.timezone)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        problem = f"timezone {shown(hours.timezone)} is unknown"
        raise OutcryError(f'hours: {problem}: use a name like "America/Chicago"') from None
    for key, time in (("pre_open", hours.pre_open), ("open", hours.open), ("close", hours.close)):
        if time is not None and time.tzinfo is not None:
            raise OutcryError(f"hours: {key} is a local time: leave out the offset, which timezone gives")
    if hours.pre_open is not None and hours.pre_open > hours.open:
        raise OutcryError(f"hours: pre_open ({hours.pre_open}) must not be after open ({hours.open})")
    if hours.open >= hours.close:
        raise OutcryError(f"hours: open ({hours.open}) must be before close ({hours.close})")
    return hours


def _with_seconds(value: object) -> object:
    match = _SHORT_TIME.fullmatch(value) if isinstance(value, str) else None
    return f"{match[1]:0>2}:{match[2]}:00" if match else value


class _Chains:
    """Turns each class's `chain` into its series and defaults, reading a shared file once."""

    def __init__(self, directory: Path) -> None:
        self.quotes: dict[str, BidAsk] = {}
        self.notes: list[str] = []
        self._directory = directory
        self._read: dict[tuple[Path, ChainOptions], Chain] = {}

    def resolve(self, table: TomlTable) -> TomlTable:
        where = f"class {shown(table.get('symbol', '?'))}"
        _check_keys(table, ClassSettings.__struct_fields__ + CHAIN_KEYS, where)
        given = {key: table[key] for key in CHAIN_KEYS if key in table}
        if not given:
            return table
        name, symbol = given.pop("chain", None), table.get("symbol")
        if not isinstance(name, str):
            raise OutcryError(f'{where}: chain must name a file, as in chain = "spy.csv"')
        if "series" in table:
            raise OutcryError(f"{where}: give series or chain, not both")
        if not isinstance(symbol, str):
            raise OutcryError(f'{where}: give the class a symbol, as in symbol = "SPY"')
        options = {key.removeprefix("chain_"): value for key, value in given.items()}
        try:
            found = self._find(self._directory / name, _read_options(options), symbol)
        except AmbiguousChain as error:
            keys = " or ".join(
                f"chain_{error.option} = {json.dumps(value, ensure_ascii=False)}" for value in error.values
            )
            raise OutcryError(f"{where}: {error.problem}: add {keys}") from None
        except OutcryError as error:
            raise OutcryError(f"{where}: {error}") from None
        self.quotes |= found.quotes
        if table.get("stock") and found.close:
            self.quotes[symbol] = (found.close, found.close)
        defaults = {"series": tuple(found.quotes), "ticks": found.ticks}
        close = {"close": dollars(found.close)} if found.close else {}
        return defaults | close | {key: value for key, value in table.items() if key not in CHAIN_KEYS}

    def date(self) -> dt.date | None:
        dates = sorted({chain.date for chain in self._read.values() if chain.date})
        if len(dates) > 1:
            days = ", ".join(map(str, dates))
            raise OutcryError(f"the chain files are of different days ({days}): set date at the top")
        return dates[0] if dates else None

    def _find(self, path: Path, options: ChainOptions, symbol: str) -> ChainClass:
        try:
            chain = self._chain(path, options)
        except AmbiguousChain as error:
            if error.option != "symbol":
                raise
            chain = self._chain(path, replace(options, symbol=symbol))
        for each in chain.classes:
            if options.symbol or each.symbol == symbol:
                return each
        held = [each.symbol for each in chain.classes]
        problem = f"{path} holds {', '.join(held[:10])}, not {shown(symbol)}"
        raise OutcryError(f'{problem}: change symbol, or add chain_symbol = "{held[0]}"')

    def _chain(self, path: Path, options: ChainOptions) -> Chain:
        if (path, options) not in self._read:
            chain = self._read[path, options] = read_chain(path, options)
            self.notes += [f"{path.name}: {note}" for note in chain.notes]
        return self._read[path, options]


def _read_options(options: TomlTable) -> ChainOptions:
    try:
        return read_table(ChainOptions, options, "chain")
    except OutcryError as error:
        raise OutcryError(str(error).replace("chain: ", "chain_", 1)) from None

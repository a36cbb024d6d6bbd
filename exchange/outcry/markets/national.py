"""Several exchanges made from one market: the same classes and members, under different rules."""

import datetime as dt
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Final, NamedTuple

import msgspec
from msgspec.structs import replace

from outcry.markets.key_files import read_key, write_key
from outcry.protocol.errors import OutcryError
from outcry.protocol.keys import hash_key, new_key
from outcry.protocol.rulebooks import RULEBOOK_KEYS
from outcry.protocol.settings import Market, MemberSettings, as_given


class Rules(NamedTuple):
    words: str
    settings: dict[str, Any]  # for every class


_FLASHING: Final = {"hal": True, "overlays": ("customer",), "fees": "customer_priority"}
_ROUTING: Final = _FLASHING | {"hal": False, "auto_route": True}
RULES: Final = {
    "EX1": Rules("UMA with flashes", _FLASHING | {"algorithm": "uma"}),
    "EX2": Rules("pro-rata", _ROUTING | {"algorithm": "pro_rata"}),
    "EX3": Rules(
        "price-time with maker-taker fees",
        _ROUTING | {"algorithm": "price_time", "overlays": (), "fees": "maker_taker"},
    ),
}


def derive(market: Market, count: int) -> dict[str, Market]:
    """The first `count` exchanges, by name."""
    names = list(RULES)[:count]
    return {
        name: linked(
            replace(market, classes=tuple(replace(each, **RULES[name].settings) for each in market.classes)),
            name,
            names,
        )
        for name in names
    }


def linked(market: Market, name: str, names: Sequence[str]) -> Market:
    """The market of exchange `name`, with a member for each other exchange in place of its venues."""
    for each in market.classes:
        if not each.stock:
            raise OutcryError(
                f"exchanges share their prices through the stock: give {each.symbol} stock = true"
            )
    kept = [each for each in market.members if each.role != "away" or each.trader == "stock"]
    for member in kept:
        if member.id in names:
            raise OutcryError(f"member {member.id} has the name of an exchange: give it another id")
    given = {each.id: each for each in market.members}
    venues = [given.get(other, MemberSettings(id=other, role="away")) for other in names if other != name]
    return replace(market, members=(*kept, *venues))


def write_exchanges(directory: Path, market: Market, count: int) -> dict[str, Path]:
    """Write each one's market file, and the link's keys. What is there already is kept as it is."""
    markets = derive(market, count)
    hashes = {name: hash_key(_key(directory / "keys" / f"{name}.key")) for name in markets}
    paths = {name: directory / f"{name}.toml" for name in markets}
    for name, path in paths.items():
        if not os.path.lexists(path):
            members = [replace(m, key_sha256=hashes.get(m.id, m.key_sha256)) for m in markets[name].members]
            try:
                path.write_text(_text(name, replace(markets[name], members=tuple(members))), encoding="utf-8")
            except OSError as error:
                raise OutcryError(f"{path}: cannot be written: {error.strerror}") from None
    return paths


def _key(path: Path) -> str:
    if not os.path.lexists(path):
        write_key(path, new_key())
    return read_key(path)


def _text(name: str, market: Market) -> str:
    head = f"# Exchange {name}: {RULES[name].words}. docs/link.md says how to join it to the others.\n"
    tables = [head + (f"date = {market.date}\n" if market.date else "")]
    tables += [_table("[hours]", _changed(market.hours))] if market.hours else []
    for each in market.classes:
        given = as_given(each)
        shown = {*_changed(each), *RULEBOOK_KEYS, *RULES[name].settings}
        tables.append(_table("[[classes]]", {key: value for key, value in given.items() if key in shown}))
    return "\n".join(tables + [_table("[[members]]", _changed(each)) for each in market.members])


def _changed(settings: msgspec.Struct) -> dict[str, object]:
    """Those that do not have their defaults."""
    values = ((each, getattr(settings, each.name)) for each in msgspec.structs.fields(settings))
    return {field.name: value for field, value in values if value not in (field.default, {})}


def _table(heading: str, values: Mapping[str, object]) -> str:
    lines = (f"{key} = {_value(value)}\n" for key, value in values.items() if value is not None)
    return f"{heading}\n{''.join(lines)}"


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # TOML wants DEL escaped too

"""A class's or a member's settings, given on the command line as `key=value`."""

import tomllib
from typing import Any, Final, get_args, get_origin

from msgspec.structs import fields

from outcry.protocol.errors import OutcryError, shown
from outcry.protocol.settings import ClassSettings, MemberSettings

_LISTS: Final = {
    field.name
    for field in fields(ClassSettings) + fields(MemberSettings)
    if any(get_origin(each) is tuple for each in (field.type, *get_args(field.type)))  # optional or not
}
_TABLES: Final = ("fees.", "multipliers.")  # whose keys may be dotted, as in the market file


def read_settings(pairs: list[str]) -> dict[str, Any]:
    """`key=value`, with the value as in the market file. Quotes are optional; no value means the default."""
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, is_pair, text = pair.partition("=")
        if not is_pair:
            raise OutcryError(f"{shown(pair)} is not a setting: write it like hal=false")
        key, table = key.strip(), settings
        *path, last = key.split(".") if key.startswith(_TABLES) else [key]
        for name in path:
            table = table.setdefault(name, {})
            if not isinstance(table, dict):
                raise OutcryError(
                    f"{shown(key)} cannot be set, as {shown(name)} has been given a value already"
                )
        table[last] = _value(key, text.strip())
    return settings


def _value(key: str, text: str) -> object:
    if not text:
        return None
    try:
        value = tomllib.loads(f"value = {text}", parse_float=str)["value"]
    except tomllib.TOMLDecodeError:
        value = text
    if key in _LISTS and not isinstance(value, list):
        return [
            int(word) if word.isdecimal() else word for word in text.strip("[]").replace(",", " ").split()
        ]
    return value

"""A program's values, made fit for JSON.

The encoder writes NaN and infinity as `null`, which the exchange reads as "not given": a market order, or a
`cancel_all` of everything. So they are refused here, in any field. Values from numpy and pandas are known by
the standard number classes and by `tolist`, so neither library is imported.
"""

import math
import operator
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from numbers import Integral, Rational, Real
from typing import Any, Final, TypeVar

import msgspec

from outcry.protocol.errors import Refusal, shown

T = TypeVar("T")

# A Decimal may be a size, so it is written as a number and not as text.
encode_plain: Final = msgspec.json.Encoder(decimal_format="number").encode


def plain(command: T) -> T:
    """The command, typed or a dict, with only values that `encode_plain` writes truly. Raises `Refusal`."""
    if _encoded_truly(command) is not None:
        return command
    converted: T = _convert(command, "")
    return converted


def plain_json(command: object) -> bytes:
    """What `encode_plain` makes of `plain(command)`."""
    return _encoded_truly(command) or encode_plain(_convert(command, ""))


def _encoded_truly(command: object) -> bytes | None:
    try:
        data = encode_plain(command)
    except (TypeError, ValueError):
        return None
    # `find` is used because `in` first tries its operand as a number, which costs more than the search.
    return data if data.find(b"null") == data.find(b"NaN") == data.find(b"Infinity") == -1 else None


def _convert(value: Any, path: str) -> Any:
    inside = f"{path}." if path else ""
    if isinstance(value, msgspec.Struct):
        fields = msgspec.structs.asdict(value)
        return type(value)(**{name: _convert(each, inside + name) for name, each in fields.items()})
    if isinstance(value, Mapping):
        return {_convert(key, path): _convert(each, f"{inside}{key}") for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_convert(each, f"{path}[{index}]") for index, each in enumerate(value)]
    try:
        simpler = _simplify(value)
    except (TypeError, ValueError, ArithmeticError):
        text = f"{path or 'the command'} is {shown(value)}, which cannot be sent"
        raise Refusal("bad_field", f"{text}: give a finite number or text, or None to leave it out") from None
    return value if simpler is value else _convert(simpler, path)


def _simplify(value: Any) -> Any:
    """One step towards JSON's own types. A value that has got there comes back as it is."""
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        data = value.encode()  # half of a surrogate pair raises
        return value if type(value) is str else data.decode()
    if isinstance(value, Integral):
        return operator.index(value)
    if isinstance(value, Real | Decimal):
        if not math.isfinite(value):
            raise ValueError
        if type(value) in (float, Decimal):
            return value
        # As it prints, since a float32's 1.15 would widen to 1.149999976.
        return float(value if isinstance(value, Rational) else str(value))
    builtin = value.tolist() if hasattr(value, "tolist") else msgspec.to_builtins(value)
    if builtin is None:  # numpy's NaT, or a masked value
        raise ValueError
    return builtin

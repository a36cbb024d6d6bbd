"""Reading what a later version has sent, so that a value which this one does not know costs no message."""

from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Final, Literal, get_args, get_origin

import msgspec
from msgspec import Struct, ValidationError

_fields: Final = cache(msgspec.structs.fields)


def read_leniently(kind: Any, value: object) -> Any:
    """As `msgspec.convert`, but it keeps an unknown word or a number out of bounds, and skips unknown fields.

    A value of another type altogether, or a missing field, still raises `ValidationError`.
    """
    with suppress(ValidationError):
        return msgspec.convert(value, kind, str_keys=True)
    shape, parts = get_origin(kind), get_args(kind)
    if shape is Literal:
        return msgspec.convert(value, type(parts[0]))
    if shape is list or shape is tuple:
        return shape(read_leniently(parts[0], each) for each in msgspec.convert(value, list))
    if isinstance(kind, type) and issubclass(kind, Struct):
        return _read_struct(kind, msgspec.convert(value, dict))
    for part in parts[:1] if shape is Annotated else parts:  # without its bounds, or one of a union
        with suppress(ValidationError):
            return read_leniently(part, value)
    return msgspec.convert(value, kind, str_keys=True)


def _read_struct(kind: type[Struct], message: dict[str, object]) -> Struct:
    values = {}
    for field in _fields(kind):
        if field.encode_name in message:
            values[field.name] = read_leniently(field.type, message[field.encode_name])
        elif field.required:
            raise ValidationError(f"Object missing required field `{field.encode_name}`")
    return kind(**values)

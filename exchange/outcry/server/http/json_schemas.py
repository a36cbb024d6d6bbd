"""JSON Schemas of the WebSocket's frames, made from the structs.

A struct does not tell the whole truth about the wire: the codec reads a price in more forms than its type
has, the encoder leaves defaults out, and the first vocabulary adds fields. Those are put right here.
The schemas are in draft 7, which AsyncAPI builds on and most code generators read.
"""

from collections.abc import Callable, Iterable
from typing import Any, Final, get_args

import msgspec

from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.limits import MAX_CENTS, MAX_COMMANDS_IN_FRAME, MAX_LEG_RATIO
from outcry.protocol.roles import RIGHTS, View
from outcry.protocol.vocabulary import FIRST_VOCABULARY, STAND_INS, VOCABULARY

Schema = dict[str, Any]

COMMANDS: Final[tuple[type[c.Command], ...]] = get_args(c.SessionCommand | c.MemberCommand)
_EVENTS: Final[tuple[type[e.Event], ...]] = get_args(e.WireEvent)

_NULL: Final = {"type": "null"}
_PRICE_SENT: Final = {
    "description": 'Dollars, in whole cents. Text such as "1.15" is best. A number is read as its digits.',
    # What `prices.cents` reads. Only where there is an exponent can a pattern not judge the value.
    "pattern": r"^-?(0{0,6}[0-9]{1,6}(\.([0-9]{1,2}0{0,22})?)?|\.[0-9]{1,2}0{0,22}"
    r"|([0-9]{1,12}(\.[0-9]{0,24})?|\.[0-9]{1,24})[eE][-+]?[0-9]{1,2})$",
    "minimum": -MAX_CENTS / 100,
    "maximum": MAX_CENTS / 100,
}
_DOLLARS: Final = {"description": "Dollars, with two decimals.", "pattern": r"^-?(0|[1-9][0-9]*)\.[0-9]{2}$"}
_IN_DOLLARS: Final = (
    "price", "stop", "net", "bid", "ask", "away_bid", "away_ask", "national_bid", "national_ask",
    "cash", "fee", "fees",
)  # fmt: skip
_TIME: Final = {"description": "Microseconds since 1970."}
_BY_UNIT: Final = {"propertyNames": {"pattern": "^(0|[1-9][0-9]*)$"}}

# What a field's name says about it, wherever it is.
_FIELDS: Final[dict[str, Schema]] = {
    "date": {"pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"},
    "ratio": {"description": f"Contracts, {MAX_LEG_RATIO} at most, or shares of a stock."},
}
_COMMAND_FIELDS: Final[dict[str, Schema]] = _FIELDS | {
    "series": {"description": "An OCC symbol, padded with spaces or not, or a class's symbol for its stock."},
    "legs": {"description": "A package, in place of `series`. The price is then its net price."},
    "resume": _BY_UNIT | {"description": "For each unit, the last `seq` seen."},
    "vocabulary": {"description": f"Send {VOCABULARY}, or some values come as older ones."},
}
_EVENT_FIELDS: Final[dict[str, Schema]] = _FIELDS | dict.fromkeys(_IN_DOLLARS, _DOLLARS) | {
    "time": _TIME,
    "ends": _TIME,
    "units": _BY_UNIT,
    "rule": {"description": "A number in Outcry's rules."},
    "leaves": {"description": "What is still open. At 0 the order is done."},
}  # fmt: skip

_SERIES_OR_LEGS: Final = {
    "if": {"required": ["legs"], "properties": {"legs": {"type": "array"}}},
    "then": {"properties": {"series": _NULL}},
    "else": {"required": ["series"], "properties": {"series": {"type": "string"}}},
}

# The structs' defaults for these only stand for "not stamped". Each has the events that can lack it.
_STAMPS: Final[dict[str, tuple[type[e.Event], ...]]] = {
    "class": (e.Rejected, e.Accepted, e.KillSwitch, e.Alert),
    "time": (e.Rejected,),
    "unit": (e.Rejected,),
    "seq": (e.Rejected,),
}
# What `vocabulary.translate` replaces, besides the fields in `STAND_INS`.
_REWRITTEN: Final[dict[type, str]] = {e.Accepted: "legs", e.Replaced: "price", e.ClassStatus: "settings"}


def commands_schema() -> Schema:
    return _standalone(command_definitions, "CommandFrame")


def events_schema() -> Schema:
    return _standalone(event_definitions, "EventFrame")


def _standalone(define: Callable[[str], dict[str, Schema]], root: str) -> Schema:
    definitions = define("#/definitions/")
    frame = definitions.pop(root)
    return {"$schema": "http://json-schema.org/draft-07/schema#", **frame, "definitions": definitions}


def command_definitions(prefix: str) -> dict[str, Schema]:
    """By name. A reference to one of them is `prefix` and its name."""
    definitions = _structs(COMMANDS, prefix, _COMMAND_FIELDS)
    for struct in definitions.values():
        fields = struct["properties"]
        for name, field in fields.items():
            if set(field.get("type", ())) - {"null"} == {"string", "integer"}:  # a `Price`
                types = ["number" if each == "integer" else each for each in field["type"]]
                fields[name] = field | _PRICE_SENT | {"type": types}
        if fields.keys() >= {"series", "legs"}:
            struct.update(_SERIES_OR_LEGS)
    for kind in COMMANDS:
        struct = definitions[kind.__name__]
        struct["description"] = f"{struct.get('description', '')}\n\n{_who_may_send(kind)}".lstrip()
    command = {"$ref": prefix + "Command"}
    return definitions | _titled(
        Command=_one_of(COMMANDS, prefix),
        CommandArray={
            "description": "Each command is judged alone: one that is refused does not stop the others.",
            "type": "array",
            "items": command,
            "minItems": 1,
            "maxItems": MAX_COMMANDS_IN_FRAME,
        },
        CommandFrame={
            "description": "What a client sends in one frame: a command, or an array of them.",
            "oneOf": [command, {"$ref": prefix + "CommandArray"}],
        },
    )


def senders(kind: type[c.Command]) -> list[str]:
    is_for_all = kind in get_args(c.SessionCommand)
    return [role for role, rights in RIGHTS.items() if is_for_all or kind in rights.sends]


def _who_may_send(kind: type[c.Command]) -> str:
    def seeing(view: View) -> str:
        return ", ".join(role for role, rights in RIGHTS.items() if view in rights.sees)

    in_a_stock = " An away member may send it only in a stock"
    conditions: dict[type[c.Command], str] = {
        c.Login: " It is a session's first command, and is sent once.",
        c.Subscribe: f" The `auctions` channel is for {seeing('auctions')}; `account` for {seeing('own')}.",
        c.Order: f"{in_a_stock}, or as an `ioc` in one series.",
        c.Cancel: f"{in_a_stock}.",
        c.Replace: f"{in_a_stock}.",
    }
    return f"Roles that may send it: {', '.join(senders(kind))}.{conditions.get(kind, '')}"


def event_definitions(prefix: str) -> dict[str, Schema]:
    """By name. A reference to one of them is `prefix` and its name."""
    definitions = _structs(_EVENTS, prefix, _EVENT_FIELDS)
    for kind in _EVENTS:
        _correct_event(kind, definitions[kind.__name__])
    for struct in definitions.values():
        struct.pop("additionalProperties", None)  # later versions add fields
        for name in STAND_INS:
            _add_exact(struct, name)
    known = [kind.__struct_config__.tag for kind in _EVENTS]
    return definitions | _titled(
        KnownEvent=_one_of(_EVENTS, prefix),
        LaterEvent={
            "description": "An event that a later version has added. Ignore it.",
            "type": "object",
            "properties": {"type": {"type": "string", "not": {"enum": known}}},
            "required": ["type"],
        },
        EventFrame={
            "description": "What the exchange sends in one frame. Ignore any field that is not described. "
            "A field that is left out has its default, or else no value. "
            f"The listed values hold for a login whose `vocabulary` is {VOCABULARY} or less.",
            "type": "array",
            "items": {"anyOf": [{"$ref": prefix + "KnownEvent"}, {"$ref": prefix + "LaterEvent"}]},
        },
    )


def _correct_event(kind: type[e.Event], struct: Schema) -> None:
    for name, field in struct["properties"].items():
        if "default" not in field:
            continue
        if field["default"] is None:  # so it is left out, and is never null
            _drop_null(field)
        elif name in _STAMPS:
            del field["default"]
            if kind not in _STAMPS[name]:
                struct["required"].append(name)
    if kind in _REWRITTEN:
        _add_exact(struct, _REWRITTEN[kind])


def _drop_null(field: Schema) -> None:
    del field["default"]
    for key, null in (("type", "null"), ("enum", None), ("anyOf", _NULL)):
        if key in field:
            field[key].remove(null)
    if len(field.get("type", ())) == 1:
        [field["type"]] = field["type"]


def _add_exact(struct: Schema, name: str) -> None:
    fields = struct["properties"]
    if name in fields:
        form = {key: value for key, value in fields[name].items() if key != "default"}
        text = f"The true `{name}`, where a session of vocabulary {FIRST_VOCABULARY} is sent a stand-in."
        fields[f"exact_{name}"] = form | {"description": text}


def _structs(kinds: Iterable[type], prefix: str, by_name: dict[str, Schema]) -> dict[str, Schema]:
    """These structs and those inside them, with each field in one piece and of a stated type."""
    _, structs = msgspec.json.schema_components(kinds, ref_template=prefix + "{name}")
    for struct in structs.values():
        fields = struct["properties"]
        for name, field in fields.items():
            fields[name] = _flat(field) | by_name.get(name, {})
        if "type" in fields:
            fields["type"] = {"type": "string", "const": fields["type"]["enum"][0]}
    return structs


def _flat(field: Schema) -> Schema:
    """Make `anyOf` into a list of types where that says the same, since generators write plainer code."""
    if "anyOf" not in field:
        return _typed(field)
    first, *others = [_typed(form) for form in field["anyOf"]]
    is_plain = all(form.keys() == {"type"} for form in (first, *others))
    if not (is_plain or (others == [_NULL] and "type" in first)):
        return field
    flat = {key: value for key, value in (first | field).items() if key != "anyOf"}
    flat["type"] = [form["type"] for form in (first, *others)]
    if "enum" in flat:
        flat["enum"] = [*flat["enum"], None]
    return flat


def _typed(form: Schema) -> Schema:
    if "enum" not in form:
        return form
    return {"type": "string" if isinstance(form["enum"][0], str) else "integer"} | form


def _one_of(kinds: Iterable[type], prefix: str) -> Schema:
    return {"oneOf": [{"$ref": prefix + kind.__name__} for kind in kinds]}


def _titled(**schemas: Schema) -> dict[str, Schema]:
    return {name: {"title": name, **schema} for name, schema in schemas.items()}

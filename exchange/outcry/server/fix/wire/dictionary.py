"""What each version of FIX allows, read from the TOML files beside this one.

A file lists all the `tags` and `types` of its version, but lays out only the messages that we take.
In a layout, `11!` is a required tag, `78[79 80]` is a repeating group after its count, and a word names one
of the `components`. A field is its name, its format (see formats.py), and its values if they are fixed.
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Final

from msgspec import Struct

from outcry.server.fix.wire.formats import FORMATS, Format, Test
from outcry.server.fix.wire.message import FIX42, FIX44

# A data field may hold any byte, so the field before it gives its length.
LENGTH_OF: Final = {89: 93} | {
    tag: tag - 1 for tag in (91, 96, 213, 349, 351, 353, 355, 357, 359, 361, 363, 365, 446, 619, 622)
}

_FILES: Final = {FIX42: "fix42.toml", FIX44: "fix44.toml"}
# In common use, though neither version has them: an intermarket sweep, and two more origins.
_ALSO_ACCEPTED: Final = {18: ["f"], 204: ["2", "3"]}


class Field(Struct, frozen=True):
    tag: int
    name: str
    format: Format
    choices: tuple[str, ...]
    accepts: Test  # both the format and the choices


class Layout(Struct, frozen=True):
    """A header, a body, a trailer or a group's entry. `fields` is in order, by each tag as written."""

    fields: dict[str, Field]
    required: dict[int, None]  # a set that keeps its order
    groups: dict[int, "Layout"]

    def allows(self, key: str) -> bool:
        return key in self.fields or any(group.allows(key) for group in self.groups.values())


class Dictionary:
    def __init__(self, version: str) -> None:
        facts = tomllib.loads(resources.files(__package__).joinpath(_FILES[version]).read_text("ascii"))
        self.version = version
        self.tags = frozenset(str(tag) for run in facts["tags"].split() for tag in _tags_in(run))
        self.types = frozenset(facts["types"].split())
        self.fields = {key: _field(int(key), *text.split()) for key, text in facts["fields"].items()}
        self._components: dict[str, str] = facts["components"]
        self.header = self._layout(self._words(facts["header"]))
        self.trailer = self._layout(self._words(facts["trailer"]))
        self.bodies = {type: self._layout(self._words(text)) for type, text in facts["messages"].items()}

    def named(self, tag: int) -> str:
        """As in `OrderQty (38)`."""
        field = self.fields.get(str(tag))
        return f"{field.name} ({tag})" if field else f"tag {tag}"

    def _words(self, text: str) -> Iterator[str]:
        for word in re.findall(r"\w+|\S", text):
            if word in self._components:
                yield from self._words(self._components[word])
            else:
                yield word

    def _layout(self, words: Iterator[str]) -> Layout:
        layout = Layout({}, {}, {})
        tag = 0
        for word in words:
            if word == "]":
                break
            if word == "[":
                layout.groups[tag] = self._layout(words)
            elif word == "!":
                layout.required[tag] = None
            else:
                layout.fields[word] = self.fields[word]
                tag = int(word)
        return layout


@cache
def dictionary_of(version: str) -> Dictionary:
    return Dictionary(version)


def _tags_in(run: str) -> range:
    first, _, last = run.partition("-")
    return range(int(first), int(last or first) + 1)


def _field(tag: int, name: str, kind: str, *choices: str) -> Field:
    format = FORMATS[kind]
    choices = (*choices, *_ALSO_ACCEPTED.get(tag, ()))
    allowed = frozenset(choices)
    if not choices:
        return Field(tag, name, format, choices, format.accepts)
    if kind == "list":
        return Field(tag, name, format, choices, lambda value: allowed.issuperset(value.split(" ")))
    return Field(tag, name, format, choices, allowed.__contains__)

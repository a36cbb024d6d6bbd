"""Finding a bot's class by name or in a file, and making one from settings given as text."""

import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
import traceback
import typing
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, Final

import msgspec

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.model import Scenario
from outcry.protocol.errors import OutcryError, shown

BUNDLED: Final = {
    "maker": "outcry.clients.bots.maker:Maker",
    "broker": "outcry.clients.bots.broker:Broker",
    "fast": "outcry.clients.bots.fast:FastTrader",
}
_A_BOT: Final = "subclass of outcry.clients.bots.Bot"


def load_bot(name: str) -> type[Bot]:
    """`maker`, `broker`, `fast`, `module:Class`, `FILE.py:Class`, or a `FILE.py` that defines one bot.

    The module may be in the working directory.
    """
    source, _, class_name = (
        (name, "", "") if name.endswith(".py") else BUNDLED.get(name, name).rpartition(":")
    )
    is_module = all(part.isidentifier() for part in source.removesuffix(".py").split("."))
    if name not in BUNDLED and is_module and os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    if source.endswith(".py") and (os.path.isfile(source) or not (is_module and class_name)):
        module = _import_file(source)
    elif is_module and class_name:
        source = source.removesuffix(".py")
        module = _import_module(source)
    else:
        raise OutcryError(
            f"{shown(name)} is not a bot: use {', '.join(BUNDLED)}, or FILE.py or module:Class for your own"
        )
    kind = getattr(module, class_name, None) if class_name else _only_bot(module, source)
    if not _is_bot(kind):
        raise OutcryError(f"{source} has no {_A_BOT} named {shown(class_name)}")
    return check_bot(kind)


def check_bot(kind: object) -> type[Bot]:
    if not _is_bot(kind):
        raise OutcryError(f"{shown(kind)} is not a {_A_BOT}: give the class itself")
    if any(inspect.iscoroutinefunction(each) for each in (kind.on_start, kind.on_event)):
        raise OutcryError(
            f"{kind.__name__}'s on_start and on_event must not be async: to wait, use self.after"
        )
    return kind


def _is_bot(kind: object) -> typing.TypeGuard[type[Bot]]:
    return isinstance(kind, type) and issubclass(kind, Bot)


def _only_bot(module: ModuleType, source: str) -> type[Bot]:
    """One that the file imports does not count, nor does an abstract one."""
    own = {each for each in vars(module).values() if _is_bot(each) and each.__module__ == module.__name__}
    bots = {each.__name__: each for each in own if not inspect.isabstract(each)}
    if not bots:
        lacking = sorted(name for each in own for name in getattr(each, "__abstractmethods__", ()))
        remedy = f"its class lacks {', '.join(lacking)}" if lacking else f"define a {_A_BOT} in it"
        raise OutcryError(f"{source} has no bot: {remedy}")
    if len(bots) > 1:
        names = sorted(bots)
        raise OutcryError(
            f"{source} has {len(bots)} bots, {' and '.join(names)}: "
            f"keep one, or choose as in {source}:{names[0]}"
        )
    return bots.popitem()[1]


def _import_module(name: str) -> ModuleType:
    with _explaining(name):
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise  # the bot's own import failed
    raise OutcryError(f"there is no module {name} in the working directory or installed")


def _import_file(source: str) -> ModuleType:
    """It may import the files beside it, but neither it nor they can hide an installed module."""
    if not os.path.isfile(source):
        raise OutcryError(f"{source}: there is no such file")
    path = Path(source).resolve()
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    name = f"outcry_bot_{hashlib.blake2b(bytes(path), digest_size=6).hexdigest()}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, os.path.abspath(source))
        assert spec is not None and spec.loader is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)  # dataclasses look for it there
        try:
            with _explaining(source):
                spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


@contextmanager
def _explaining(source: str) -> Iterator[None]:
    """Turn a failure to import into a message with the user's own line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        top_levels = [each for each in frames if each.name == "<module>"]
        place, words = "", str(error)
        if isinstance(error, SyntaxError) and error.filename and error.lineno:
            place, words = _place(error.filename, error.lineno, error.text), error.msg
        elif top_levels:
            place = _place(top_levels[0].filename, top_levels[0].lineno, top_levels[0].line)
        raise OutcryError(f"{source} does not import: {type(error).__name__}: {words}{place}") from error


def _place(file: str, line: int | None, text: str | None) -> str:
    return f"\n  {Path(file).name}, line {line}: {(text or '').strip()}"


def make_bot(kind: type[Bot], member: str, scenario: Scenario, settings: Mapping[str, object]) -> Bot:
    """A bot's settings are its constructor's further arguments. Each is read as its annotation says."""
    return kind(member, scenario, **convert_settings(kind, settings))


def convert_settings(kind: type[Bot], settings: Mapping[str, object]) -> dict[str, Any]:
    hints, values = _settings_of(kind), {}
    for name, value in settings.items():
        if name not in hints:
            known = ", ".join(hints) or "none"
            raise OutcryError(f"{kind.__name__} has no setting {shown(name)}; it has {known}")
        try:
            values[name] = msgspec.convert(value, hints[name], strict=False)
        except msgspec.ValidationError as error:
            raise OutcryError(f"setting {name} = {shown(value)}: {error}") from None
        if isinstance(value, list | dict | set) and values[name] == value:
            values[name] = value  # not a copy, so that the caller sees what the bot puts in it
    try:
        inspect.signature(kind).bind("member", "scenario", **values)
    except TypeError as error:
        raise OutcryError(f"{kind.__name__}(member, scenario, ...) cannot be made: {error}") from None
    if inspect.isabstract(kind):
        lacking = ", ".join(sorted(getattr(kind, "__abstractmethods__", ())))
        raise OutcryError(f"{kind.__name__} cannot be made: it lacks {lacking}")
    return values


def _settings_of(kind: type[Bot]) -> dict[str, Any]:
    """Each one's type. A constructor with `**settings` is taken to hand them on to its base's."""
    found: dict[str, Any] = {}
    for constructor in (vars(each)["__init__"] for each in kind.__mro__[:-1] if "__init__" in vars(each)):
        try:
            hints = typing.get_type_hints(constructor, include_extras=True)
        except NameError:  # an annotation names what is local to a function, or imported only for types
            hints = {}
        parameters = inspect.signature(constructor).parameters.values()
        for place, each in enumerate(parameters):  # the first three are self, member and scenario
            if each.kind is each.KEYWORD_ONLY or (each.kind is each.POSITIONAL_OR_KEYWORD and place > 2):
                usual = type(each.default) if isinstance(each.default, int | float) else Any
                found.setdefault(each.name, hints.get(each.name, usual))
        if all(each.kind is not each.VAR_KEYWORD for each in parameters):
            break
    return found

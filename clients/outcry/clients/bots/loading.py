"""Finding a bot's class by name, and making one from settings given as text."""

import importlib
import inspect
import os
import sys
import typing
from collections.abc import Mapping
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


def load_bot(name: str) -> type[Bot]:
    """`maker`, `broker`, `fast`, or `module:Class`. The module may be in the working directory."""
    module_name, _, class_name = BUNDLED.get(name, name).partition(":")
    module_name = module_name.removesuffix(".py")
    if not class_name or not all(part.isidentifier() for part in module_name.split(".")):
        raise OutcryError(
            f"{shown(name)} is not a bot: use {', '.join(BUNDLED)}, or module:Class for your own"
        )
    if name not in BUNDLED and os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    try:
        module = importlib.import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise  # the bot's own import failed, and its author needs the traceback
        raise OutcryError(f"there is no module {module_name} in the working directory or installed") from None
    kind = getattr(module, class_name, None)
    if not (isinstance(kind, type) and issubclass(kind, Bot)):
        raise OutcryError(
            f"{module_name} has no subclass of outcry.clients.bots.Bot named {shown(class_name)}"
        )
    if any(inspect.iscoroutinefunction(each) for each in (kind.on_start, kind.on_event)):
        raise OutcryError(f"{class_name}'s on_start and on_event must not be async: to wait, use self.after")
    return kind


def make_bot(kind: type[Bot], member: str, scenario: Scenario, settings: Mapping[str, object]) -> Bot:
    """A bot's settings are its constructor's further arguments. Each is read as its annotation says."""
    parameters = dict(list(inspect.signature(kind).parameters.items())[2:])
    hints = typing.get_type_hints(kind.__init__, include_extras=True)
    values: dict[str, Any] = {}
    for name, value in settings.items():
        if name not in parameters:
            known = ", ".join(parameters) or "none"
            raise OutcryError(f"{kind.__name__} has no setting {shown(name)}; it has {known}")
        default = parameters[name].default
        hint = hints.get(name, type(default) if isinstance(default, int | float) else Any)
        try:
            values[name] = msgspec.convert(value, hint, strict=False)
        except msgspec.ValidationError as error:
            raise OutcryError(f"setting {name} = {shown(value)}: {error}") from None
    try:
        inspect.signature(kind).bind(member, scenario, **values)
    except TypeError as error:
        raise OutcryError(f"{kind.__name__}(member, scenario, ...) cannot be made: {error}") from None
    return kind(member, scenario, **values)

"""Lists the public surface of the installed Outcry, and says what one listing has lost from another.

A line is `KIND NAME: ITEMS`. For the kinds in `INPUTS` the items are what a user gives: `?` marks one that
may be left out, and those before `*` may be given by position. For the others they are what a user gets.
"""

import enum
import importlib
import inspect
import re
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Literal, get_args, get_origin

import msgspec
import typer

from outcry.cli import build_app
from outcry.clients import Client, Refusal, View
from outcry.clients.bots import Bot, Scenario
from outcry.markets.market_file import CHAIN_KEYS
from outcry.protocol import commands, events
from outcry.protocol.settings import Market
from tests.wire import Server, market_text

INPUTS = {"call", "await", "cli", "command", "settings", "route"}

# What the manual shows. `*` is a whole module, and `Name()` a class's constructor without its members.
PYTHON = {
    "outcry.clients": "Client Disconnected EventsLost Listing OrderState Refusal View",
    "outcry.clients.away": "Venue()",
    "outcry.clients.bots": (
        "Bot Broker() Maker() Outlook QuotingBot() Risk Scenario() TwoSided answer_auction load_bot make_bot "
        "risk_of run_bot"
    ),
    "outcry.clients.load": "Latency Plan Report Script orders quotes run_load",
    "outcry.clients.spreads": (
        "butterfly buy_write calendar collar iron_condor protective_put straddle strangle vertical"
    ),
    "outcry.engine": "Delivery Exchange",
    "outcry.gym.market_making": "MarketMaking()",
    "outcry.journal.batch": "JournalError",
    "outcry.journal.directory": "DirectoryReader() DirectoryReader.read",
    "outcry.markets.market_file": "load_market",
    "outcry.protocol.black_scholes": "Greeks greeks implied_volatility price",
    "outcry.protocol.commands": "*",
    "outcry.protocol.errors": "OutcryError Refusal",
    "outcry.protocol.events": "*",
    "outcry.protocol.prices": "cents dollars tick_at tick_down tick_up",
    "outcry.protocol.terms": "Leg",
    "outcry.records.audit": "Finding Findings() audit",
    "outcry.records.report.meter": "Meter() Meter.add Meter.result",
    "outcry.simulation": "Result simulate",
    "pytest_outcry": "RunningExchange",
}
UNDESCRIBED_ROUTES = [
    "/", "/healthz", "/metrics", "/openapi.json",
    "/asyncapi.json", "/schemas/commands.json", "/schemas/events.json",
]  # fmt: skip


def python_names():
    # An attribute that a constructor sets shows only on an instance.
    samples = [Bot("B1", Scenario(0)), Client("127.0.0.1:1", "B1", "key"), Refusal("reason", "text"), View()]
    instances = {type(each): each for each in samples}
    for path, names in PYTHON.items():
        module = importlib.import_module(path)
        for name in _defined_in(module) if names == "*" else names.split():
            label, value = f"{path}.{name.removesuffix('()')}", module
            for part in name.removesuffix("()").split("."):
                value = getattr(value, part, None)
            if inspect.isclass(value) or inspect.isroutine(value):
                yield from _signature(label, value)
            elif value is not None:
                yield "name", label, []
            if inspect.isclass(value) and not name.endswith("()"):
                yield from _members(label, value, instances.get(value, value))


def _defined_in(module):
    names = [name for name in vars(module) if not name.startswith("_")]
    return [name for name in names if getattr(vars(module)[name], "__module__", "") == module.__name__]


def _signature(label, function):
    try:
        parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    except ValueError:  # an exception with the built-in constructor
        return
    by_position, by_name = [], []
    for each in parameters:
        name = {each.VAR_POSITIONAL: "*args", each.VAR_KEYWORD: "**kwargs"}.get(each.kind, each.name)
        name += "/" if each.kind == each.POSITIONAL_ONLY else ""
        name += "" if each.default is each.empty and name[0] != "*" else "?"
        (by_position if each.kind <= each.POSITIONAL_OR_KEYWORD else by_name).append(name)
    yield "await" if inspect.iscoroutinefunction(function) else "call", label, [*by_position, "*", *by_name]


def _members(label, class_, instance):
    if issubclass(class_, Exception | events.Event | commands.Command):
        yield "bases", label, [base.__name__ for base in class_.__mro__[1:] if base.__name__[0] != "_"][:-1]
    if issubclass(class_, msgspec.Struct):  # its fields are its constructor's arguments
        return
    inherited = {name for base in class_.__mro__ if base.__module__ == "builtins" for name in dir(base)}
    names = {*dir(instance), *inspect.get_annotations(class_)} - inherited
    names = sorted(name for name in names if not name.startswith("_") or name.startswith(("__ae", "__ai")))
    if names:
        yield "attributes", label, names
    for name in names:
        if not name.startswith("_") and inspect.isroutine(getattr(class_, name, None)):
            yield from _signature(f"{label}.{name}", getattr(class_, name))


def command_line(command, name="outcry"):
    arguments, flags = [], []
    for each in command.params:
        mark = "" if each.required else "?"
        if each.param_type_name == "argument":  # a user never types its name
            arguments.append(f"ARG{len(arguments) + 1}{mark}")
            called = f"ARG{len(arguments)}"
        else:
            value = "" if each.is_flag else "=X"
            flags += [flag + value + mark for flag in each.opts + each.secondary_opts]
            called = each.opts[0]
        if each.envvar:
            yield "environment", f"{name} {called}", [each.envvar]
        type_ = each.type_descriptor.annotation
        if isinstance(type_, enum.EnumType) or get_origin(type_) is Literal:
            yield "values", f"{name} {called}", list(get_args(type_) or type_)
    yield "cli", name, [*arguments, "*", *flags]
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from command_line(subcommand, f"{name} {word}")


def fields(kind, name, schema, definitions):
    """The fields of a JSON schema, and the values that they allow, at every depth."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for inner in [*schema.get("anyOf", []), schema.get("items")]:
        if inner:
            yield from fields(kind, name, inner, definitions)
    if "enum" in schema:
        yield "values", f"{kind} {name}", [str(value) for value in schema["enum"]]
    if "properties" in schema:
        properties = {key: value for key, value in schema["properties"].items() if key != "type"}
        optional = properties.keys() - schema.get("required", []) if kind in INPUTS else ()
        yield kind, name, [key + "?" * (key in optional) for key in properties]
        for key, value in properties.items():
            yield from fields(kind, f"{name}.{key}", value, definitions)


def messages_and_settings():
    sent = get_args(commands.SessionCommand | commands.MemberCommand)
    for kind, structs in [("command", sent), ("event", get_args(events.WireEvent)), ("settings", [Market])]:
        for struct in structs:
            schema = msgspec.json.schema(struct)
            yield from fields(kind, struct.__struct_config__.tag or "market", schema, schema["$defs"])
    yield "settings", "market.classes (chain)", [f"{key}?" for key in CHAIN_KEYS]


def replies(described):
    for path, methods in described["paths"].items():
        query = [each for each in methods["get"]["parameters"] if each["in"] == "query"]
        yield "route", path, [each["name"] + "?" * (not each.get("required")) for each in query]
        reply = methods["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        yield from fields("reply", path, reply, described["components"]["schemas"])


def http(server):
    yield from replies(server.get("/openapi.json").json())
    yield from (("route", path, []) for path in UNDESCRIBED_ROUTES if server.get(path).status_code == 200)

    server.get("/v1/orders", "NOBODY")  # a label shows only once it has been counted
    text = server.get("/metrics").text
    for name, type_ in re.findall(r"^# TYPE (outcry_\w+) (\w+)", text, re.MULTILINE):
        if not name.endswith("_created"):
            labels = re.findall(rf"^{name}{{(\w+)=", text, re.MULTILINE)
            yield "metric", name, [type_, *sorted(set(labels))]


def listing(folder):
    """The surface as text. `folder` is for a server's files."""
    with closing(Server(folder, market_text())) as server:
        facts = [*python_names(), *command_line(typer.main.get_command(build_app()))]
        facts += [*messages_and_settings(), *http(server.start())]
    return "".join(" ".join([kind, f"{name}:", *items]) + "\n" for kind, name, items in facts)


def losses(released, now):
    """What worked with the `released` listing and would not work `now`, in words."""
    present = read_listing(now)
    for name, items in read_listing(released).items():
        if name not in present:
            yield f"{name} is gone"
        else:
            is_input = name.split()[0] in INPUTS
            yield from (f"{name}: {change}" for change in _changes(items, present[name], is_input))


def read_listing(text):
    return {name: items.split() for name, _, items in (line.partition(":") for line in text.splitlines())}


def _changes(before, after, is_input):
    was, now = ([item.removesuffix("?") for item in items] for items in (before, after))
    yield from (f"{item} is gone" for item in was if item not in now)
    if is_input:
        yield from (f"{item} is now required" for item in after if item[-1] != "?" and item not in before)
    for position, item in enumerate(was[: was.index("*")] if "*" in was else []):
        if (item in now and now.index(item) != position) or item in now[now.index("*") :]:
            yield f"{item} is no longer argument {position + 1}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(listing(Path(scratch)), end="")

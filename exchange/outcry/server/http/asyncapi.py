"""The AsyncAPI description of the WebSocket. It speaks for the exchange, which receives commands."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from typing import Any, Final

from outcry.protocol.commands import name_of
from outcry.protocol.limits import MAX_FRAME_BYTES
from outcry.server.http.json_schemas import COMMANDS, command_definitions, event_definitions, senders

# A struct that is in both, as `Leg` is, has a schema in each: only an event's allows other fields.
_COMMAND: Final = "#/components/schemas/command."
_EVENT: Final = "#/components/schemas/event."
_SESSION: Final = (
    f"A message is one JSON text frame, of {MAX_FRAME_BYTES:,} bytes at most. The first command must be "
    "`login`, which is answered by `welcome`. Any command may be answered by `rejected`."
)


def describe_websocket(host: str, is_secure: bool) -> dict[str, Any]:
    return _description() | {
        "servers": {"exchange": {"host": host, "protocol": "wss" if is_secure else "ws"}}
    }


@cache
def _description() -> dict[str, Any]:
    commands, events = command_definitions(_COMMAND), event_definitions(_EVENT)
    del commands["CommandFrame"]  # its two forms are messages of their own
    received = {
        name_of(kind): _message(name_of(kind), _COMMAND, commands[kind.__name__]) | {"x-roles": senders(kind)}
        for kind in COMMANDS
    }
    received["commands"] = _message("commands", _COMMAND, commands["CommandArray"])
    sent = {"events": _message("events", _EVENT, events["EventFrame"])}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Outcry", "version": version("outcry-exchange")},
        "defaultContentType": "application/json",
        "channels": {"session": {"address": "/v1/ws", "description": _SESSION, "messages": received | sent}},
        "operations": {
            "receiveCommands": _operation("receive", "A client sends a command, or an array.", received),
            "sendEvents": _operation("send", "The exchange sends events, always in an array.", sent),
        },
        "components": {
            "schemas": {
                prefix.rpartition("/")[2] + name: schema
                for prefix, schemas in ((_COMMAND, commands), (_EVENT, events))
                for name, schema in schemas.items()
            }
        },
    }


def _message(name: str, prefix: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {"name": name, "description": schema["description"], "payload": {"$ref": prefix + schema["title"]}}


def _operation(action: str, summary: str, messages: Iterable[str]) -> dict[str, Any]:
    return {
        "action": action,
        "summary": summary,
        "channel": {"$ref": "#/channels/session"},
        "messages": [{"$ref": f"#/channels/session/messages/{name}"} for name in messages],
    }

"""The read-only HTTP routes. One table serves them and describes them."""

import base64
import binascii
import logging
from collections.abc import Awaitable, Callable
from typing import Any, Final, NamedTuple

import msgspec
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from outcry.journal.batch import JournalError
from outcry.protocol import events as e
from outcry.protocol import views as v
from outcry.protocol.codec import encode, raw_items
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.roles import RIGHTS, View
from outcry.server.gateway import Gateway
from outcry.server.unit import ask

log = logging.getLogger("outcry")

PAGE: Final = 500
LARGEST_PAGE: Final = 2000
_HISTORY_READS: Final = 20  # for one page of fills; a page may be short, and still have a `next`
_STATUS: Final = {
    "bad_login": 401,
    "not_permitted": 403,
    "too_many_attempts": 429,
    "unit_down": 503,
    "history_unavailable": 410,
}


class Call(NamedTuple):
    gateway: Gateway
    request: Request
    member: str | None
    after: str
    limit: int


class Endpoint(NamedTuple):
    path: str
    summary: str
    returns: Any
    serve: Callable[[Call], Awaitable[object]]
    needs: View | None = None
    parameters: tuple[str, ...] = ("after", "limit")


def _view(view: Any) -> Callable[[Call], Awaitable[object]]:
    """Ask the unit of the class that the path names, or else every unit, and merge their rows."""

    async def serve(call: Call) -> object:
        gateway, request = call.gateway, call.request
        class_ = request.path_params.get("class")
        series = request.path_params.get("series") or request.query_params.get("series")
        units = list(gateway.units.values())
        if class_ or view == "book":
            units = [gateway.units[gateway.classes[gateway.class_of(class_, series)]]]
        rows: dict[str, msgspec.Raw] = {}
        for unit in reversed(units):  # where two have the same row, the first unit's stands
            answer = await ask(
                unit, v.Query(view, class_, series, call.member, after=call.after, limit=call.limit)
            )
            if answer.problem is not None:
                raise Refusal(answer.problem.reason, answer.problem.text)
            rows.update(zip(answer.cursors, raw_items(answer.items), strict=True))
        cursors = sorted(rows)[: call.limit]
        return v.Page([rows[cursor] for cursor in cursors], cursors[-1] if len(rows) > call.limit else None)

    return serve


async def _fills(call: Call) -> object:
    """From the journal, unit by unit. The cursor is the unit and the `seq` that was reached."""
    gateway, member = call.gateway, call.member or ""
    first, _, reached = (call.after or "0-0").partition("-")
    if not (first.isdecimal() and reached.isdecimal() and len(call.after) < 20):
        raise Refusal("bad_field", f"after {shown(call.after)} is not a cursor: pass a page's `next`")
    fills: list[msgspec.Raw] = []
    for unit in sorted(each for each in gateway.directories if each >= int(first)):
        seq = int(reached) if unit == int(first) else 0
        for _ in range(_HISTORY_READS):
            if seq >= gateway.seq(unit, member):
                break
            for last, items in await _history(gateway, unit, member, seq):
                for at, item in enumerate(items, last - len(items) + 1):
                    if at > seq and bytes(item).startswith(b'{"type":"fill"'):
                        if len(fills) == call.limit:
                            return v.Page(fills, f"{unit}-{at - 1}")
                        fills.append(item)
                seq = last
        else:
            return v.Page(fills, f"{unit}-{seq}")
    return v.Page(fills, None)


async def _history(gateway: Gateway, unit: int, member: str, seq: int) -> list[tuple[int, list[msgspec.Raw]]]:
    latest = gateway.seq(unit, member)
    history = [(last, raw_items(events)) for last, events in await gateway.units[unit].history(member, seq)]
    gone = history[0][0] - len(history[0][1]) if history else latest
    if gone > seq:
        text = f"the archive that held your events up to seq {gone} has been taken away"
        raise Refusal("history_unavailable", f"{text}: pass after={unit}-{gone} for the later ones")
    return history


ENDPOINTS: Final = [
    Endpoint(
        "/v1/classes", "The classes, with their phase and settings", v.Page[v.ClassView], _view("classes")
    ),
    Endpoint(
        "/v1/classes/{class}/series", "A class's series, with their prices", v.Page[e.Top], _view("series")
    ),
    Endpoint(
        "/v1/classes/{class}/sales",
        "A class's last 1,000 sales, newest first",
        v.Page[e.LastSale],
        _view("sales"),
        parameters=("series", "after", "limit"),
    ),
    Endpoint(
        "/v1/books/{series}",
        "A book's levels: bids, then offers, best first",
        v.Page[v.LevelView],
        _view("book"),
    ),
    Endpoint("/v1/orders", "Your open orders", v.Page[v.OrderView], _view("orders"), "own"),
    Endpoint("/v1/fills", "Your fills, oldest first", v.Page[e.Fill], _fills, "own"),
    Endpoint(
        "/v1/positions",
        "Your net contracts in each series",
        v.Page[v.PositionView],
        _view("positions"),
        "own",
    ),
    Endpoint("/v1/held", "The orders held at PAR and in booths", v.Page[v.OrderView], _view("held"), "desk"),
    Endpoint("/v1/members", "The members", v.Page[v.MemberView], _view("members"), "desk"),
    Endpoint("/v1/alerts", "The last 1,000 alerts, newest first", v.Page[e.Alert], _view("alerts"), "desk"),
]


def json_response(content: object, status: int = 200) -> Response:
    headers = {"X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
    if status == _STATUS["bad_login"]:
        headers["WWW-Authenticate"] = 'Basic realm="outcry"'
    return Response(encode(content), status, headers, "application/json")


def route(gateway: Gateway, endpoint: Endpoint) -> Route:
    async def respond(request: Request) -> Response:
        try:
            member = None if endpoint.needs is None else await _authorise(gateway, request, endpoint.needs)
            for name in request.query_params:
                if name not in endpoint.parameters:
                    raise Refusal(
                        "bad_field", f"unknown parameter {shown(name)}: use {', '.join(endpoint.parameters)}"
                    )
            call = Call(gateway, request, member, request.query_params.get("after", ""), _limit(request))
            return json_response(await endpoint.serve(call))
        except Refusal as refusal:
            status = _STATUS.get(refusal.reason, 404 if refusal.reason.startswith("unknown_") else 400)
            return json_response(v.Problem(refusal.reason, refusal.text), status)
        except JournalError as error:  # its text names the server's files, which are no member's business
            log.error("journal unreadable", extra={"route": endpoint.path, "problem": str(error)})
            return json_response(v.Problem("unit_down", "the journal cannot be read just now"), 503)

    return Route(endpoint.path.replace("{id}", "{id:path}"), respond)  # a member's id may hold slashes


def _limit(request: Request) -> int:
    text = request.query_params.get("limit", str(PAGE))
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= LARGEST_PAGE):
        raise Refusal("bad_field", f"limit must be a number from 1 to {LARGEST_PAGE}")
    return int(text)


async def _authorise(gateway: Gateway, request: Request, view: View) -> str:
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    try:
        id, _, key = base64.b64decode(credentials).decode().partition(":")
    except (binascii.Error, ValueError):
        id = key = ""
    if scheme.lower() != "basic" or not id:
        raise Refusal("bad_login", "send your member id and key by HTTP Basic authentication")
    address = request.client.host if request.client else ""
    try:
        member = await gateway.doorman.admit(gateway.members, id[:64], key, address)
    except Refusal as refusal:
        gateway.note_refused_login(address, refusal)
        raise
    if view not in RIGHTS[member.role].sees:
        raise Refusal("not_permitted", f"role {member.role} may not see this")
    return member.id

"""What every endpoint has in common: authorisation, paging parameters, and how a refusal is answered."""

import base64
import binascii
import logging
from collections.abc import Awaitable, Callable
from typing import Any, Final, NamedTuple

from starlette.convertors import PathConvertor, register_url_convertor
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from outcry.journal.batch import JournalError
from outcry.protocol import views as v
from outcry.protocol.codec import encode, raw_items
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.limits import MAX_VOCABULARY
from outcry.protocol.roles import RIGHTS, View
from outcry.protocol.settings import MemberSettings
from outcry.protocol.vocabulary import FIRST_VOCABULARY, VOCABULARY, translate
from outcry.server.router import Router
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.time_share import TimeShare

log = logging.getLogger("outcry")

PAGE: Final = 500
LARGEST_PAGE: Final = 2000
_STATUS: Final = {
    "bad_login": 401,
    "not_permitted": 403,
    "too_many_attempts": 429,
    "unit_down": 503,
    "history_unavailable": 410,
}


class _AnyText(PathConvertor):
    regex = "(?s:.*)"  # a member's id may hold slashes and line breaks


register_url_convertor("any_text", _AnyText())


class Call(NamedTuple):
    router: Router
    request: Request
    member: str | None
    after: str
    limit: int
    share: TimeShare


class Endpoint(NamedTuple):
    path: str
    summary: str
    returns: Any
    serve: Callable[[Call], Awaitable[object]]
    needs: View | None = None
    parameters: tuple[str, ...] = ("after", "limit")


def json_response(content: object, status: int = 200) -> Response:
    headers = {"X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
    if status == _STATUS["bad_login"]:
        headers["WWW-Authenticate"] = 'Basic realm="outcry"'
    return Response(encode(content), status, headers, "application/json")


def route(gateway: Gateway, endpoint: Endpoint) -> Route:
    async def respond(request: Request) -> Response:
        try:
            caller = None if endpoint.needs is None else await _authenticate(gateway, request)
            member = None if caller is None else _whose_business(caller, request, endpoint)
            known = (*endpoint.parameters, "vocabulary")
            for name in request.query_params:
                if name not in known:
                    raise Refusal("bad_field", f"unknown parameter {shown(name)}: use {', '.join(known)}")
            after, share = request.query_params.get("after", ""), gateway.shares[caller.id if caller else ""]
            limit = _number(request, "limit", PAGE, LARGEST_PAGE)
            vocabulary = _number(request, "vocabulary", FIRST_VOCABULARY, MAX_VOCABULARY)
            content = await endpoint.serve(Call(gateway.router, request, member, after, limit, share))
            if vocabulary < VOCABULARY and isinstance(content, v.Page):
                content.items = raw_items(translate(encode(content.items)))
            return json_response(content)
        except Refusal as refusal:
            status = _STATUS.get(refusal.reason, 404 if refusal.reason.startswith("unknown_") else 400)
            return json_response(v.Problem(refusal.reason, refusal.text), status)
        except JournalError as error:  # its text names the server's files, which are no member's business
            log.error("journal unreadable", extra={"route": endpoint.path, "problem": str(error)})
            return json_response(v.Problem("unit_down", "the journal cannot be read just now"), 503)

    return Route(endpoint.path.replace("{id}", "{id:any_text}"), respond)


def _number(request: Request, name: str, default: int, most: int) -> int:
    text = request.query_params.get(name, str(default))
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= most):
        raise Refusal("bad_field", f"{name} must be a number from 1 to {most}")
    return int(text)


async def _authenticate(gateway: Gateway, request: Request) -> MemberSettings:
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    try:
        id, _, key = base64.b64decode(credentials).decode().partition(":")
    except (binascii.Error, ValueError):
        id = key = ""
    if scheme.lower() != "basic" or not id:
        raise Refusal("bad_login", "send your member id and key by HTTP Basic authentication")
    address = request.client.host if request.client else ""
    try:
        return await gateway.authenticate(id[:64], key, address)
    except Refusal as refusal:
        gateway.note_refused_login(address, refusal)
        raise


def _whose_business(caller: MemberSettings, request: Request, endpoint: Endpoint) -> str:
    """The caller's own, unless it is an operator and the route lets it name a member."""
    sees = RIGHTS[caller.role].sees
    if "member" in endpoint.parameters:
        named = request.query_params.get("member")
        if "supervision" in sees:
            if named is None:
                raise Refusal("bad_field", "an operator must name a member: add ?member=ID")
            return named
        if named not in (None, caller.id):
            raise Refusal("not_permitted", "only an operator may name another member")
    if endpoint.needs not in sees:
        raise Refusal("not_permitted", f"role {caller.role} may not see this")
    return caller.id

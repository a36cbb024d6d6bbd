"""Every HTTP route, in one application."""

from collections.abc import Callable, Sequence
from functools import cache

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from outcry.journal.store import Reader
from outcry.server.http.asyncapi import describe_websocket
from outcry.server.http.console import console_routes
from outcry.server.http.endpoints import ENDPOINTS
from outcry.server.http.explain import explain_endpoints
from outcry.server.http.fills import fills_endpoint
from outcry.server.http.json_schemas import commands_schema, events_schema
from outcry.server.http.openapi import describe
from outcry.server.http.routing import json_response, route
from outcry.server.http.standings import standings_endpoint
from outcry.server.sessions.gateway import Gateway


def site(gateway: Gateway, readers: Callable[[], Sequence[Reader]]) -> Starlette:
    """`readers` gives each unit's journal."""
    endpoints = [*ENDPOINTS, fills_endpoint(), standings_endpoint(), *explain_endpoints(readers)]

    async def health(request: Request) -> Response:
        return json_response({"status": "ok"})

    async def metrics(request: Request) -> Response:
        return Response(
            generate_latest(gateway.metrics.registry), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )

    async def asyncapi(request: Request) -> Response:
        return json_response(describe_websocket(request.url.netloc, request.url.is_secure))

    routes: list[BaseRoute] = [
        Route("/healthz", health),
        Route("/metrics", metrics),
        Route("/asyncapi.json", asyncapi),
        _document("/openapi.json", lambda: describe(endpoints)),
        _document("/schemas/commands.json", commands_schema),
        _document("/schemas/events.json", events_schema),
        *console_routes(),
    ]
    return Starlette(routes=routes + [route(gateway, each) for each in endpoints])


def _document(path: str, make: Callable[[], object]) -> Route:
    """It is made when it is first asked for."""
    content = cache(make)

    async def respond(request: Request) -> Response:
        return json_response(content())

    return Route(path, respond)

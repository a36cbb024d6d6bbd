"""Every HTTP route, in one application."""

from collections.abc import Callable, Sequence
from functools import cache

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route

from outcry.journal.store import Reader
from outcry.server.http.console import console_routes
from outcry.server.http.endpoints import ENDPOINTS
from outcry.server.http.explain import explain_endpoints
from outcry.server.http.fills import fills_endpoint
from outcry.server.http.openapi import describe
from outcry.server.http.routing import json_response, route
from outcry.server.http.standings import standings_endpoint
from outcry.server.sessions.gateway import Gateway


def site(gateway: Gateway, readers: Callable[[], Sequence[Reader]]) -> Starlette:
    """`readers` gives each unit's journal."""
    endpoints = [*ENDPOINTS, fills_endpoint(), standings_endpoint(), *explain_endpoints(readers)]
    description = cache(lambda: describe(endpoints))

    async def health(request: Request) -> Response:
        return json_response({"status": "ok"})

    async def metrics(request: Request) -> Response:
        return Response(
            generate_latest(gateway.metrics.registry), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )

    async def openapi(request: Request) -> Response:
        return json_response(description())

    routes: list[BaseRoute] = [
        Route("/healthz", health),
        Route("/metrics", metrics),
        Route("/openapi.json", openapi),
        *console_routes(),
    ]
    return Starlette(routes=routes + [route(gateway, each) for each in endpoints])
